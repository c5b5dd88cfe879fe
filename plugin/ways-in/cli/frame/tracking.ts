/** What `import` and `init` say and do about tracked plans. */

import { resolve } from 'node:path';
import { TICKED } from '../../../features/tracking/claims.ts';
import { plansFound, type Tracked, track, trackedAs, untrack } from '../../../features/tracking/track.ts';
import { FORMAT_NAMES } from '../../../features/transfer/import/detect.ts';
import { TASKORCH } from '../../../project/installation.ts';
import { invalid } from '../../../rules/text/fault.ts';
import { oneLine } from '../../../rules/text/printable.ts';
import { plural, some } from '../../../rules/text/text.ts';
import { trackedPlanPaths } from '../../../store/project/tracked-plans.ts';
import { Call } from '../../../work/call/call.ts';
import type { Workspace } from '../../../work/call/workspace.ts';
import { inAgentsShell } from '../../terminal/agents-shell.ts';
import { confirm, inTerminal, paint, print, printJson } from '../../terminal/terminal.ts';
import { userName } from './as-person.ts';
import type { Invocation } from './command.ts';
import { withWorkspace } from './reading.ts';
import { printWarnings } from './warnings.ts';

const SHOWN_WARNINGS = 20;

type Flags = Invocation['flags'];

export function importersCall(workspace: Workspace): Promise<Call> {
  const person = inTerminal();
  const actor = person ? { id: userName(), kind: 'user' } : { id: 'import', kind: 'external' };
  return Call.begin(workspace, { actor, person, bringsTicks: person || !inAgentsShell(), cwd: process.cwd() });
}

function tell({ path, format, created, updated, unchanged, done, ticked, warnings }: Tracked, verb: string): void {
  printWarnings(warnings, SHOWN_WARNINGS);
  print(`${verb} ${oneLine(path)} (${FORMAT_NAMES[format]})`);
  const cameDone = done ? `; ${plural(done, 'task')} came in as done` : '';
  print(
    `  ${created} created, ${updated} updated, ${unchanged} unchanged${cameDone}${ticked ? `; ${ticked} ${TICKED}` : ''}`,
  );
}

async function trackAll(call: Call, paths: string[], { json, 'dry-run': dry }: Flags, tracks = true) {
  const reports: Tracked[] = [];
  const verbs = tracks ? ['Tracking', 'Would track'] : ['Imported', 'Would import'];
  for (const path of paths) {
    const report = await track(call, path, { dryRun: dry === true, tracks });
    reports.push(report);
    if (!json) tell(report, verbs[dry ? 1 : 0] as string);
  }
  if (!json) print(paint('dim', dry ? 'Nothing was written.' : `${TASKORCH} status shows the project.`));
  return reports;
}

/** `import --track` and `--untrack`. */
export async function changeTracking(call: Call, given: string | undefined, flags: Flags): Promise<number> {
  const path = given && resolve(given);
  if (flags.track && flags.untrack) throw invalid('Give --track or --untrack, not both.');
  if (given === '-') throw invalid('Only a file can be tracked. Give its path.');
  if (flags.encoding) throw invalid("A tracked file's encoding is detected. If that goes wrong, save it as UTF-8.");
  if (flags.untrack) {
    const untracked = await untrack(call, path, flags['dry-run'] === true);
    const verb = flags['dry-run'] ? 'Would stop' : 'Stopped';
    if (flags.json) printJson({ untracked });
    else
      for (const one of untracked) print(`${verb} tracking ${oneLine(one)}. Its items and the file stay as they are.`);
    return 0;
  }
  const paths = path ? [path] : plansFound(call.workspace.location.root);
  if (paths.length === 0) throw invalid(`No plan was found to track. Name its file: ${TASKORCH} import PATH --track`);
  const reports = await trackAll(call, paths, flags);
  if (flags.json) printJson(path ? reports[0] : { plans: reports });
  return 0;
}

/** Imports a file that is or was tracked by the rules of tracking, and says whether it was one. */
export async function importAgain(call: Call, path: string, flags: Flags): Promise<boolean> {
  if (!(await trackedAs(call, resolve(path)))) return false;
  const [report] = await trackAll(call, [resolve(path)], flags, false);
  if (flags.json) printJson(report);
  return true;
}

/** Gives the plans that are left untracked, with the command that would track them. */
export async function offerTracking(root: string, quiet: boolean): Promise<object | undefined> {
  const found = plansFound(root);
  if (found.length === 0) return undefined;
  return withWorkspace(async (workspace) => {
    const call = await importersCall(workspace);
    const tracked = await call.read(({ db }) => trackedPlanPaths(db));
    const paths = found.filter((path) => !tracked.includes(path));
    if (paths.length === 0) return undefined;
    const command = call.command('import', '--track');
    if (quiet) return { paths, command };
    print(oneLine(`Found ${plural(paths.length, 'plan')}: ${some(paths)}.`));
    const them = paths.length > 1 ? 'them' : 'it';
    if (inTerminal() && (await confirm(`Track ${them}, so that a box is ticked when its task is verified?`)))
      await trackAll(call, paths, {});
    else print(`To track ${them}, run${call.caller.bringsTicks ? '' : ' in a terminal'}: ${command}`);
    return undefined;
  });
}
