/** How an item comes to be the run's, with the parents above it. */

import { existsSync } from 'node:fs';
import { checkoutOf, mergeBase, resolveName } from '../../../git/repository.ts';
import { makeBranch, tipOf } from '../../../git/worktrees/branches.ts';
import { worktreeFolder } from '../../../git/worktrees/worktree.ts';
import { type Item, liveClaim } from '../../../rules/model/item.ts';
import type { RunHold } from '../../../rules/model/run.ts';
import { holdForRun, runHoldOf } from '../../../rules/model/state.ts';
import { conflict } from '../../../rules/text/fault.ts';
import { itemsAnywhere } from '../../../store/items/items.ts';
import { updateItem } from '../../../store/items/writes.ts';
import { itemBranch } from '../sitting/scope.ts';
import type { Sitting } from '../sitting/sitting.ts';
import { Lane, Lost } from './lane.ts';

export interface Place {
  item: Item;
  /** Its ancestors that are in the run's scope and can close, root first. */
  above: { parent: Item; isGroup: boolean }[];
}

export async function requireTip(sitting: Sitting, branch: string): Promise<string> {
  const tip = await (branch === sitting.record.branch ? sitting.branch.secure() : tipOf(sitting.location.root, branch));
  if (!tip) throw conflict(`The branch ${branch} was deleted during the run.`);
  return tip;
}

async function holdOf(sitting: Sitting, item: Item, target: string): Promise<RunHold> {
  const { location, record } = sitting;
  const kept = runHoldOf(item);
  const branch = itemBranch(record.scope, item.id);
  const [own, tip] = await Promise.all([tipOf(location.root, branch), requireTip(sitting, target)]);
  // The target may be another by now, if the item was moved or its parent tagged.
  const isBegun = own || kept?.before || kept?.merging || existsSync(worktreeFolder(location, item.id));
  // A store that was restored in another clone may name a fork that is not here.
  if (kept && isBegun && (kept.fork === tip || (await resolveName(checkoutOf(location.root), kept.fork))))
    return { ...kept, target };
  // An item that was released or reopened goes on from the branch that it left.
  const fork = (own && (await mergeBase(checkoutOf(location.root), own, tip))) || tip;
  return {
    scope: record.scope,
    branch,
    attempts: 0,
    idleAttempts: 0,
    ...kept,
    before: undefined,
    reviewing: undefined,
    target,
    fork,
  };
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
  let target = sitting.record.branch;
  for (const { parent, isGroup } of above) {
    const hold = runHoldOf(parent) ?? (await store(sitting, parent.id, await holdOf(sitting, parent, target)));
    if (!isGroup) continue;
    await sitting.inTurn(() => makeBranch(sitting.location.root, hold.branch, hold.fork));
    target = hold.branch;
  }
  const lane = new Lane(sitting, item, await holdOf(sitting, item, target));
  await (await lane.call()).write(async (tx) => {
    const [now] = await itemsAnywhere(tx.db, [item.id]);
    if (!now || now.deletedAt !== null || now.role === 'terminal') throw new Lost('It was closed during the run.');
    const holder = liveClaim(now, tx.db.now);
    if (holder) throw new Lost(`${holder} has claimed it.`);
    await updateItem(tx.db, now, holdForRun(now, lane.hold));
    await lane.claimFor(tx, now, lane.runner);
  });
  return lane;
}
