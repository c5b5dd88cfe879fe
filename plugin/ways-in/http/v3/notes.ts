import { type Item, type Note, PHASES } from '../../../rules/model/item.ts';
import { notFound } from '../../../rules/text/fault.ts';
import { isoTime, label } from '../../../rules/text/text.ts';
import { findItem } from '../../../store/items/items.ts';
import { notesOf } from '../../../store/items/notes.ts';
import type { Db } from '../../../store/sql/db.ts';
import { longText, name, needed, oneOf, record, unlisted } from '../../../tools/frame/args.ts';
import { SEARCH_ARGS, searchReply } from '../../../tools/views/search.ts';
import { deleteNotes, writeNote } from '../../../work/items/notes.ts';
import { type Exchange, etagOf, itemRefOf, type Route } from '../exchange.ts';
import { NO_CONTENT, type Reply, requireMatch } from './reply.ts';
import { CONDITIONAL, paramOf, v3Route, write } from './route.ts';

const PATH = '/items/:id/notes/:key';
const MOST_HITS = 50;

function noteReply(note: Note, warning?: string): Reply {
  const { key, role, body, author } = note;
  const times = { createdAt: isoTime(note.createdAt), modifiedAt: isoTime(note.modifiedAt) };
  const actor = author ? { id: author.id, kind: author.kind } : undefined;
  return { body: { key, role, body, ...times, etag: etagOf(note), actor, warning }, headers: { ETag: etagOf(note) } };
}

async function named(db: Db, c: Exchange): Promise<{ item: Item; key: string; note?: Note }> {
  const [item, key] = [await findItem(db, itemRefOf(c)), paramOf(c, 'key')];
  return { item, key, note: (await notesOf(db, item.id)).find((note) => note.key === key) };
}

async function existing(db: Db, c: Exchange): Promise<{ item: Item; note: Note }> {
  const { item, key, note } = await named(db, c);
  if (!note) throw notFound(`${label(item)} has no note "${key}". GET /items/ID/notes lists its notes.`);
  return { item, note };
}

export const NOTE_ROUTES: Route[] = [
  v3Route('GET', PATH, 'One note in full', {
    ...CONDITIONAL,
    run: (call, { c }) => call.read(async ({ db }) => noteReply((await existing(db, c)).note)),
  }),
  v3Route('PUT', PATH, 'Write a note; 201 if it is new', {
    // v3 takes properties too, and keeps none.
    fields: { role: oneOf(PHASES), body: longText, properties: unlisted(record) },
    required: ['body'],
    headers: ['If-Match'],
    statuses: [200, 201],
    run: (call, { c, fields: { role, body } }) =>
      write(call, async (tx) => {
        const { item, key, note: old } = await named(tx.db, c);
        if (old) requireMatch(c, etagOf(old));
        const { note, warning } = await writeNote(tx, item, { key, role, body });
        return { ...noteReply(note, warning), status: old ? 200 : 201 };
      }),
  }),
  v3Route('DELETE', PATH, 'Delete a note', {
    headers: ['If-Match'],
    statuses: [204],
    run: (call, { c }) =>
      write(call, async (tx) => {
        const { item, note } = await existing(tx.db, c);
        requireMatch(c, etagOf(note));
        await deleteNotes(tx, item, [note]);
        return NO_CONTENT;
      }),
  }),
  v3Route('GET', '/notes/search', 'The 50 notes that best match q', {
    query: { q: SEARCH_ARGS.query, ancestorId: name },
    givesList: true,
    run: (call, { query: { q, ancestorId } }) =>
      call.read(async ({ db }) => {
        const asked = { query: needed(q, 'q'), scope: { ancestorId }, limit: MOST_HITS };
        const { hits } = (await searchReply(db, 'note', asked, {})) as { hits: object[] };
        return { body: hits };
      }),
  }),
];
