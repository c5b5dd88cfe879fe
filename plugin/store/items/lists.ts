import { isRecord, keysOf } from '../../rules/model/freeform.ts';
import type { Freeform, Item, Priority, Role } from '../../rules/model/item.ts';
import { ANY_OF, allOf, type Clause, count, type Db, type Param } from '../sql/db.ts';
import { inReach } from '../sql/reach.ts';
import { under } from './items.ts';
import { selectItems, selection } from './rows.ts';

const TIME_FILTERS = {
  createdAfter: 'i.created_at > ?',
  createdBefore: 'i.created_at < ?',
  modifiedAfter: 'i.modified_at > ?',
  modifiedBefore: 'i.modified_at < ?',
  roleChangedAfter: 'i.role_changed_at > ?',
  roleChangedBefore: 'i.role_changed_at < ?',
};

export interface Filter extends Partial<Record<keyof typeof TIME_FILTERS, number>> {
  itemId?: string;
  /** `null` asks for the items at the top. */
  parent?: Pick<Item, 'id' | 'children'> | null;
  ancestor?: Item;
  depth?: number;
  role?: Role;
  open?: boolean;
  /** Open, or finished over a child that is not, as an import can leave it. */
  holdsOpenWork?: boolean;
  priority?: Priority;
  type?: string;
  /** Any one of them. */
  tags?: string[];
  complexityMax?: number;
  claimStatus?: 'claimed' | 'unclaimed' | 'expired';
  metadata?: Record<string, unknown>;
  deleted?: boolean;
}

const SORTS = {
  title: 'lower(i.title)',
  priority: "CASE i.priority WHEN 'high' THEN 3 WHEN 'medium' THEN 2 ELSE 1 END",
  complexity: 'COALESCE(i.complexity, 0)',
  createdAt: 'i.created_at',
  modifiedAt: 'i.modified_at',
};

export const SORT_KEYS = Object.keys(SORTS) as (keyof typeof SORTS)[];

interface Page {
  limit: number;
  offset?: number;
  sortBy?: keyof typeof SORTS;
  sortOrder?: 'asc' | 'desc';
}

const CLAIMS = {
  claimed: 'i.claimed_by IS NOT NULL AND i.claim_expires_at > ?',
  expired: 'i.claimed_by IS NOT NULL AND i.claim_expires_at <= ?',
  unclaimed: '(i.claimed_by IS NULL OR i.claim_expires_at <= ?)',
};

function contains(value: unknown, wanted: unknown): boolean {
  if (Array.isArray(value)) return [wanted].flat().every((part) => value.some((entry) => contains(entry, part)));
  if (!isRecord(value))
    return value !== undefined && !isRecord(wanted) && !Array.isArray(wanted) && String(value) === String(wanted);
  if (!isRecord(wanted)) return false;
  return Object.entries(wanted).every(([key, part]) => contains(value[key], part));
}

/** Metadata may be any text, so it is matched here and not in SQL. */
async function withMetadata(db: Db, others: Clause, wanted: Record<string, unknown>): Promise<string[]> {
  const rows = await db.all<{ id: string; metadata: string }>(
    `SELECT i.id, i.metadata FROM items i WHERE ${others.sql} AND i.metadata IS NOT NULL`,
    ...others.params,
  );
  return rows.filter((row) => contains(keysOf(JSON.parse(row.metadata) as Freeform), wanted)).map((row) => row.id);
}

/** The filter as a condition on `items i`. */
export async function conditionOf(db: Db, filter: Filter): Promise<Clause> {
  const clauses: Clause[] = [{ sql: `i.deleted_at IS ${filter.deleted ? 'NOT ' : ''}NULL`, params: [] }];
  const add = (sql: string, value: Param | undefined): void => {
    if (value !== undefined) clauses.push({ sql, params: [value] });
  };
  if (db.roots) clauses.push(inReach(db));
  if (filter.parent === null) clauses.push({ sql: 'i.parent_id IS NULL', params: [] });
  if (filter.open) clauses.push({ sql: "i.role <> 'terminal'", params: [] });
  if (filter.holdsOpenWork) clauses.push({ sql: "(i.role <> 'terminal' OR i.open_children > 0)", params: [] });
  if (filter.ancestor) clauses.push(under(filter.ancestor));
  add('i.id = ?', filter.itemId);
  add('i.parent_id = ?', filter.parent?.id);
  add('i.depth = ?', filter.depth);
  // The concatenation keeps the planner off the role indexes, which span the store, where a subtree is narrower.
  add(filter.parent || filter.ancestor ? "i.role || '' = ?" : 'i.role = ?', filter.role);
  add('i.priority = ?', filter.priority);
  add('i.type = ?', filter.type);
  add('i.complexity <= ?', filter.complexityMax);
  for (const [name, sql] of Object.entries(TIME_FILTERS)) add(sql, filter[name as keyof typeof TIME_FILTERS]);
  if (filter.claimStatus) add(CLAIMS[filter.claimStatus], db.now);
  if (filter.tags?.length) {
    const tags = JSON.stringify(filter.tags.map((tag) => tag.toLowerCase()));
    add(`i.id IN (SELECT item_id FROM item_tags WHERE tag IN ${ANY_OF})`, tags);
  }
  if (filter.metadata)
    add(`i.id IN ${ANY_OF}`, JSON.stringify(await withMetadata(db, allOf(clauses), filter.metadata)));
  return allOf(clauses);
}

