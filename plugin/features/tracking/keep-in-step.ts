/** Every call begins here, so with nothing to do it costs a look at each tracked file and loads nothing. */

import { join } from 'node:path';
import { hasPlansHint, leavePlansHint, type PlansHint, readPlansHint, stampOf } from '../../project/plans-hint.ts';
import { isPostgres } from '../../project/postgres-url.ts';
import { isRunFolder } from '../../project/run-agent.ts';
import { trace } from '../../project/trace.ts';
import { pathsOf } from '../../rules/plans/archive.ts';
import { messageOf } from '../../rules/text/fault.ts';
import { type TrackedPlan, trackedPlans } from '../../store/project/tracked-plans.ts';
import type { Call } from '../../work/call/call.ts';
import type { Workspace } from '../../work/call/workspace.ts';
import { callersCheckout, isAttested } from '../../work/changes/workdir.ts';
import { absentPlans } from '../../work/plans/replaced.ts';

/** To ask a server which plans are tracked costs round trips, so its answer is kept this long. */
const SERVER_ANSWER_MS = 1000;

interface Memory {
  plans: TrackedPlan[];
  askedAt: number;
  hint?: PlansHint;
}

const memories = new WeakMap<Workspace, Memory>();

async function recall(workspace: Workspace, afresh = false): Promise<Memory> {
  const { location } = workspace;
  const kept = afresh ? undefined : memories.get(workspace);
  if (kept) {
    const holds = isPostgres(location.store)
      ? Date.now() - kept.askedAt < SERVER_ANSWER_MS
      : kept.plans.length === 0 && !hasPlansHint(location);
    if (holds) return kept;
  }
  const plans = workspace.hasStore() ? await (await workspace.store()).read(trackedPlans) : [];
  const memory = { hint: memories.get(workspace)?.hint, plans, askedAt: Date.now() };
  memories.set(workspace, memory);
  return memory;
}

/** Stamps hold only for the store that they were taken for, which a backup may have replaced. */
const hintFor = (plans: TrackedPlan[], stamps: PlansHint['stamps']): PlansHint => ({
  paths: [...new Set(plans.flatMap(({ path }) => pathsOf(path)))],
  revisions: plans.map(({ rootId, revision }) => `${rootId} ${revision}`).join(),
  stamps,
});

function stalePaths(plans: TrackedPlan[], now: PlansHint, folder: string, known?: PlansHint): string[] {
  const hasChanged = (path: string): boolean => {
    const stamp = now.stamps[join(folder, path)];
    return known?.revisions !== now.revisions || !stamp || stamp !== known.stamps[join(folder, path)];
  };
  return plans.filter(({ path, marksDue }) => marksDue || pathsOf(path).some(hasChanged)).map(({ path }) => path);
}

async function step(call: Call, afresh: boolean): Promise<void> {
  const { workspace } = call;
  const memory = await recall(workspace, afresh);
  const { plans } = memory;
  if (plans.length === 0) {
    if (afresh) leavePlansHint(workspace.location, undefined);
    return;
  }
  call.absentPlans = async (db) => (await absentPlans({ db, call })).map(({ root }) => root.id);
  const folder = callersCheckout(call);
  // A run's copy may be behind the person's, and what an agent writes there is no plan until it is merged.
  if (call.caller.runAgent || isRunFolder(folder)) return;
  // Taken before the files are read: a save in between is then read at the next call.
  const now = hintFor(plans, {});
  for (const path of now.paths) now.stamps[join(folder, path)] = stampOf(join(folder, path));
  if (!afresh && stalePaths(plans, now, folder, memory.hint).length === 0) return;

  memory.hint = readPlansHint(workspace.location);
  const stale = new Set(stalePaths(plans, now, folder, memory.hint));
  if (stale.size === 0) return;
  const { catchUp } = await import('./catch-up.ts');
  for (const path of stale) {
    await catchUp(call, folder, path).catch((error: unknown) => {
      trace(`${path} is not in step: ${messageOf(error)}`);
      now.stamps[join(folder, path)] = undefined;
    });
  }
  const after = await recall(workspace, true);
  const others = memory.hint?.revisions === hintFor(after.plans, {}).revisions ? memory.hint.stamps : {};
  after.hint = hintFor(after.plans, { ...others, ...now.stamps });
  leavePlansHint(workspace.location, after.hint);
}

/**
 * Brings the store up to the tracked files of the caller's checkout, and their marks up to the store. It finishes
 * nothing, and never fails the call. `afresh` is for a caller that has just changed what is tracked.
 */
export async function keepInStep(call: Call, { afresh = false } = {}): Promise<void> {
  if (isAttested(call)) return;
  await step(call, afresh).catch((error: unknown) => trace(`plans are not in step: ${messageOf(error)}`));
}
