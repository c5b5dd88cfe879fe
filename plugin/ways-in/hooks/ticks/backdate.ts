/** The work comes before its tick, so a base taken at the start that follows would hide that work from every gate. */

import { baseAfter, baseAsOf } from '../../../git/ticks/earlier-base.ts';
import type { Base, Change } from '../../../rules/model/change.ts';
import { ancestorIds, type Item } from '../../../rules/model/item.ts';
import { bindTo, workIn } from '../../../rules/model/state.ts';
import { decide } from '../../../rules/moves/decide.ts';
import { finishesAfter } from '../../../store/history/changes.ts';
import { itemById } from '../../../store/items/items.ts';
import { updateItem } from '../../../store/items/writes.ts';
import type { Tx } from '../../../work/call/call.ts';
import { changeAt } from '../../../work/changes/change.ts';
import { askGit, filesOf, orFailure } from '../../../work/changes/sight.ts';
import { baseAt } from '../../../work/changes/whereabouts.ts';
import { gather } from '../../../work/gates/facts.ts';
import { withArrivedWork } from './arrived.ts';

const LOOKED_BACK = 200;

/** The files with which the plan's last task finished on this branch, or else the commit at which the plan came in. */
async function baseBefore(tx: Tx, item: Item, now: Change): Promise<Base> {
  const [rootId = item.id] = ancestorIds(item);
  const { createdAt } = await itemById(tx.db, rootId);
  const since: Change[] = [];
  let last: Base | undefined;
  for (const { itemId, change } of await finishesAfter(tx.db, createdAt, LOOKED_BACK, now.workdir)) {
    if (!change) continue;
    if (change.branch === now.branch && ancestorIds(await itemById(tx.db, itemId))[0] === rootId) {
      // Tasks that are ticked together share a base.
      if (change.tree === now.tree) continue;
      last = baseAt(change);
      break;
    }
    since.unshift(change);
  }
  return askGit(tx, ['backdate', last ?? createdAt, since.map(({ at }) => at), filesOf(now)], async () =>
    baseAfter(last ?? (await baseAsOf(now, createdAt)), since, now),
  );
}

/** Gives an item that is about to start a base from before its work, without what other items have finished since. */
export async function backdate(tx: Tx, item: Item, workdir: string): Promise<void> {
  const facts = await gather(tx, item, { trigger: 'start', workdir });
  const { where } = facts;
  if (!where || where.base || !['move', 'ask-approval'].includes(decide(facts, 'start').next)) return;
  const { base: committed, change } = await changeAt(tx, item, where);
  if (!change) return;
  const found = await orFailure(async () => withArrivedWork(tx, item, await baseBefore(tx, item, change), change));
  const base: Base = { ...('failure' in found ? committed : found), backdated: true };
  await updateItem(tx.db, item, workIn(bindTo(item, workdir, base), workdir, base.head));
}
