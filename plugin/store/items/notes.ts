import { randomUUID } from 'node:crypto';
import { unusual } from '../../rules/history/write.ts';
import type { Actor } from '../../rules/model/actor.ts';
import type { Item, Note } from '../../rules/model/item.ts';
import { groupBy } from '../../rules/model/lists.ts';
import { ANY_OF, type Db, type Param, wrote } from '../sql/db.ts';
import { ownerInReach } from '../sql/reach.ts';
import { tableSql } from '../sql/table.ts';

/** Ids of notes and dependencies: 48 random bits. */
export const newRowId = (): string => randomUUID().slice(-12);

const FIELDS = [
  'id',
  'itemId',
  'key',
  'role',
  'body',
  'author',
  'writtenIn',
  'round',
  'createdAt',
  'modifiedAt',
] as const;
const NOTES = tableSql('notes', FIELDS);

async function selectNotes(db: Db, where: string, ...params: Param[]): Promise<Note[]> {
  const rows = await db.all<Omit<Note, 'author'> & { author: string | null }>(
    `SELECT n, ${NOTES.selection} FROM notes WHERE ${where} ORDER BY n`,
    ...params,
  );
  return rows.map((row) => ({ ...row, author: row.author === null ? null : (JSON.parse(row.author) as Actor) }));
}

export const notesOf = (db: Db, itemId: string): Promise<Note[]> => selectNotes(db, 'item_id = ?', itemId);

export const notesOfAll = (db: Db, itemIds: string[]): Promise<Note[]> =>
  selectNotes(db, `item_id IN ${ANY_OF}`, JSON.stringify(itemIds));

export async function notesByItem(
  db: Db,
  items: Item[],
  wanted: (note: Note) => boolean,
): Promise<Map<string, Note[]>> {
  const ids = items.map(({ id }) => id);
  return groupBy((await notesOfAll(db, ids)).filter(wanted), (note) => note.itemId);
}

export async function noteById(db: Db, id: string): Promise<Note | undefined> {
  const { sql, params } = ownerInReach(db, 'notes.item_id');
  return (await selectNotes(db, `id = ? AND ${sql}`, id.trim().toLowerCase(), ...params))[0];
}

export const noteByNumber = async (db: Db, n: number): Promise<Note | undefined> =>
  (await selectNotes(db, 'n = ?', n))[0];

/** `kept` is the length of the text that an append left standing. */
export async function saveNote(db: Db, note: Omit<Note, 'n'>, kept = 0): Promise<Note> {
  const [row] = await db.all<{ n: number }>(
    `${NOTES.insert} ON CONFLICT (item_id, key) DO UPDATE SET role = excluded.role, body = excluded.body,
       author = excluded.author, written_in = excluded.written_in, round = excluded.round,
       modified_at = excluded.modified_at RETURNING n`,
    ...NOTES.values({ ...note, author: note.author && JSON.stringify(note.author) }),
  );
  const n = row?.n ?? 0;
  await db.text.put('note', n, note.key, note.body);
  const usual = { itemId: note.itemId, author: null, round: 0, createdAt: db.now, modifiedAt: db.now };
  wrote(db, note.itemId, {
    note: unusual({ ...note, n: undefined, body: note.body.slice(kept) }, usual),
    appended: kept > 0 || undefined,
  });
  return { ...note, n };
}

export async function removeNote(db: Db, note: Note): Promise<void> {
  await db.run('DELETE FROM notes WHERE n = ?', note.n);
  await db.text.remove('note', note.n);
  wrote(db, note.itemId, { noteRemoved: note.id });
}
