import { freeformOf } from '../../../rules/model/freeform.ts';
import { type Item, phaseOf } from '../../../rules/model/item.ts';
import { blankState, markImported, roundOf, touch } from '../../../rules/model/state.ts';
import { insertEntry } from '../../../store/history/history.ts';
import { newIdentity } from '../../../store/items/items.ts';
import { newRowId, saveNote } from '../../../store/items/notes.ts';
import { blankItem, insertItem, placeBelow } from '../../../store/items/writes.ts';
import { addAlias, keptIdentity } from '../../../store/transfer/imports.ts';
import type { Tx } from '../../../work/call/call.ts';
import type { Format, PlannedItem, PlannedNote } from '../source/plan.ts';
import { digest, type Seen } from './baseline.ts';

/** The transaction of an import, with all that it has to tell. */
export type ImportTx = Tx & { warnings: string[] };

/** Counts one more of `total` as done. */
export type Tick = (total: number) => void;

/** One planned item on its way in. */
export interface Arrival {
  planned: PlannedItem;
  id: string;
  seen: Seen;
  isNew: boolean;
  /** What this import changed in an item that was here already. */
  changed: string[];
  /** It has met a gate here, so the source no longer decides its status or its gates. */
  worked(): Promise<boolean>;
}

export interface Brought {
  arrivals: Map<string, Arrival>;
  /** The keys of the items that were deleted here. */
  gone: Set<string>;
}

export const fieldsOf = (planned: PlannedItem) =>
  ({
    title: planned.title,
    description: planned.description || null,
    summary: planned.summary ?? '',
    priority: planned.priority ?? 'medium',
    complexity: planned.complexity ?? null,
    metadata: planned.metadata ? freeformOf(planned.metadata) : null,
    type: planned.type || null,
    tags: planned.tags ?? [],
    traits: planned.traits ?? [],
    properties: planned.properties ?? null,
    requiresVerification: planned.requiresVerification ?? false,
  }) satisfies Partial<Item>;

type Status = Pick<Item, 'role' | 'previousRole' | 'outcome' | 'statusLabel'>;

export const statusOf = ({ role, previousRole, cancelled, page, statusLabel }: PlannedItem): Status => ({
  role,
  previousRole: role === 'blocked' ? (previousRole ?? 'queue') : null,
  outcome: role !== 'terminal' || page ? null : cancelled ? 'cancelled' : 'done',
  statusLabel: statusLabel || (role === 'terminal' && cancelled ? 'cancelled' : null),
});

export const statusDigest = (status: Status): string | undefined =>
  digest([status.role, status.previousRole, status.outcome, status.statusLabel]);

export const noteDigest = (note?: Pick<PlannedNote, 'role' | 'body'>): string | undefined =>
  digest(note && [note.role, note.body]);

export async function bringNote({ db }: Tx, item: Item, note: PlannedNote): Promise<void> {
  const createdAt = note.createdAt ?? item.createdAt;
  await saveNote(db, {
    ...note,
    id: newRowId(),
    itemId: item.id,
    author: note.author ?? null,
    writtenIn: phaseOf(item),
    round: roundOf(item),
    createdAt,
    modifiedAt: note.modifiedAt ?? createdAt,
  });
}

export async function bringAliases({ db }: Tx, { sourceId, aliases = [] }: PlannedItem, id: string): Promise<void> {
  for (const alias of [sourceId, ...aliases]) if (alias) await addAlias(db, alias, id);
}

/** Writes an item that the store has not seen, in the state that it brings. */
export async function bringItem(
  tx: Tx,
  planned: PlannedItem,
  parent: Item | undefined,
  format: Format,
): Promise<{ item: Item; seen: Seen }> {
  const { db } = tx;
  const [fields, status] = [fieldsOf(planned), statusOf(planned)];
  const createdAt = planned.createdAt ?? planned.modifiedAt ?? db.now;
  const modifiedAt = planned.modifiedAt ?? createdAt;
  const kept = planned.uuid ? await keptIdentity(db, planned.uuid.toLowerCase()) : undefined;
  const item = await insertItem(
    db,
    Object.assign(blankItem(createdAt), kept ?? (await newIdentity(db)), placeBelow(parent), fields, status, {
      modifiedAt,
      roleChangedAt: planned.roleChangedAt ?? modifiedAt,
      ...markImported(planned.role === 'queue' ? blankState() : touch(blankState()), format),
    }),
  );
  const seen: Seen = { status: statusDigest(status), parent: digest(item.parentId) };
  for (const [field, value] of Object.entries(fields)) seen[field] = digest(value);
  await bringAliases(tx, planned, item.id);
  for (const note of planned.notes ?? []) {
    await bringNote(tx, item, note);
    seen[`note ${note.key}`] = noteDigest(note);
  }
  for (const { at = createdAt, actor = null, ...move } of planned.moves ?? []) {
    const detail = { ...move, imported: format };
    await insertEntry(db, { at, itemId: item.id, kind: 'moved', actor, config: tx.call.loaded.fingerprint, detail });
  }
  return { item, seen };
}
