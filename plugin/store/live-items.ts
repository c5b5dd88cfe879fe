import type { Item } from '../core/item.ts';
import type { Db } from './db.ts';
import { selectItems } from './item-rows.ts';
import { inReach } from './reach.ts';

/** All that the caller can see. Parents come before their children. */
export function liveItems(db: Db): Promise<Item[]> {
  const { sql, params } = inReach(db);
  return selectItems(db, `WHERE i.deleted_at IS NULL AND ${sql} ORDER BY i.depth, i.n`, ...params);
}
