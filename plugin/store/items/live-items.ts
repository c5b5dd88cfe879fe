import type { Item } from '../../rules/model/item.ts';
import type { Db } from '../sql/db.ts';
import { inReach } from '../sql/reach.ts';
import { selectItems } from './rows.ts';

/** All that the caller can see. Parents come before their children. */
export function liveItems(db: Db): Promise<Item[]> {
  const { sql, params } = inReach(db);
  return selectItems(db, `WHERE i.deleted_at IS NULL AND ${sql} ORDER BY i.depth, i.n`, ...params);
}
