import type { Entry } from '../../rules/history/entry.ts';
import type { Db } from '../sql/db.ts';
import { ownerInReach } from '../sql/reach.ts';
import { selectEntries } from './history.ts';

/** The moves that took a lease, newest first. */
export function leasingMoves(db: Db): Promise<Entry<'moved'>[]> {
  const { sql, params } = ownerInReach(db, 'history.item_id');
  const leasing = `kind = 'moved' AND kind <> 'created' AND detail LIKE '%"leasedUntil":%'`;
  return selectEntries(db, `${leasing} AND ${sql} ORDER BY n DESC`, ...params);
}

/** What happened to an item between an entry and a time that may have freed a lease, oldest first. */
export const freeingEntries = (db: Db, { itemId, n }: Entry, until: number) =>
  selectEntries<'moved' | 'deleted' | 'released' | 'updated'>(
    db,
    "item_id = ? AND n > ? AND at < ? AND kind || '' IN ('moved', 'deleted', 'released', 'updated') ORDER BY n",
    itemId,
    n,
    until,
  );
