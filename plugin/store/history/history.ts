import type { Actor } from '../../rules/model/actor.ts';
import type { Item } from '../../rules/model/item.ts';
import { under } from '../items/items.ts';
import { allOf, type Clause, count, type Db } from '../sql/db.ts';
import { ownerInReach } from '../sql/reach.ts';

export const ENTRY_KINDS = [
  'created',
  'updated',
  'deleted',
  'restored',
  'imported',
  'moved',
  'refused',
  'cascade',
  'note',
  'note-deleted',
  'note-renamed',
  'dependency',
  'dependency-removed',
  'check',
  'approved',
  'rejected',
  'override',
  'refill',
  'claimed',
  'released',
  'config',
  'root-config',
  'plan',
  'autopilot',
  'hand-back',
  'token',
] as const;

export type EntryKind = (typeof ENTRY_KINDS)[number];

export interface Entry {
  n: number;
  at: number;
  itemId: string | null;
  kind: EntryKind;
  actor: Actor | null;
  /** The config's fingerprint. */
  config: string;
  detail: Record<string, unknown>;
}

export async function insertEntry(db: Db, entry: Omit<Entry, 'n'>): Promise<void> {
  await db.send(
    'INSERT INTO history (at, item_id, kind, actor, config, detail) VALUES (?, ?, ?, ?, ?, ?)',
    entry.at,
    entry.itemId,
    entry.kind,
    entry.actor && JSON.stringify(entry.actor),
    entry.config,
    JSON.stringify(entry.detail),
  );
}

interface HistoryFilter {
  itemId?: string;
  /** The item and all that is under it. */
  tree?: Item;
  kind?: EntryKind;
  since?: number;
}

function conditionOf(db: Db, { itemId, tree, kind, since }: HistoryFilter): Clause {
  const clauses: Clause[] = [ownerInReach(db, 'history.item_id')];
  if (itemId) clauses.push({ sql: 'item_id = ?', params: [itemId] });
  if (tree) {
    const { sql, params } = under(tree);
    clauses.push({
      sql: `item_id IN (SELECT i.id FROM items i WHERE i.id = ? OR (${sql}))`,
      params: [tree.id, ...params],
    });
  }
  const byKind = itemId || tree || kind === 'created' ? "kind || '' = ?" : "kind = ? AND kind <> 'created'";
  if (kind) clauses.push({ sql: byKind, params: [kind] });
  if (since !== undefined) clauses.push({ sql: 'at >= ?', params: [since] });
  return allOf(clauses);
}

/** Newest first. */
export async function entries(db: Db, filter: HistoryFilter, limit: number, offset = 0): Promise<Entry[]> {
  const { sql, params } = conditionOf(db, filter);
  const rows = await db.all<Omit<Entry, 'actor' | 'detail'> & { actor: string | null; detail: string }>(
    `SELECT n, at, item_id AS "itemId", kind, actor, config, detail FROM history WHERE ${sql} ORDER BY n DESC LIMIT ? OFFSET ?`,
    ...params,
    limit,
    offset,
  );
  return rows.map((row) => ({
    ...row,
    actor: row.actor === null ? null : (JSON.parse(row.actor) as Actor),
    detail: JSON.parse(row.detail) as Entry['detail'],
  }));
}

/** Counts no further than `most`, so that a long history costs no more than a short one. */
export function countEntries(db: Db, filter: HistoryFilter, most: number): Promise<number> {
  const { sql, params } = conditionOf(db, filter);
  return count(db, `SELECT count(*) AS total FROM (SELECT 1 FROM history WHERE ${sql} LIMIT ?) found`, ...params, most);
}
