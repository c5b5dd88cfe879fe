import { asText } from '../../rules/model/freeform.ts';
import type { Item } from '../../rules/model/item.ts';
import { unlessEmpty } from '../../rules/model/lists.ts';
import { importedFrom, isOverridden, lostGatesOf, waivedGates } from '../../rules/model/state.ts';
import { policyFor, TOP_LEVEL } from '../../rules/policy/policy.ts';
import { clip, isoTime } from '../../rules/text/text.ts';
import { ancestorsOf, itemById } from '../../store/items/items.ts';
import type { Listed } from '../../store/items/lists.ts';
import type { Db } from '../../store/sql/db.ts';
import type { Tx } from '../../work/call/call.ts';
import { typeWarning } from '../../work/items/fields.ts';
import { ROOM, textPage } from '../frame/fit.ts';
import { expectedNotes } from './notes.ts';

export const tagString = (item: Pick<Item, 'tags'>): string | undefined => item.tags.join(',') || undefined;

export const listed = (item: Listed): Record<string, unknown> => ({
  id: item.id,
  parentId: item.parentId ?? undefined,
  title: item.title,
  role: item.role,
  statusLabel: item.statusLabel ?? undefined,
  priority: item.priority,
  depth: item.depth,
  tags: tagString(item),
  type: item.type ?? undefined,
});

export async function breadcrumbs(db: Db, item: Pick<Item, 'id'> & Partial<Pick<Item, 'path'>>): Promise<object[]> {
  const path = item.path ?? (await itemById(db, item.id)).path;
  const ancestors = await ancestorsOf(db, { path });
  // A deep chain of long titles would not fit a reply: the titles give way, so that no ancestor is lost.
  const each = Math.floor(ROOM / 3 / ancestors.length);
  return ancestors.map(({ id, title, depth }) => ({
    id,
    title: title.length > each ? clip(title, each) : title,
    depth,
  }));
}

/** The three long fields page as one run of text: `bodyOffset` counts through each in turn. */
function longFields(item: Item, offset: number, room: number): Record<string, unknown> {
  const fields: Record<string, unknown> = {};
  let [start, left] = [0, room];
  for (const field of ['description', 'metadata', 'properties'] as const) {
    const text = asText(item[field]);
    const from = Math.max(0, offset - start);
    const page = textPage(text, from, left);
    if (page) fields[field] = page === text ? item[field] : page;
    if (from + page.length < text.length) return { ...fields, nextBodyOffset: start + from + page.length };
    start += text.length;
    left -= JSON.stringify(page).length;
  }
  return fields;
}

export function whole(
  item: Item,
  options: { bodyOffset?: number; includeTimestamps?: boolean; room?: number } = {},
): Record<string, unknown> {
  const short = {
    ...listed(item),
    uuid: item.uuid,
    summary: item.summary || undefined,
    complexity: item.complexity ?? undefined,
    traits: item.traits,
    requiresVerification: item.requiresVerification,
    previousRole: item.previousRole ?? undefined,
    outcome: item.outcome ?? undefined,
    overridden: isOverridden(item) || undefined,
    lostGates: lostGatesOf(item),
    waived: unlessEmpty(waivedGates(item)),
    imported: importedFrom(item),
    deleted: item.deletedAt === null ? undefined : true,
    ...(options.includeTimestamps && {
      createdAt: isoTime(item.createdAt),
      modifiedAt: isoTime(item.modifiedAt),
      roleChangedAt: isoTime(item.roleChangedAt),
    }),
  };
  const room = Math.max(1000, (options.room ?? ROOM) - JSON.stringify(short).length);
  return { ...short, ...longFields(item, options.bodyOffset ?? 0, room) };
}

/** An item that has just been made or changed, with the notes that it will be asked for. */
export function createdView(tx: Tx, item: Item, written: { key: string }[] = []): Record<string, unknown> {
  const policy = policyFor(tx.config, item, TOP_LEVEL);
  return {
    id: item.id,
    title: item.title,
    role: item.role,
    depth: item.depth,
    tags: tagString(item),
    schemaMatch: policy.schema !== undefined,
    expectedNotes: expectedNotes(policy.notes, written),
    warning: typeWarning(tx, item),
  };
}
