/** Takes a run as far as it can go without the agent: finishes what is committed, and starts the next task. */

import { keepObjects } from '../../git/snapshot.ts';
import type { CheckResult } from '../../rules/gates/checks.ts';
import type { Item } from '../../rules/model/item.ts';
import { unlessEmpty } from '../../rules/model/lists.ts';
import { label, some } from '../../rules/text/text.ts';
import { itemById } from '../../store/items/items.ts';
import type { Call } from '../../work/call/call.ts';
import { Pause } from '../../work/call/call.ts';
import { forgetFiles } from '../../work/changes/sight.ts';
import { checksOf } from '../../work/checks/runs.ts';
import { advice, policyAt } from '../../work/gates/facts.ts';
import { noEffects, settle, suggestionFor } from '../../work/moves/cascades.ts';
import { move } from '../../work/moves/move.ts';
import { verifyMove } from '../../work/tests/verify.ts';
import { idOf, snapshot, workingTree } from './repository.ts';
import { type Run, saveRun, type Task } from './run.ts';
import { dirt, openInOrder } from './start.ts';
import { commitTicks, editedBetween } from './ticks.ts';
import { verify } from './verify.ts';

/** What the run can't get past by itself. */
export interface Wait {
  waitingOn: string;
  failedChecks?: CheckResult[];
}

const current = (call: Call, id: string): Promise<Item> => call.read(({ db }) => itemById(db, id));

/** One step along queue, work, review, terminal. */
const advance = (call: Call, { workdir }: Run, id: string): Promise<Wait | undefined> =>
  call.write(async (tx) => {
    const item = await itemById(tx.db, id);
    const { facts, decision, effects } = await move(tx, item, { trigger: 'start', workdir });
    if (effects) return undefined;
    const { obstacles } = decision;
    const waitingOn = `${label(item)}: ${advice(call, facts, obstacles).join(' ')}`;
    return { waitingOn, failedChecks: unlessEmpty(obstacles.checks?.failed ?? []) };
  });

/** Runs a parent's own checks. Its cascade closes it, so one that is manual or needs confirming stays open. */
async function close(call: Call, { workdir }: Run, parent: Item): Promise<Wait | undefined> {
  const job = { item: parent, checks: (await call.read((tx) => policyAt(tx, parent))).checks, workdir };
  await checksOf(call).run(job);
  const failedChecks = [...checksOf(call).results(job).values()].filter(({ status }) => status !== 'passed');
  if (failedChecks.length)
    return { waitingOn: `${label(parent)} does not pass its checks. Fix that and commit the fix.`, failedChecks };
  await call.write(async (tx) => {
    const fresh = await itemById(tx.db, parent.id);
    if (!fresh.pendingCascade) return;
    const { facts, decision } = await suggestionFor(tx, fresh);
    if (decision.next === 'run-checks') throw new Pause(() => verifyMove(call, facts));
    await settle(tx, fresh, noEffects(), true);
  });
  return undefined;
}

async function finish(call: Call, run: Run, task: Task): Promise<Wait | undefined> {
  const { head, headTree, committable } = await workingTree(run.workdir);
  // A commit hook, or a fix for a gate, has changed the files since they passed.
  const differs = async (tree: string) =>
    !task.green || (await editedBetween(call, run.workdir, task.green, tree)).length > 0;
  if ((await differs(committable)) || (await differs(headTree))) {
    task.head = head ?? task.head;
    const { accepted, reason, lines = [] } = await verify(call, run, task);
    return accepted ? undefined : { waitingOn: `Files changed after GREEN. ${reason} ${some(lines)}`.trim() };
  }
  return advance(call, run, task.id);
}

async function takeNext(call: Call, run: Run): Promise<Wait | undefined> {
  await commitTicks(call, run);
  const unclean = await dirt(run.workdir);
  if (unclean) return { waitingOn: unclean };
  const parent = await current(call, run.parentId);
  const open = await call.read((tx) => openInOrder(tx, parent));
  if (open.length === 0) {
    const wait = parent.role === 'terminal' ? undefined : await close(call, run, parent);
    if (wait) return wait;
    await commitTicks(call, run);
    run.status = 'done';
    await call.write((tx) => saveRun(tx, run, 'done', { branch: run.branch }));
    return undefined;
  }
  const item = open.find((one) => one.role !== 'blocked' && one.unmet + one.held + one.openChildren === 0);
  if (!item) return { waitingOn: `All that is left is blocked: ${some(open.map(label))}. See get_blocked_items.` };
  if (item.children > 0) {
    const wait = await close(call, run, item);
    if (wait || (await current(call, item.id)).role === 'terminal') return wait;
    return { waitingOn: `The tasks of ${label(item)} are done. Finish it with advance_item.` };
  }
  if (item.role !== 'work') return advance(call, run, item.id);
  const head = (await idOf(run.workdir, 'HEAD')) ?? '';
  const base = head || (await snapshot(run.workdir));
  if (!head) await keepObjects(run.workdir, base);
  run.task = { id: item.id, phase: 'red', attempts: 0, base, head };
  await call.write((tx) => saveRun(tx, run, 'red begun', { commit: head || undefined }));
  return undefined;
}

/** Forgets a task that is over: finished here, or finished, cancelled or deleted by another tool. */
export async function dropIfOver(call: Call, run: Run): Promise<void> {
  const item = run.task && (await current(call, run.task.id));
  if (!item || (item.role !== 'terminal' && item.deletedAt === null)) return;
  const detail = { task: item.id, leftIn: run.task?.phase === 'finish' ? undefined : run.task?.phase };
  run.task = undefined;
  await call.write((tx) => saveRun(tx, run, 'task over', detail));
}

export async function proceed(call: Call, run: Run): Promise<Wait | undefined> {
  while (run.status === 'running') {
    await dropIfOver(call, run);
    // Autopilot moves HEAD within a call.
    forgetFiles(call);
    const { task } = run;
    if (task && (task.phase !== 'finish' || (await current(call, task.id)).role === 'blocked')) break;
    const wait = await (task ? finish(call, run, task) : takeNext(call, run));
    if (wait) return wait;
  }
  return undefined;
}
