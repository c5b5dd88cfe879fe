import { type Note, PHASES } from '../rules/model/item.ts';
import { notFound } from '../rules/text/fault.ts';
import { isoTime } from '../rules/text/text.ts';
import { findItem } from '../store/items/items.ts';
import { noteById, notesOf } from '../store/items/notes.ts';
import type { Tx } from '../work/call/call.ts';
import { flag, integer, name, names, needed, oneOf, type Shaped } from './frame/args.ts';
import { listPage, nextOffset, ROOM, textPage } from './frame/fit.ts';
import { findOptional } from './frame/item-args.ts';
import { defineTool } from './frame/tool.ts';
import { SEARCH_ARGS, searchReply } from './views/search.ts';

const ARGS = {
  operation: oneOf(['get', 'list', 'search']),
  noteId: name,
  id: name,
  itemId: name,
  role: oneOf(PHASES),
  keys: names,
  includeBody: flag,
  bodyOffset: integer(0),
  ...SEARCH_ARGS,
};

type Args = Shaped<typeof ARGS, 'operation'>;

const heading = ({ id, key, role, author, createdAt, modifiedAt }: Note): object => ({
  id,
  key,
  role,
  actor: author ? { id: author.id, kind: author.kind, parent: author.parent } : undefined,
  createdAt: isoTime(createdAt),
  modifiedAt: isoTime(modifiedAt),
});

function bodyPage({ body }: Note, offset = 0): object {
  const page = textPage(body, offset, ROOM - 1000);
  return {
    body: page,
    bodyLength: page === body ? undefined : body.length,
    nextBodyOffset: nextOffset(offset, page.length, body.length),
  };
}

async function get({ db }: Tx, { id, noteId = id, bodyOffset }: Args): Promise<object> {
  const note = await noteById(db, needed(noteId, 'noteId'));
  if (!note) throw notFound(`No note has the id "${noteId}". query_notes list shows an item's notes.`);
  const { id: itemId } = await findItem(db, note.itemId);
  return { ...heading(note), itemId, ...bodyPage(note, bodyOffset) };
}

async function list({ db }: Tx, args: Args): Promise<object> {
  const { id, itemId = id, role, keys, includeBody, bodyOffset, limit, offset = 0 } = args;
  const item = await findItem(db, needed(itemId, 'itemId'));
  const all = (await notesOf(db, item.id)).filter(
    (note) => (!role || note.role === role) && (!keys || keys.includes(note.key)),
  );
  const notes = all.slice(offset, limit && offset + limit).map((note) => ({
    ...heading(note),
    ...(includeBody ? bodyPage(note, bodyOffset) : { bodyLength: note.body.length }),
  }));
  return listPage('notes', notes, offset, all.length);
}

async function search({ db }: Tx, args: Args): Promise<object> {
  const filter = { itemId: (await findOptional(db, args.itemId))?.id };
  return searchReply(db, 'note', { ...args, query: needed(args.query, 'query') }, filter);
}

const OPERATIONS = { get, list, search };

export const queryNotes = defineTool({
  name: 'query_notes',
  description: "Get a note, list an item's (bodies with includeBody), or search all.",
  effect: 'reads',
  args: ARGS,
  required: ['operation'],
  operations: {
    get: ['noteId', 'id', 'bodyOffset', 'includeBody'],
    list: ['itemId', 'id', 'role', 'keys', 'includeBody', 'bodyOffset', 'limit', 'offset'],
    search: ['query', 'itemId', 'scope', 'matchMode', 'limit', 'offset', 'snippet', 'explain'],
  },
  run: (call, args) => call.read((tx) => OPERATIONS[args.operation](tx, args)),
});
