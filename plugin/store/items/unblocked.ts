import type { Item } from '../../rules/model/item.ts';
import type { Db } from '../sql/db.ts';
import { conditionOf, type Filter } from './lists.ts';
import { selectItems } from './rows.ts';

const ORDERS = {
  priority: 'i.urgency, i.created_at, i.n',
  oldest: 'i.created_at, i.n',
  newest: 'i.created_at DESC, i.n DESC',
};

export type Order = keyof typeof ORDERS;
export type Candidate = Record<'id' | 'path' | 'tags', string> & { item?: Item };

/** Up to this many, whole rows cost less than a second query for each that is taken. */
const FEW = 5;

/** Pages through the open items that wait for no blocker and no ancestor; those in the queue, unless a role is named. */
export async function unblockedItems(
  db: Db,
  filter: Filter,
  order: Order,
  lock = false,
): Promise<(size: number, offset: number) => Promise<Candidate[]>> {
  const where = await conditionOf(db, { role: 'queue', ...filter, open: true });
  const rest = `WHERE ${where.sql} AND i.unmet = 0 AND i.held = 0
    ${filter.type === undefined ? 'AND i.open_children = 0' : ''} ORDER BY ${ORDERS[order]} LIMIT ? OFFSET ?
    ${lock ? db.skipLocked : ''}`;
  return async (size, offset) => {
    if (size > FEW) return db.all(`SELECT i.id, i.path, i.tags FROM items i ${rest}`, ...where.params, size, offset);
    const items = await selectItems(db, rest, ...where.params, size, offset);
    return items.map((item) => ({ id: item.id, path: item.path, tags: JSON.stringify(item.tags), item }));
  };
}
