import { type Item, liveClaim } from '../core/item.ts';
import { conditionOf, type Filter } from '../store/item-lists.ts';
import { ancestorsOf, itemById } from '../store/items.ts';
import type { Tx } from './call.ts';
import { holdsAmong } from './facts.ts';

const ORDERS = {
  priority: 'i.urgency, i.created_at, i.n',
  oldest: 'i.created_at, i.n',
  newest: 'i.created_at DESC, i.n DESC',
};

interface NextOptions {
  limit: number;
  orderBy?: keyof typeof ORDERS;
  includeClaimed?: boolean;
  /** Locks what it finds, and passes over rows that another transaction has locked. */
  toClaim?: boolean;
}

/**
 * The items that can be taken up now. The store's indexes know about blockers and holds. What depends on the config
 * or the clock, an ancestor's start approval or claim, is judged here, once for each parent.
 */
export async function nextItems(
  tx: Tx,
  filter: Filter,
  { limit, orderBy = 'priority', includeClaimed, toClaim }: NextOptions,
): Promise<Item[]> {
  const { db, config, actor } = tx;
  const where = await conditionOf(db, {
    role: 'queue',
    ...filter,
    open: true,
    claimStatus: includeClaimed ? undefined : 'unclaimed',
  });
  const sql = `SELECT i.id, i.path FROM items i WHERE ${where.sql} AND i.unmet = 0 AND i.held = 0
    ${filter.type === undefined ? 'AND i.open_children = 0' : ''} ORDER BY ${ORDERS[orderBy]} LIMIT ? OFFSET ?
    ${toClaim ? db.skipLocked : ''}`;
  const free = new Map([['', true]]);
  const isFree = async (path: string): Promise<boolean> => {
    const ancestors = await ancestorsOf(db, { path });
    const taken =
      !includeClaimed && ancestors.some((above) => ![undefined, actor?.id].includes(liveClaim(above, db.now)));
    return !taken && holdsAmong(config, ancestors).length === 0;
  };

  const found: Item[] = [];
  for (let offset = 0, size = limit; ; offset += size, size *= 8) {
    const rows = await db.all<Pick<Item, 'id' | 'path'>>(sql, ...where.params, size, offset);
    for (const { id, path } of rows) {
      if (!free.has(path)) free.set(path, await isFree(path));
      if (free.get(path) && found.push(await itemById(db, id)) === limit) return found;
    }
    if (rows.length < size) return found;
  }
}
