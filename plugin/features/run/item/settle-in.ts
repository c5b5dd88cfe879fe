/** Opens an item's worktree, and mends what has happened since its last turn. */

import { filesChanged } from '../../../git/worktrees/save.ts';
import { openWorktree } from '../../../git/worktrees/worktree.ts';
import { catchUpWithTarget } from './catch-up.ts';
import type { Ending, Lane } from './lane.ts';
import { finishMerged } from './merge.ts';
import { prepare } from './prepare.ts';
import { endReview } from './review.ts';

/** With its branch deleted or reset, the old tests would pass on no work at all. */
async function forgetLostWork(lane: Lane): Promise<void> {
  const { worked, fork, before } = lane.hold;
  if (worked !== 'in files' || (await filesChanged(lane.worktree, fork)).length) return;
  if (!before) lane.say('warning', 'Its earlier work is no longer on its branch, so it is done afresh.');
  await lane.keep({ worked: undefined, wrote: undefined, conflicts: undefined });
}

/** Undefined if it can go on its way. */
export async function settleIn(lane: Lane): Promise<Ending | undefined> {
  const { sitting, id: itemId } = lane;
  const opened = await openWorktree(sitting.location, { itemId, branch: lane.hold.branch, from: lane.hold.fork });
  lane.worktree = opened;
  if (opened.setAside) lane.say('warning', `Git no longer knew of its worktree. Its files are in ${opened.setAside}.`);
  await endReview(lane);
  if (await finishMerged(lane)) return { kind: 'done' };
  await forgetLostWork(lane);
  // An attempt that was cut short goes on from the files that it is measured against.
  const hasMoved = !lane.hold.before && (await catchUpWithTarget(lane));
  // What was merged meanwhile may break it, which must cost it no attempt.
  if (hasMoved && lane.hold.worked) await lane.keep({ attempts: Math.max(0, lane.hold.attempts - 1) });
  const failure = await prepare(lane);
  // Once an agent has worked here, the cause may be its change, which the next can mend.
  if (!failure || lane.hold.worked || lane.hold.before) return undefined;
  sitting.close('setup', failure);
  return { kind: 'paused' };
}
