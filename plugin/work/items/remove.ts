import type { Item } from '../../rules/model/item.ts';
import { deletionOf, markDeleted, markParent, markRestored } from '../../rules/model/state.ts';
import { TOP_LEVEL } from '../../rules/policy/policy.ts';
import { conflict } from '../../rules/text/fault.ts';
import { label, plural } from '../../rules/text/text.ts';
import { waitsOf } from '../../store/items/dependencies.ts';
import { ancestorsOf, descendantsOf, itemById } from '../../store/items/items.ts';
import { updateItem } from '../../store/items/writes.ts';
import type { Tx } from '../call/call.ts';
import { requireSoundConfig } from '../call/call.ts';
import { record } from '../call/journal.ts';
import { withoutClaim } from '../claims/claims.ts';
import { freeLeases, takeLeases } from '../claims/leases.ts';
import { inheritanceAt } from '../gates/facts.ts';
import { doorsBetween, gatesUnder, mapGates } from '../gates/gate-watch.ts';
import { guardDoors, readOnlyDoor } from '../gates/side-doors.ts';
import { childClosed, childOpened, closedDoors, type Effects } from '../moves/cascades.ts';
import { refuseCycleThrough } from './cycles.ts';

/** Marks an item and all under it as deleted. Returns their ids. */
export async function deleteItem(tx: Tx, item: Item, recursive: boolean, effects: Effects): Promise<string[]> {
  const { db } = tx;
  if (item.children > 0 && !recursive) {
    throw conflict(
      `${label(item)} has ${plural(item.children, 'child item')}. Pass recursive: true to delete those too.`,
    );
  }
  const deletedFrom = await inheritanceAt(tx, item);
  const all = [item, ...(await descendantsOf(db, item))];
  await guardDoors(tx, item, all.flatMap(readOnlyDoor));
  for (const one of all.toReversed()) {
    const unclaimed = withoutClaim(one, tx.actor?.id);
    const marked = markDeleted(unclaimed, item.id, one === item ? deletedFrom : undefined);
    const patch = { ...unclaimed, ...marked, deletedAt: db.now, modifiedAt: db.now };
    await freeLeases(tx, one);
    effects.freed.push(...(await updateItem(db, one, patch)));
    await record(tx, 'deleted', one.id, { title: one.title, with: one === item ? undefined : item.id });
  }
  if (item.parentId) {
    const parent = await itemById(db, item.parentId);
    await updateItem(db, parent, markParent(parent));
    if (item.role !== 'terminal') await childClosed(tx, parent.id, effects);
  }
  return all.map(({ id }) => id);
}

/** Brings back an item and what was deleted along with it. Returns their ids. */
export async function restoreItem(tx: Tx, item: Item, effects: Effects): Promise<string[]> {
  const { db } = tx;
  if (item.deletedAt === null) throw conflict(`${label(item)} is not deleted.`);
  requireSoundConfig(tx, 'A restore');
  const ancestors = await ancestorsOf(db, item);
  const gone = ancestors.find(({ deletedAt }) => deletedAt !== null);
  if (gone) throw conflict(`${label(item)} is under ${label(gone)}, which is deleted. Restore that first.`);
  const deletedFrom = deletionOf(item).from ?? TOP_LEVEL;
  const below = await descendantsOf(db, item, { deleted: true });
  const all = [item, ...below.filter((one) => deletionOf(one).with === item.id)];
  for (const one of all) {
    await updateItem(db, one, { deletedAt: null, modifiedAt: db.now, ...markRestored(one) });
    if (one.role === 'work') await takeLeases(tx, one);
    await record(tx, 'restored', one.id, { title: one.title });
  }
  const ids = all.map(({ id }) => id);
  for (const end of ['blocker', 'blocked'] as const) {
    for (const wait of await waitsOf(db, end, ids)) await refuseCycleThrough(db, wait);
  }
  // Its ancestors may have changed while it was away, where no guard was watching its gates.
  const after = await gatesUnder(tx, item.id, true);
  const before = mapGates(
    tx.config,
    [...after.values()].map((gated) => gated.item),
    deletedFrom,
  );
  const open = item.role !== 'terminal';
  await guardDoors(tx, item, [...(await doorsBetween(tx, before, after)), ...(open ? closedDoors(ancestors) : [])]);
  if (open) await childOpened(tx, item, effects);
  return ids;
}
