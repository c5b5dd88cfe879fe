import { ANY_OF, type Db } from '../sql/db.ts';
import { ownerInReach } from '../sql/reach.ts';

export interface Lease {
  resource: string;
  itemId: string;
  expiresAt: number;
}

const LIVE = 'SELECT resource, item_id AS "itemId", expires_at AS "expiresAt" FROM leases WHERE expires_at > ?';

export const liveLeases = (db: Db): Promise<Lease[]> => db.all(`${LIVE} ORDER BY resource, expires_at`, db.now);

/** The live ones whose holders the caller can see. */
export function leasesInReach(db: Db): Promise<(Lease & { acquiredAt: number })[]> {
  const { sql, params } = ownerInReach(db, 'leases.item_id');
  return db.all(
    `SELECT resource, item_id AS "itemId", acquired_at AS "acquiredAt", expires_at AS "expiresAt" FROM leases
     WHERE expires_at > ? AND ${sql} ORDER BY resource, expires_at`,
    db.now,
    ...params,
  );
}

/** The live ones, the last to expire first. */
export const leasesOn = (db: Db, resources: string[]): Promise<Lease[]> =>
  db.all(`${LIVE} AND resource IN ${ANY_OF} ORDER BY expires_at DESC`, db.now, JSON.stringify(resources));

export async function putLease(db: Db, { resource, itemId, expiresAt }: Lease): Promise<void> {
  await db.run(
    `INSERT INTO leases (resource, item_id, acquired_at, expires_at) VALUES (?, ?, ?, ?)
     ON CONFLICT (resource, item_id) DO UPDATE SET acquired_at = excluded.acquired_at, expires_at = excluded.expires_at`,
    resource,
    itemId,
    db.now,
    expiresAt,
  );
}

export const dropLease = (db: Db, { resource, itemId }: Omit<Lease, 'expiresAt'>): Promise<number> =>
  db.run('DELETE FROM leases WHERE resource = ? AND item_id = ?', resource, itemId);

export const dropLeasesOf = (db: Db, itemId: string): Promise<number> =>
  db.run('DELETE FROM leases WHERE item_id = ?', itemId);
