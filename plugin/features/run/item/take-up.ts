/** How an item comes to be the run's, with the parents above it. */

import { existsSync } from 'node:fs';
import { makeBranch, tipOf } from '../../../git/worktrees/branches.ts';
import { removeWorktree, worktreeFolder } from '../../../git/worktrees/worktree.ts';
import { type Item, liveClaim } from '../../../rules/model/item.ts';
import type { RunHold } from '../../../rules/model/run.ts';
import { holdForRun, runHoldOf } from '../../../rules/model/state.ts';
import { conflict } from '../../../rules/text/fault.ts';
import { itemsAnywhere } from '../../../store/items/items.ts';
import { updateItem } from '../../../store/items/writes.ts';
import { itemBranch } from '../scope.ts';
import type { Sitting } from '../sitting.ts';
import { Lane, Lost } from './lane.ts';

export interface Place {
  item: Item;
  /** Its ancestors that are in the run's scope and can close, root first. */
  above: { parent: Item; isGroup: boolean }[];
}

export async function requireTip({ location }: Sitting, branch: string): Promise<string> {
  const tip = await tipOf(location.root, branch);
  if (!tip) throw conflict(`The branch ${branch} was deleted during the run.`);
  return tip;
}

async function holdOf(sitting: Sitting, item: Item, target: string, tips: Map<string, string>): Promise<RunHold> {
  const { scope } = sitting.record;
  const kept = runHoldOf(item);
  // It may have been moved to another parent, or that may have been tagged, since it was first held.
  if (kept) return { ...kept, target };
  const fork = tips.get(target) ?? (await requireTip(sitting, target));
  tips.set(target, fork);
  return { scope, branch: itemBranch(scope, item.id), target, fork, attempts: 0, idleAttempts: 0 };
}

/** Its tasks move this branch, so no worktree may have it checked out. */
async function openGroup(sitting: Sitting, parent: Item, hold: RunHold): Promise<void> {
  const { location } = sitting;
  if (existsSync(worktreeFolder(location, parent.id))) await removeWorktree(location, parent.id);
  if (!(await tipOf(location.root, hold.branch))) await makeBranch(location.root, hold.branch, hold.fork);
}

async function store(sitting: Sitting, id: string, hold: RunHold): Promise<RunHold> {
  return (await sitting.call()).write(async ({ db }) => {
    const [item] = await itemsAnywhere(db, [id]);
    const kept = item && runHoldOf(item);
    if (item && !kept) await updateItem(db, item, holdForRun(item, hold));
    return kept ?? hold;
  });
}

/** Parents are held too, so that no cascade closes one in the person's checkout. */
export async function takeUp(sitting: Sitting, { item, above }: Place): Promise<Lane> {
  const tips = new Map<string, string>();
  let target = sitting.record.branch;
  for (const { parent, isGroup } of above) {
    const hold = runHoldOf(parent) ?? (await store(sitting, parent.id, await holdOf(sitting, parent, target, tips)));
    if (!isGroup) continue;
    await sitting.inTurn(() => openGroup(sitting, parent, hold));
    target = hold.branch;
  }
  const lane = new Lane(sitting, item, await holdOf(sitting, item, target, tips));
  await (await lane.call()).write(async (tx) => {
    const [now] = await itemsAnywhere(tx.db, [item.id]);
    if (!now || now.deletedAt !== null || now.role === 'terminal') throw new Lost('It was closed during the run.');
    const holder = liveClaim(now, tx.db.now);
    if (holder) throw new Lost(`${holder} has claimed it.`);
    // A group's hold changes while its tasks run.
    lane.hold = { ...(runHoldOf(now) ?? lane.hold), target };
    await updateItem(tx.db, now, holdForRun(now, lane.hold));
    await lane.claimFor(tx, now, lane.runner);
  });
  return lane;
}
