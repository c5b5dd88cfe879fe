import type { Db } from '../sql/db.ts';
import { conditionOf, type Filter } from './lists.ts';

const ORDERS = {
  priority: 'i.urgency, i.created_at, i.n',
  oldest: 'i.created_at, i.n',
  newest: 'i.created_at DESC, i.n DESC',
};

export type Order = keyof typeof ORDERS;
export type Candidate = Record<'id' | 'path' | 'tags', string>;

/** Pages through the open items that wait for no blocker and no ancestor; those in the queue, unless a role is named. */
export async function unblockedItems(
  db: Db,
  filter: Filter,
  order: Order,
  lock = false,
): Promise<(size: number, offset: number) => Promise<Candidate[]>> {
  const where = await conditionOf(db, { role: 'queue', ...filter, open: true });
  const sql = `SELECT i.id, i.path, i.tags FROM items i WHERE ${where.sql} AND i.unmet = 0 AND i.held = 0
    ${filter.type === undefined ? 'AND i.open_children = 0' : ''} ORDER BY ${ORDERS[order]} LIMIT ? OFFSET ?
    ${lock ? db.skipLocked : ''}`;
  return (size, offset) => db.all(sql, ...where.params, size, offset);
}
