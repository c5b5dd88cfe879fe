/** Beginning and ending the tracking of a file. */

import { realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { realFolder } from '../../project/checkout.ts';
import { changeAt, pathsOf } from '../../rules/plans/archive.ts';
import { conflict, invalid } from '../../rules/text/fault.ts';
import { plural, some } from '../../rules/text/text.ts';
import { plansEverTracked, setUntracked, trackedPlans } from '../../store/project/tracked-plans.ts';
import type { Call } from '../../work/call/call.ts';
import { callersCheckout, isAttested } from '../../work/changes/workdir.ts';
import { readCopy } from '../../work/plans/copy.ts';
import { leftOpen } from '../../work/plans/replaced.ts';
import { plansIn } from '../transfer/import/find-plans.ts';
import { rehearsed } from '../transfer/import/import.ts';
import { parseJson } from '../transfer/source/json.ts';
import type { Report } from '../transfer/source/plan.ts';
import { tickClaims } from './claims.ts';
import { keepInStep } from './keep-in-step.ts';
import { cancelCommand } from './remedies.ts';
import { takeIn } from './take-in.ts';

export type Tracked = Report & { path: string; rootId?: string; done?: number; ticked?: number };

function realPath(file: string): string {
  try {
    return realpathSync.native(file);
  } catch {
    return join(realFolder(dirname(file)) ?? dirname(file), basename(file));
  }
}

/** A file, or the folder of a `tasks.md`, as a path from the caller's checkout. None, if it is outside that. */
function planPath(call: Call, given: string): string | undefined {
  const folder = callersCheckout(call);
  const file = resolve(folder, given);
  const path = relative(realPath(folder), realPath(realFolder(file) ? join(file, 'tasks.md') : file));
  return isAbsolute(path) || path.split(sep)[0] === '..' ? undefined : path.replaceAll(sep, '/');
}

/** The path under which this file is or was tracked. */
export async function trackedAs(call: Call, given: string): Promise<string | undefined> {
  const path = planPath(call, given);
  if (path === undefined) return undefined;
  const plans = await call.read(({ db }) => plansEverTracked(db));
  const wanted = changeAt(path)?.open ?? path;
  return (plans.find((plan) => plan.path === path) ?? plans.find((plan) => pathsOf(plan.path).includes(wanted)))?.path;
}

/** The files at the usual places that hold a plan. */
export const plansFound = (folder: string): string[] =>
  plansIn(folder).filter((path) => !('trouble' in readCopy(folder, path)));

/** Imports a plan by the rules of tracking. Unless `tracks` is false, it is kept in step from then on. */
export async function track(call: Call, given: string, { dryRun = false, tracks = true } = {}): Promise<Tracked> {
  if (isAttested(call)) throw conflict('This server has no working tree. Track the plan from a checkout that has it.');
  const folder = callersCheckout(call);
  const path = (await trackedAs(call, given)) ?? planPath(call, given);
  if (path === undefined) throw invalid(`${given} is outside the project (${folder}). Move it in to track it.`);
  const copy = readCopy(folder, path);
  if ('trouble' in copy) {
    // Broken JSON is refused with its line.
    if (copy.text && /\.json$/i.test(path)) parseJson(copy.text, path);
    const found = plansFound(folder);
    const choices = found.length
      ? `This project has ${some(found)}.`
      : 'Give a Markdown file with boxes, or a prd.json.';
    throw invalid(`${path} ${copy.isGone ? 'does not exist' : copy.trouble}, so there is no plan to track. ${choices}`);
  }
  const report = await rehearsed(call, dryRun, !dryRun, async (tx) => {
    const taken = await takeIn(tx, { copy, folder, path });
    if (tracks) await setUntracked(tx.db, path, false);
    for (const { root } of (await leftOpen(tx)).filter((old) => old.path === path)) {
      const open = `The plan that ${path} held before has ${plural(root.openChildren, 'open item')}`;
      taken.warnings.unshift(`${open}. To cancel what is left: ${cancelCommand(root.id)}`);
    }
    return taken;
  });
  if (dryRun) return { ...report, rootId: undefined, path };
  await keepInStep(call, { afresh: true });
  const claims = (await call.read(tickClaims)).filter((claim) => claim.path === copy.path);
  return { ...report, path, ticked: claims.length || undefined };
}

/** The file and the items stay as they are. Without a path, all plans. Gives their paths. */
export async function untrack(call: Call, given: string | undefined, dryRun: boolean): Promise<string[]> {
  const all = [...new Set((await call.read(({ db }) => trackedPlans(db))).map(({ path }) => path))];
  const named = given === undefined ? undefined : await trackedAs(call, given);
  const paths = given === undefined ? all : all.filter((path) => path === named);
  if (paths.length === 0)
    throw invalid(all.length ? `${given} is not tracked. These are: ${some(all)}.` : 'No plan is tracked.');
  if (dryRun) return paths;
  await call.write(async ({ db }) => {
    for (const path of paths) await setUntracked(db, path, true);
  });
  await keepInStep(call, { afresh: true });
  return paths;
}
