import { text } from 'node:stream/consumers';
import { isRecord } from '../../../../rules/model/freeform.ts';
import { invalid } from '../../../../rules/text/fault.ts';
import { Call } from '../../../../work/call/call.ts';
import { Workspace } from '../../../../work/call/workspace.ts';
import { hasStore, projectOf } from '../../../hooks/conversation/project.ts';
import { parseJson } from '../../../hooks/frame/host.ts';
import { print } from '../../../terminal/terminal.ts';
import type { Run } from '../../frame/command.ts';
import { statusLine } from '../../pages/status-line.ts';

/** With no input, as when it is tried by hand, the current folder stands in. */
async function hostFolder(): Promise<unknown> {
  const input = process.stdin.isTTY ? '' : (await text(process.stdin)).trim();
  const status = input ? parseJson(input) : {};
  if (!isRecord(status)) throw invalid("stdin holds no JSON object. Pipe in Claude Code's status, or nothing.");
  return (isRecord(status.workspace) && status.workspace.current_dir) || status.cwd;
}

export const run: Run = async () => {
  const location = projectOf({ cwd: await hostFolder() });
  if (!location || !hasStore(location)) return 0;
  const workspace = new Workspace(() => location);
  try {
    const call = await Call.begin(workspace);
    const line = await call.read(statusLine);
    if (line) print(line);
  } finally {
    await workspace.close();
  }
  return 0;
};
