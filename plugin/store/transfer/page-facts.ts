import type { Item, Note } from '../../rules/model/item.ts';
import type { Evidence } from '../history/evidence.ts';
import { type Wait, waitsOf } from '../items/dependencies.ts';
import { notesOfAll } from '../items/notes.ts';
import { selectItems } from '../items/rows.ts';
import { type Db, one } from '../sql/db.ts';

export type LatestCheck = Pick<Evidence, 'itemId' | 'name' | 'command' | 'status' | 'at'>;

/** The project as it stands, without its history or what was deleted. */
export interface PageFacts {
  items: Item[];
  notes: Note[];
  waits: Wait[];
  related: { source: string; target: string }[];
  checks: LatestCheck[];
}

export async function pageFacts(db: Db): Promise<PageFacts> {
  const items = await selectItems(db, 'WHERE i.deleted_at IS NULL ORDER BY i.created_at, i.n');
  const ids = items.map(({ id }) => id);
  return {
    items,
    notes: await notesOfAll(db, ids),
    waits: await waitsOf(db, 'blocked', ids),
    related: await db.all(
      "SELECT source_id AS source, target_id AS target FROM dependencies WHERE type = 'RELATES_TO' ORDER BY n",
    ),
    checks: await db.all(
      `SELECT item_id AS "itemId", name, command, status, at FROM evidence
       WHERE n IN (SELECT max(n) FROM evidence GROUP BY item_id, name) ORDER BY n`,
    ),
  };
}

// Every change adds to the history, except the import of an export, which may only add rows.
const LATEST_ROWS = `SELECT ${['history', 'items', 'notes', 'dependencies', 'evidence']
  .map((table) => `(SELECT max(n) FROM ${table}) AS ${table}`)
  .join(', ')}`;

/** Differs after any process has changed the project. It costs five index look-ups, so it can be polled. */
export const revisionOf = async (db: Db): Promise<string> => JSON.stringify(await one(db, LATEST_ROWS));