/** Counting rows grows with the store, so the common filters are answered from counts that are kept. */
async function totalOf(db: Db, filter: Filter, where: Clause): Promise<number> {
  const used = Object.keys(filter).filter((key) => filter[key as keyof Filter] !== undefined);
  if (filter.parent && used.length === 1) return filter.parent.children;
  const tallied = (['role', 'priority', 'type'] as const).filter((key) => used.includes(key));
  if (db.roots || tallied.length < used.length)
    return count(db, `SELECT count(*) AS total FROM items i WHERE ${where.sql}`, ...where.params);
  const tests = tallied.map((key) => `AND ${key} = ?`).join(' ');
  return count(
    db,
    `SELECT sum(total) AS total FROM tallies WHERE total > 0 ${tests}`,
    ...tallied.map((key) => filter[key] ?? null),
  );
}

const LISTED = [
  'id',
  'parentId',
  'title',
  'role',
  'statusLabel',
  'priority',
  'depth',
  'tags',
  'type',
  'traits',
  'path',
  'children',
] as const;

export type Listed = Pick<Item, (typeof LISTED)[number]>;

export async function listItems(db: Db, filter: Filter, page: Page): Promise<{ items: Listed[]; total: number }> {
  const where = await conditionOf(db, filter);
  const order = page.sortOrder === 'asc' ? 'ASC' : 'DESC';
  const rows = await db.all<Omit<Listed, 'tags' | 'traits'> & { tags: string; traits: string }>(
    `SELECT ${selection(LISTED)} FROM items i WHERE ${where.sql}
     ORDER BY ${SORTS[page.sortBy ?? 'createdAt']} ${order}, i.n ${order} LIMIT ? OFFSET ?`,
    ...where.params,
    page.limit,
    page.offset ?? 0,
  );
  const items = rows.map((row) => ({
    ...row,
    tags: JSON.parse(row.tags) as string[],
    traits: JSON.parse(row.traits) as string[],
  }));
  return { items, total: await totalOf(db, filter, where) };
}

/** These spell the conditions of partial indexes, which a query must repeat to use them. */
const STANDINGS = {
  stuck: "i.role <> 'terminal' AND (i.role = 'blocked' OR i.unmet > 0 OR i.held > 0)",
  active: "i.role IN ('work', 'review')",
  onHold: "i.role = 'blocked'",
  cascading: 'i.id IN (SELECT id FROM items WHERE pending_cascade IS NOT NULL)',
  awaiting: 'i.id IN (SELECT id FROM items WHERE awaiting IS NOT NULL)',
};

export const queuedParents = (db: Db): Promise<Item[]> =>
  selectItems(db, "WHERE i.deleted_at IS NULL AND i.role = 'queue' AND i.open_children > 0");

/** The items in a standing, and the open ones under any of `parents`. */
const orUnder = (standing: string, parents: string[]): Clause => ({
  sql: `i.id IN (SELECT i.id FROM items i WHERE i.deleted_at IS NULL AND ${standing}
    UNION SELECT d.id FROM items p CROSS JOIN items d WHERE p.id IN ${ANY_OF} AND d.role <> 'terminal'
      AND d.path <> '' AND d.path >= p.path || p.id || '/' AND d.path < p.path || p.id || '/~')`,
  params: [JSON.stringify(parents)],
});

/** Oldest first. The open items under the parents in `alsoUnder` count too. */
export async function itemsThatAre(
  db: Db,
  standing: keyof typeof STANDINGS,
  filter: Filter,
  page: Page,
  alsoUnder: string[] = [],
): Promise<{ items: Item[]; total: number }> {
  const stands = alsoUnder.length ? orUnder(STANDINGS[standing], alsoUnder) : { sql: STANDINGS[standing], params: [] };
  const { sql, params } = allOf([await conditionOf(db, filter), stands]);
  // Only `stuck` has an index in this order. For the others, `+ 0` stops a walk of the whole store by age.
  const age = standing === 'stuck' && !alsoUnder.length ? 'i.created_at' : 'i.created_at + 0';
  const offset = page.offset ?? 0;
  const window = `WHERE ${sql} ORDER BY ${age}, i.n LIMIT ? OFFSET ?`;
  const items = await selectItems(db, window, ...params, page.limit, offset);
  if (offset === 0 && items.length < page.limit) return { items, total: items.length };
  return { items, total: await count(db, `SELECT count(*) AS total FROM items i WHERE ${sql}`, ...params) };
}

export const tagsInUse = (db: Db): Promise<{ tag: string; count: number }[]> => {
  const { sql, params } = inReach(db);
  return db.all(
    `SELECT t.tag, count(*) AS count FROM item_tags t JOIN items i ON i.id = t.item_id
     WHERE i.deleted_at IS NULL AND ${sql} GROUP BY t.tag ORDER BY count(*) DESC, t.tag`,
    ...params,
  );
};
