/** Puts an item's work on the tip of the branch that it merges into. */

import { checkoutOf, treeOf } from '../../../git/repository.ts';
import { catchUp } from '../../../git/worktrees/catch-up.ts';
import { filesChanged } from '../../../git/worktrees/save.ts';
import { openWorktree, removeWorktree } from '../../../git/worktrees/worktree.ts';
import type { Item } from '../../../rules/model/item.ts';
import { unlessEmpty } from '../../../rules/model/lists.ts';
import type { RunHold } from '../../../rules/model/run.ts';
import { baseOf, bindTo, endAttempt, holdForRun, runHoldOf, workdirOf, workIn } from '../../../rules/model/state.ts';
import { ancestorsOf, itemById } from '../../../store/items/items.ts';
import { updateItem } from '../../../store/items/writes.ts';
import type { Lane } from './lane.ts';
import { requireTip } from './take-up.ts';
import { markOnly } from './ticks.ts';

/** An item's change is all that its worktree has beyond the fork, whoever made it and whenever. */
export async function measureFromFork(lane: Lane, item: Item): Promise<void> {
  const { workdir } = lane.worktree;
  const { fork, branch } = lane.hold;
  if (item.role === 'queue' || (workdirOf(item) === workdir && baseOf(item)?.head === fork && baseOf(item)?.at === 0))
    return;
  const base = { tree: await treeOf(checkoutOf(workdir), fork), head: fork, branch, at: 0 };
  await lane.write(({ db }, now) => updateItem(db, now, bindTo(workIn(endAttempt(now), workdir, fork), workdir, base)));
}

/** Returns whether the target had moved. */
export async function catchUpWithTarget(lane: Lane): Promise<boolean> {
  const { target, fork } = lane.hold;
  const tip = await requireTip(lane.sitting, target);
  if (tip === fork) return false;
  await markOnly(lane);
  const { conflicts } = await catchUp(lane.worktree, fork, tip);
  // Another item may have made the very same change.
  const isAbsorbed = lane.hold.worked && (await filesChanged(lane.worktree, tip)).length === 0;
  const all = unlessEmpty([...new Set([...(lane.hold.conflicts ?? []), ...conflicts])]);
  await lane.keep({ fork: tip, conflicts: all, ...(isAbsorbed && { worked: 'elsewhere' }) });
  return true;
}

/**
 * A task under a `test-first` parent may need what was merged outside it since that parent's branch began.
 * Returns whether a branch has moved. Conflicts become the task's to resolve.
 */
export function catchUpGroups(lane: Lane): Promise<boolean> {
  const { sitting } = lane;
  return sitting.inTurn(async () => {
    const above = await lane.read(({ db }, item) => ancestorsOf(db, item));
    const groups: [string, RunHold][] = [];
    for (const parent of above.toReversed()) {
      const hold = runHoldOf(parent);
      if (hold?.branch === (groups[0]?.[1] ?? lane.hold).target) groups.unshift([parent.id, hold]);
    }
    let hasMoved = false;
    for (const [itemId, hold] of groups) {
      const keep = (change: Partial<RunHold>) =>
        lane.write(async ({ db }) => {
          const parent = await itemById(db, itemId);
          await updateItem(db, parent, holdForRun(parent, { ...hold, ...change }));
        });
      const tip = await requireTip(sitting, hold.target);
      if (tip === hold.fork) continue;
      const worktree = await openWorktree(sitting.location, { itemId, branch: hold.branch, from: hold.fork });
      const conflicts = unlessEmpty((await catchUp(worktree, hold.fork, tip)).conflicts);
      await removeWorktree(sitting.location, itemId);
      await keep({ fork: tip, conflicts });
      if (conflicts) await lane.keep({ conflicts });
      hasMoved = true;
    }
    return hasMoved;
  });
}
