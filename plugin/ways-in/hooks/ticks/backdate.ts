/** The work comes before its tick, so a base taken at the start that follows would hide that work from every gate. */

import type { Base, Change } from '../../../rules/model/change.ts';
import { ancestorIds, type Item } from '../../../rules/model/item.ts';
import { bindTo, workIn } from '../../../rules/model/state.ts';
import { decide } from '../../../rules/moves/decide.ts';
import { finishesAfter } from '../../../store/history/changes.ts';
import { itemById } from '../../../store/items/items.ts';
import { updateItem } from '../../../store/items/writes.ts';
import type { Tx } from '../../../work/call/call.ts';
import { changeAt } from '../../../work/changes/change.ts';
import { baseAt } from '../../../work/changes/whereabouts.ts';
import { gather } from '../../../work/gates/facts.ts';

const LOOKED_BACK = 50;

/** The files with which the plan's last task finished here. Tasks that are ticked together share a base. */
async function lastFinish({ db }: Tx, item: Item, now: Change): Promise<Base | undefined> {
  for (const { itemId, change } of await finishesAfter(db, 0, LOOKED_BACK, now.workdir)) {
    if (!change || change.branch !== now.branch) return undefined;
    if (change.tree === now.tree) continue;
    const done = await itemById(db, itemId);
    return ancestorIds(done)[0] === ancestorIds(item)[0] ? baseAt(change) : undefined;
  }
  return undefined;
}

/** Gives an item that is about to start the base of that finish, or else the one of a finish from the queue. */
export async function backdate(tx: Tx, item: Item, workdir: string): Promise<void> {
  const facts = await gather(tx, item, { trigger: 'start', workdir });
  const { where } = facts;
  if (!where || where.base || !['move', 'ask-approval'].includes(decide(facts, 'start').next)) return;
  const { base: committed, change } = await changeAt(tx, item, where);
  if (!change) return;
  const base: Base = { ...((await lastFinish(tx, item, change)) ?? committed), backdated: true };
  await updateItem(tx.db, item, workIn(bindTo(item, workdir, base), workdir, base.head));
}
