import type { Item, Note } from '../../rules/model/item.ts';
import { waitsOf } from '../../store/items/dependencies.ts';
import { itemsById } from '../../store/items/items.ts';
import { notesByItem } from '../../store/items/notes.ts';
import type { Db } from '../../store/sql/db.ts';
import { itemFetch, notePart } from './own-parts.ts';
import type { Part } from './part.ts';

export type Readable = (note: Note) => boolean;

/** What the work is for: each ancestor with its queue notes, nearest first. */
export async function ancestorParts(db: Db, item: Item, ancestors: Item[], readable: Readable): Promise<Part[]> {
  const notes = await notesByItem(db, ancestors, (note) => note.role === 'queue' && readable(note));
  const kind = {
    source: 'ancestors and their queue notes',
    fetch: { tool: 'query_items', args: { operation: 'get', itemId: item.id, includeAncestors: true } },
  };
  return ancestors.flatMap(({ id, title, description }) => [
    { source: `ancestor ${id}`, text: `${title}\n${description ?? ''}`.trim(), fetch: itemFetch(id), kind },
    ...(notes.get(id) ?? []).map((note) => notePart(note, `ancestor ${id} `, kind)),
  ]);
}

/** What it builds on: every blocker's summary, then their work notes. */
export async function blockerParts(db: Db, item: Item, readable: Readable): Promise<Part[]> {
  const ids = (await waitsOf(db, 'blocked', [item.id])).map(({ blocker }) => blocker);
  const blockers = await itemsById(db, ids);
  const notes = await notesByItem(db, blockers, (note) => note.role === 'work' && readable(note));
  const kind = {
    source: 'blockers and their work notes',
    fetch: { tool: 'query_dependencies', args: { itemId: item.id } },
  };
  return [
    ...blockers.map(({ id, title, summary, role, outcome }) => ({
      source: `blocker ${id} (${outcome ?? role})`,
      text: `${title}\n${summary}`.trim(),
      fetch: itemFetch(id),
      kind,
    })),
    ...blockers.flatMap(({ id }) => (notes.get(id) ?? []).map((note) => notePart(note, `blocker ${id} `, kind))),
  ];
}
