import type { Entry, EntryKind, NewEntry } from '../../rules/history/entry.ts';
import type { Write } from '../../rules/history/write.ts';
import type { Actor } from '../../rules/model/actor.ts';
import type { Item } from '../../rules/model/item.ts';
import { under } from '../items/items.ts';
import type { Param } from '../sql/db.ts';
import { allOf, type Clause, count, type Db } from '../sql/db.ts';
import { ownerInReach } from '../sql/reach.ts';

/** The kind of an entry that has nothing to tell: it only holds writes that no other entry of its item took. */
const ADJUSTED = 'adjusted';

type Row = Omit<NewEntry, 'kind'> & { kind: EntryKind | typeof ADJUSTED };

export async function insertEntry(db: Db, entry: Row, writes?: readonly Write[]): Promise<void> {
  await db.send(
    'INSERT INTO history (at, item_id, kind, actor, config, detail, writes) VALUES (?, ?, ?, ?, ?, ?, ?)',
    entry.at,
    entry.itemId,
    entry.kind,
    entry.actor && JSON.stringify(entry.actor),
    entry.config,
    JSON.stringify(entry.detail),
    writes ? JSON.stringify(writes) : null,
  );
}

/** Ends a transaction's history: a move can change its parent too, with nothing to say about it. */
export async function insertAdjustments(db: Db, actor: Actor | null, config: string): Promise<void> {
  for (const [itemId, writes] of db.unrecorded ?? [])
    await insertEntry(db, { at: db.now, itemId, kind: ADJUSTED, actor, config, detail: {} }, writes);
}

const TOLD = `history WHERE kind <> '${ADJUSTED}'`;

/** Every reader comes through here, and none is given what is kept only for repeating. `rest` must select only `K`. */
export async function selectEntries<K extends EntryKind>(
  db: Db,
  rest: string,
  ...params: Param[]
): Promise<Entry<K>[]> {
  const rows = await db.all<Entry<K> & { actor: string | null; detail: string }>(
    `SELECT n, at, item_id AS "itemId", kind, actor, config, detail FROM ${TOLD} AND ${rest}`,
    ...params,
  );
  return rows.map((row) => ({ ...row, actor: JSON.parse(row.actor ?? 'null'), detail: JSON.parse(row.detail) }));
}

interface HistoryFilter<K extends EntryKind = EntryKind> {
  itemId?: string;
  /** The item and all that is under it. */
  tree?: Item;
  kind?: K;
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
export function entries<K extends EntryKind>(
  db: Db,
  filter: HistoryFilter<K>,
  limit: number,
  offset = 0,
): Promise<Entry<K>[]> {
  const { sql, params } = conditionOf(db, filter);
  return selectEntries(db, `${sql} ORDER BY n DESC LIMIT ? OFFSET ?`, ...params, limit, offset);
}

/** Counts no further than `most`, so that a long history costs no more than a short one. */
export function countEntries(db: Db, filter: HistoryFilter, most: number): Promise<number> {
  const { sql, params } = conditionOf(db, filter);
  return count(db, `SELECT count(*) AS total FROM (SELECT 1 FROM ${TOLD} AND ${sql} LIMIT ?) found`, ...params, most);
}
