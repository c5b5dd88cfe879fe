import { realpathSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import { FORMAT_NAMES, findSource, recognise, type Source } from '../../../../features/transfer/import/detect.ts';
import { importPlan } from '../../../../features/transfer/import/import.ts';
import { fromPipe } from '../../../../features/transfer/source/piped.ts';
import type { Report } from '../../../../features/transfer/source/plan.ts';
import { withEncoding } from '../../../../features/transfer/source/source.ts';
import { TASKORCH } from '../../../../project/installation.ts';
import { checkoutOf } from '../../../../project/locate.ts';
import { isPlanFormat } from '../../../../rules/plans/plan-file.ts';
import { oneLine } from '../../../../rules/text/printable.ts';
import type { Call } from '../../../../work/call/call.ts';
import { progressBar } from '../../../terminal/progress-bar.ts';
import { paint, print, printJson } from '../../../terminal/terminal.ts';
import type { Run } from '../../frame/command.ts';
import { withWorkspace } from '../../frame/reading.ts';
import { changeTracking, importAgain, importersCall } from '../../frame/tracking.ts';
import { printWarnings } from '../../frame/warnings.ts';

const SHOWN_WARNINGS = 50;

const READERS = {
  'task-master': () => import('../../../../features/transfer/readers/task-master.ts'),
  beads: () => import('../../../../features/transfer/readers/beads.ts'),
  backlog: () => import('../../../../features/transfer/readers/backlog.ts'),
  github: () => import('../../../../features/transfer/readers/github.ts'),
  'task-orchestrator': () => import('../../../../features/transfer/readers/v3.ts'),
};

async function bring(call: Call, { format, path }: Source, dryRun: boolean, piped?: string): Promise<Report> {
  const bar = progressBar('Importing');
  const options = { dryRun, progress: bar.show };
  try {
    bar.show(0, 1);
    if (format === 'taskorch') {
      const { restoreExport } = await import('../../../../features/transfer/restore/restore.ts');
      return await restoreExport(call, path, options);
    }
    const { location } = call.workspace;
    // A plan file is the same plan in every worktree.
    const top = (isPlanFormat(format) && checkoutOf(location, dirname(resolve(path)))) || location.root;
    const origin = piped ?? relative(realpathSync(top), realpathSync(path)).replaceAll(sep, '/');
    const plan = isPlanFormat(format)
      ? (await import('../../../../features/transfer/readers/plan-file.ts')).read(path, origin)
      : await (await READERS[format]()).read(path);
    return await importPlan(call, plan, { ...options, origin });
  } finally {
    bar.clear();
  }
}

function tell(report: Report, path: string, dryRun: boolean): void {
  const { format, created, updated, unchanged, skipped, dependencies, warnings } = report;
  printWarnings(warnings, SHOWN_WARNINGS);
  print(`${dryRun ? 'Would import' : 'Imported'} ${oneLine(relative('.', path) || '.')} (${FORMAT_NAMES[format]})`);
  const links = `${dependencies} ${dependencies === 1 ? 'dependency' : 'dependencies'}`;
  print(`  ${created} created, ${updated} updated, ${unchanged} unchanged, ${skipped} skipped; ${links} added`);
  print(paint('dim', dryRun ? 'Nothing was written.' : `${TASKORCH} status shows the project.`));
}

export const run: Run = ({ args: [path], flags }) =>
  withWorkspace(async (workspace) => {
    const call = await importersCall(workspace);
    if (flags.track || flags.untrack) return changeTracking(call, path, flags);
    const named = () => (path === undefined ? findSource([process.cwd(), workspace.location.root]) : recognise(path));
    const source = path === '-' ? undefined : named();
    if (source && isPlanFormat(source.format) && (await importAgain(call, source.path, flags))) return 0;
    const dryRun = flags['dry-run'] === true;
    const report = await withEncoding(flags.encoding?.toString(), () =>
      source ? bring(call, source, dryRun) : fromPipe((file, origin) => bring(call, recognise(file), dryRun, origin)),
    );
    if (flags.json) printJson(report);
    else tell(report, source?.path ?? 'stdin', dryRun);
    return 0;
  });
