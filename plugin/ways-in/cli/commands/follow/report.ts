import { LONGEST_BODY, reportMarkdown } from '../../../../features/report/markdown.ts';
import { reportOf } from '../../../../features/report/report.ts';
import { keepInStep } from '../../../../features/tracking/keep-in-step.ts';
import { Call } from '../../../../work/call/call.ts';
import { print, printJson } from '../../../terminal/terminal.ts';
import type { Run } from '../../frame/command.ts';
import { withWorkspace } from '../../frame/reading.ts';

export const run: Run = ({ args: [ref], flags }) =>
  withWorkspace(async (workspace) => {
    const call = await Call.begin(workspace, { cwd: process.cwd() });
    await keepInStep(call);
    const report = await reportOf(call, ref);
    if (flags.json) printJson(report);
    else print(reportMarkdown(report, LONGEST_BODY - '\n'.length));
    return 0;
  });
