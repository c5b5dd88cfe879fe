import { PHASES } from '../rules/model/item.ts';
import type { NoteFacts } from '../rules/policy/notes.ts';
import { conflict, invalid, notFound } from '../rules/text/fault.ts';
import { findItem } from '../store/items/items.ts';
import { noteById, notesOf } from '../store/items/notes.ts';
import type { Tx } from '../work/call/call.ts';
import { deleteNotes, writeNote } from '../work/items/notes.ts';
import { readProjectFile } from '../work/items/project-file.ts';
import { batch, flag, integer, list, longText, name, needed, oneOf, type Shaped, shape, text } from './frame/args.ts';
import { eachEntry } from './frame/batch.ts';
import { actingAs, actorArg, actorEcho } from './frame/identity.ts';
import { defineTool } from './frame/tool.ts';
import { phaseNotes } from './views/notes.ts';

const ARGS = {
  operation: oneOf(['upsert', 'delete']),
  notes: batch(
    shape(
      {
        itemId: name,
        key: name,
        role: oneOf(PHASES),
        body: longText,
        bodyFromFile: text(4096),
        append: flag,
        actor: actorArg,
        // For an editor that stays open: when the note that it read was written, or 0 if there was none.
        ifModifiedAt: integer(0),
      },
      ['itemId', 'key'],
    ),
  ),
  ids: list(name),
  itemId: name,
  key: name,
};

type Args = Shaped<typeof ARGS>;

function contextOf(facts: NoteFacts): object {
  const { open, noteProgress } = phaseNotes(facts);
  return { guidancePointer: open[0]?.guidance, skillPointer: open[0]?.skill, noteProgress };
}

async function requireUnchanged({ db }: Tx, itemId: string, key: string, modifiedAt: number): Promise<void> {
  const note = (await notesOf(db, itemId)).find((other) => other.key === key);
  if ((note?.modifiedAt ?? 0) !== modifiedAt)
    throw conflict(`The note ${key} has changed since you read it, so nothing was saved. Read it again.`);
}

async function upsert(tx: Tx, args: Args): Promise<object> {
  const latest = new Map<string, NoteFacts>();
  const { done, rest } = await eachEntry(
    tx,
    needed(args.notes, 'notes'),
    async ({ itemId, bodyFromFile, actor, ifModifiedAt, ...draft }) => {
      if (bodyFromFile !== undefined && draft.body !== undefined) throw invalid('Give body or bodyFromFile, not both.');
      const item = await findItem(tx.db, itemId);
      if (ifModifiedAt !== undefined) await requireUnchanged(tx, item.id, draft.key, ifModifiedAt);
      const body = bodyFromFile === undefined ? draft.body : readProjectFile(tx.call, bodyFromFile);
      const acting = actingAs(tx, actor);
      const { note, warning, facts } = await writeNote(acting, item, { ...draft, body });
      latest.set(item.id, facts);
      return { id: note.id, itemId: item.id, key: note.key, role: note.role, warning, ...actorEcho(acting.actor) };
    },
    (entry) => entry.itemId,
  );
  const itemContext = Object.fromEntries([...latest].map(([id, facts]) => [id, contextOf(facts)]));
  return { notes: done, upserted: done.length, ...rest, itemContext };
}

async function remove(tx: Tx, { ids, itemId, key }: Args): Promise<object> {
  const { db } = tx;
  if (ids && (itemId || key)) throw invalid('Give ids, or itemId with an optional key, not both.');
  const owner = ids ? undefined : await findItem(db, needed(itemId, 'ids or itemId'));
  let absent = 0;
  const { done, rest } = await eachEntry(
    tx,
    ids ?? [owner?.id ?? ''],
    async (id) => {
      const notes = owner
        ? (await notesOf(db, id)).filter((note) => key === undefined || note.key === key)
        : [await noteById(db, id)].filter((note) => note !== undefined);
      const [first] = notes;
      if (!first && (key || ids)) {
        absent++;
        throw notFound(`There is no note "${key ?? id}". query_notes list shows an item's notes.`);
      }
      if (first) await deleteNotes(tx, await findItem(db, first.itemId), notes);
      return notes.length;
    },
    (id) => id,
  );
  return { deleted: done.reduce((sum, count) => sum + count, 0), notFound: absent, ...rest };
}

export const manageNotes = defineTool({
  name: 'manage_notes',
  description:
    "Write or delete the notes that gates require. role defaults to the schema's. append adds a dated entry.",
  effect: 'destructive',
  args: ARGS,
  required: ['operation'],
  aliases: { noteIds: 'ids' },
  operations: { upsert: ['notes'], delete: ['ids', 'itemId', 'key'] },
  run: (call, args) => call.write((tx) => (args.operation === 'upsert' ? upsert : remove)(tx, args), { replies: true }),
});
