import type { Entry, EntryKind } from '../../rules/history/entry.ts';
import { ANY_OF, type Db, likePattern } from '../sql/db.ts';
import { selectEntries } from './history.ts';

/** How far back an agent's own entries are looked for. */
const LATELY = 5000;

/** The latest `most` entries of these items, oldest first. `kind || ''` keeps the query on the index by item. */
export async function entriesOfAll(db: Db, ids: string[], kinds: EntryKind[], most: number): Promise<Entry[]> {
  const rows = await selectEntries(
    db,
    `item_id IN ${ANY_OF} AND kind || '' IN ${ANY_OF} ORDER BY n DESC LIMIT ?`,
    JSON.stringify(ids),
    JSON.stringify(kinds),
    most,
  );
  return rows.reverse();
}

/** What a subagent has lately done to items, newest first. */
export async function entriesByAgent(db: Db, agent: string): Promise<Entry[]> {
  const rows = await selectEntries(
    db,
    `n > (SELECT max(n) FROM history) - ? AND item_id IS NOT NULL AND actor LIKE ? ESCAPE '\\'
     ORDER BY n DESC`,
    LATELY,
    likePattern(JSON.stringify(agent)),
  );
  return rows.filter(({ actor }) => actor?.agent === agent);
}

export async function creationTimes(db: Db, ids: string[]): Promise<Map<string, number>> {
  const rows = await db.all<{ id: string; at: number }>(
    `SELECT id, created_at AS at FROM items WHERE id IN ${ANY_OF}`,
    JSON.stringify(ids),
  );
  return new Map(rows.map(({ id, at }) => [id, at]));
}
