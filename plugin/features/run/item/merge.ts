/** The one step that moves a shared branch, and that makes an item done. */

import { holds, moveBranch, tipOf } from '../../../git/worktrees/branches.ts';
import { commitOn } from '../../../git/worktrees/commit.ts';
import { filesChanged } from '../../../git/worktrees/save.ts';
import type { Item } from '../../../rules/model/item.ts';
import { unlessEmpty } from '../../../rules/model/lists.ts';
import { messageFor } from '../../../rules/text/commit-message.ts';
import { descendantsOf } from '../../../store/items/items.ts';
import { saveRunRecord } from '../../../store/project/runs.ts';
import { record } from '../../../work/call/journal.ts';
import { snapshotOf } from '../../../work/changes/sight.ts';
import { move } from '../../../work/moves/move.ts';
import { isGroup } from '../sitting/scope.ts';
import { catchUpWithTarget, measureFromFork } from './catch-up.ts';
import { judgeFinish, type Verdict } from './judge.ts';
import type { Lane } from './lane.ts';
import { prepare } from './prepare.ts';
import { markOnly } from './ticks.ts';

/** Unless it is merged: a verdict against it, a fault for an agent, or nothing if it is to be looked at afresh. */
export type Merge = { isMerged: true } | { isMerged?: false; verdict?: Verdict; fault?: string; hasMoved: boolean };

/** A formatter among the checks changes the files once. */
const MOST_COMMITS = 3;

const tasksWith = (lane: Lane): Promise<{ item: Item; tasks: Item[] }> =>
  lane.read(async (tx, item) => ({
    item,
    tasks: isGroup(tx, item) ? (await descendantsOf(tx.db, item)).filter(({ outcome }) => outcome === 'done') : [],
  }));

/** The checks must have judged the very files that the branch will have. */
async function judgedCommit({ worktree, hold }: Lane, { call, facts }: Verdict, commit: string): Promise<boolean> {
  if (facts.where?.unbound === '') return true;
  if (commit === hold.fork) return (await filesChanged(worktree, commit)).length === 0;
  const snapshot = await call.read((tx) => snapshotOf(tx, worktree.workdir));
  return snapshot?.committed === true && snapshot.head === commit;
}

/** The branch moves last in the finish's transaction. A kill between the two is mended by `finishMerged`. */
async function finish(lane: Lane, { call }: Verdict, commit: string, isOnTarget: boolean): Promise<boolean> {
  const { target, fork } = lane.hold;
  const { root } = lane.sitting.location;
  const tasks = unlessEmpty((await tasksWith(lane)).tasks.map(({ id }) => id));
  const isDone = await call.write(async (tx) => {
    const { workdir } = lane.worktree;
    if (!(await move(tx, await lane.own(tx), { trigger: 'complete', workdir })).effects) return false;
    if (commit !== fork) await record(tx, 'run', lane.id, { step: 'merged', branch: target, commit, tasks });
    if (isOnTarget) return true;
    const { branch, record: run } = lane.sitting;
    await (target === run.branch ? branch.move(fork, commit) : moveBranch(root, target, fork, commit));
    await saveRunRecord(tx.db, run);
    return true;
  });
  if (!isDone) return false;
  const { title } = lane.activity;
  if (commit === fork) lane.say('done', `Done, with nothing of its own to merge: ${title}`);
  else lane.say('merged', `Merged into ${target} as ${commit.slice(0, 7)}: ${title}`);
  return true;
}

/** For an item whose commit an earlier runner put on the target without living to record it. */
export async function finishMerged(lane: Lane): Promise<boolean> {
  const { merging, target } = lane.hold;
  if (!merging) return false;
  if (!(await holds(lane.sitting.location.root, target, merging))) {
    await markOnly(lane);
    return lane.keep({ merging: undefined }).then(() => false);
  }
  const verdict = await judgeFinish(lane);
  if (verdict.decision.next === 'move' && (await finish(lane, verdict, merging, true))) return true;
  // Its work is on the target, so whatever it still needs is a further commit.
  const step = { step: 'merged', branch: target, commit: merging } as const;
  await lane.keep({ merging: undefined, fork: merging, wrote: true, worked: 'elsewhere' }, step);
  return false;
}

async function mergeInTurn(lane: Lane): Promise<Merge> {
  const { sitting } = lane;
  sitting.signal.throwIfAborted();
  const hasMoved = await catchUpWithTarget(lane);
  const { item, tasks } = await tasksWith(lane);
  await measureFromFork(lane, item);
  const { fork, target, conflicts } = lane.hold;
  if (conflicts) return { hasMoved };
  const failure = hasMoved && (await prepare(lane));
  if (failure) return { hasMoved, fault: failure };
  // Under a `test-first` parent a box waits for that parent.
  await markOnly(lane, target === sitting.record.branch ? [item, ...tasks].map(({ id }) => id) : []);
  const message = messageFor(
    item,
    '',
    tasks.map(({ id }) => id),
  );
  for (let commits = 0; commits < MOST_COMMITS; commits++) {
    const made = await commitOn(lane.worktree, fork, message, { signal: sitting.signal });
    sitting.signal.throwIfAborted();
    if ('refused' in made) return { hasMoved, fault: `Its commit was refused. ${made.refused}` };
    const commit = 'commit' in made ? made.commit : fork;
    const verdict = await judgeFinish(lane);
    if (verdict.decision.next !== 'move') return { hasMoved, verdict };
    if (!(await judgedCommit(lane, verdict, commit))) continue;
    if (commit !== fork) await lane.keep({ merging: commit });
    const isMerged = await finish(lane, verdict, commit, commit === fork).catch(async (error: unknown) => {
      // Something else may have moved the branch meanwhile.
      if ([fork, commit].includes((await tipOf(sitting.location.root, target)) ?? fork)) throw error;
      return false;
    });
    if (isMerged) return { isMerged };
    await lane.keep({ merging: undefined });
    return { hasMoved };
  }
  const fault =
    'Its checks keep changing files, so no commit holds what they passed on. Have git ignore what they write.';
  return { hasMoved, fault };
}

export async function merge(lane: Lane): Promise<Merge> {
  lane.enter('merging');
  const merged = await lane.sitting.inTurn(() => mergeInTurn(lane));
  if (!merged.isMerged) await markOnly(lane);
  return merged;
}
