import { count, type Db } from '../sql/db.ts';
import type { Entry } from './history.ts';

export const latestEntry = (db: Db): Promise<number> => count(db, 'SELECT max(n) AS total FROM history');

/** Oldest first. A project has one writer at a time, so no entry appears later with a lower `n`. */
export async function entriesAfter(db: Db, n: number, limit: number): Promise<Entry[]> {
  const rows = await db.all<Omit<Entry, 'actor' | 'detail'> & { actor: string | null; detail: string }>(
    'SELECT n, at, item_id AS "itemId", kind, actor, config, detail FROM history WHERE n > ? ORDER BY n LIMIT ?',
    n,
    limit,
  );
  return rows.map((row) => ({ ...row, actor: JSON.parse(row.actor ?? 'null'), detail: JSON.parse(row.detail) }));
}
