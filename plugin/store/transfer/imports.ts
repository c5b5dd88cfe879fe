import type { Entry } from '../../rules/history/entry.ts';
import type { Item } from '../../rules/model/item.ts';
import { selectEntries } from '../history/history.ts';
import { under } from '../items/items.ts';
import { type Db, one, type TextIndex, wrote } from '../sql/db.ts';

/** What each import wrote into the history, oldest first. */
export const importEntries = (db: Db): Promise<Entry<'imported'>[]> =>
  selectEntries(db, "kind = 'imported' AND kind <> 'created' ORDER BY n");

/**
 * Whether it, or anything under it, has met a gate here: a parent answers for its children's work, and lends them
 * gates. The moves that an item brought along come before its first mark.
 */
export async function workedSinceImport(db: Db, item: Item): Promise<boolean> {
  const { sql, params } = under(item);
  const found = await one(
    db,
    `SELECT 1 FROM history h WHERE h.item_id IN (SELECT i.id FROM items i WHERE i.id = ? OR (${sql}))
       AND h.kind || '' IN ('moved', 'refused', 'check', 'approved', 'rejected', 'override')
       AND h.n > (SELECT COALESCE(min(n), 0) FROM history WHERE item_id = h.item_id AND kind || '' = 'imported') LIMIT 1`,
    item.id,
    ...params,
  );
  return Boolean(found);
}

export async function addAlias(db: Db, alias: string, id: string): Promise<void> {
  const sql = 'INSERT INTO aliases (alias, item_id) VALUES (?, ?) ON CONFLICT DO NOTHING';
  const stored = alias.trim().toLowerCase();
  if (await db.run(sql, stored, id)) wrote(db, id, { alias: stored });
}

export const aliasesOf = async (db: Db, id: string): Promise<string[]> =>
  (await db.all<{ alias: string }>('SELECT alias FROM aliases WHERE item_id = ?', id)).map(({ alias }) => alias);

export async function removeAlias(db: Db, alias: string, id: string): Promise<void> {
  const stored = alias.trim().toLowerCase();
  if (await db.run('DELETE FROM aliases WHERE alias = ? AND item_id = ?', stored, id))
    wrote(db, id, { aliasRemoved: stored });
}

/** The shortest start of a kept UUID that is no item's id, unless an item has that very UUID. */
export async function keptIdentity(db: Db, uuid: string): Promise<{ id: string; uuid: string } | undefined> {
  if (await one(db, 'SELECT 1 FROM items WHERE uuid = ?', uuid)) return undefined;
  for (const length of [8, 13, 18, 23]) {
    const id = uuid.slice(0, length);
    if (!(await one(db, 'SELECT 1 FROM items WHERE id = ?', id))) return { id, uuid };
  }
  return { id: uuid, uuid };
}

export const wholeFamily = (db: Db): Promise<{ id: string; parent: string }[]> =>
  db.all('SELECT id, parent_id AS parent FROM items WHERE parent_id IS NOT NULL AND deleted_at IS NULL ORDER BY n');

/** Holds text back until `flush`: between other writes, the index would be written out for every document. */
export function withLateText(db: Db): { db: Db; flush(step: (total: number) => void): Promise<void> } {
  const waiting: Parameters<TextIndex['put']>[] = [];
  return {
    db: { ...db, text: { ...db.text, put: async (...document) => void waiting.push(document) } },
    async flush(step) {
      for (const document of waiting) {
        await db.text.put(...document);
        step(waiting.length);
      }
    },
  };
}

export const everyLiveId = async (db: Db): Promise<string[]> =>
  (await db.all<{ id: string }>('SELECT id FROM items WHERE deleted_at IS NULL')).map(({ id }) => id);

export const hasStartedChild = async (db: Db, id: string): Promise<boolean> =>
  Boolean(
    await one(
      db,
      `SELECT 1 FROM items WHERE parent_id = ? AND deleted_at IS NULL
         AND (role || '' IN ('work', 'review') OR outcome = 'done') LIMIT 1`,
      id,
    ),
  );
