/** The windows of items that the dashboard's board and tree show. */
import type { Item } from '../../rules/model/item.ts';
import { ANY_OF, allOf, type Clause, count, type Db } from '../sql/db.ts';
import { under } from './items.ts';
import { conditionOf, type Filter } from './lists.ts';
import { selectItems } from './rows.ts';

export const LANES = ['queue', 'work', 'review', 'blocked', 'done', 'cancelled'] as const;
export type Lane = (typeof LANES)[number];

export interface BoardFilter extends Pick<Filter, 'priority' | 'type' | 'tags' | 'claimStatus'> {
  top?: Item;
  terms?: string[];
  /** Asks for held items. The config decides on some: those in `ids`, and all that is under `parents`. */
  held?: { ids: string[]; parents: Item[] };
}

const plain = (sql: string): Clause => ({ sql, params: [] });
const among = (column: string, ids: string[]): Clause => ({
  sql: `${column} IN ${ANY_OF}`,
  params: [JSON.stringify(ids)],
});
const anyOf = (clauses: Clause[]): Clause => ({
  sql: `(${clauses.map(({ sql }) => `(${sql})`).join(' OR ')})`,
  params: clauses.flatMap(({ params }) => params),
});

function heldClauses({ ids, parents }: NonNullable<BoardFilter['held']>): Clause[] {
  const below: Clause = {
    sql: `i.id IN (SELECT d.id FROM items p CROSS JOIN items d WHERE p.id IN ${ANY_OF}
      AND d.path <> '' AND d.path >= p.path || p.id || '/' AND d.path < p.path || p.id || '/~')`,
    params: [JSON.stringify(parents.map(({ id }) => id))],
  };
  const own = plain("i.role = 'blocked' OR i.unmet > 0 OR i.held > 0 OR i.awaiting IS NOT NULL");
  return [plain("i.role <> 'terminal'"), anyOf([own, among('i.id', ids), below])];
}

async function boardCondition(db: Db, { top, terms, held, ...filter }: BoardFilter): Promise<Clause> {
  const clauses = [await conditionOf(db, filter), ...(held ? heldClauses(held) : [])];
  if (top) clauses.push(anyOf([among('i.id', [top.id]), under(top)]));
  if (terms?.length) {
    const found = (['words', 'substring'] as const).map((how) => {
      const { sql, params } = db.text.matching('item', terms, how);
      return { sql: `i.n IN (SELECT m.n FROM (${sql}) m)`, params };
    });
    clauses.push(anyOf([...found, among('i.id', terms)]));
  }
  return allOf(clauses);
}

const FINISHED: Partial<Record<Lane, string>> = {
  done: "i.role = 'terminal' AND i.outcome = 'done'",
  cancelled: "i.role = 'terminal' AND i.outcome = 'cancelled'",
};

/** Finished items come latest first. Open ones come most urgent first, with those that wait for others last. */
export async function laneWindow(
  db: Db,
  wanted: BoardFilter,
  lane: Lane,
  { offset, limit }: { offset: number; limit: number },
): Promise<{ items: Item[]; total: number }> {
  const finished = FINISHED[lane];
  const inLane = finished ? plain(finished) : { sql: 'i.role = ?', params: [lane] };
  const { sql, params } = allOf([await boardCondition(db, wanted), inLane]);
  const order = finished ? 'i.role_changed_at DESC, i.n DESC' : '(i.unmet + i.held > 0), i.urgency, i.created_at, i.n';
  // Only row numbers are sorted; the long texts are read for the window alone.
  const window = `SELECT i.n FROM items i WHERE ${sql} ORDER BY ${order} LIMIT ? OFFSET ?`;
  return {
    items: await selectItems(db, `WHERE i.n IN (${window}) ORDER BY ${order}`, ...params, limit, offset),
    total: await count(db, `SELECT count(*) AS total FROM items i WHERE ${sql}`, ...params),
  };
}

export type TreeNode = Pick<Item, 'id' | 'parentId' | 'path' | 'n' | 'children'>;

const nodes = (db: Db, { sql, params }: Clause): Promise<TreeNode[]> =>
  db.all(`SELECT i.id, i.parent_id AS "parentId", i.path, i.n, i.children FROM items i WHERE ${sql}`, ...params);

export const nodesMatching = async (db: Db, wanted: BoardFilter): Promise<TreeNode[]> =>
  nodes(db, await boardCondition(db, wanted));

export const nodesById = async (db: Db, ids: string[]): Promise<TreeNode[]> =>
  nodes(db, allOf([await boardCondition(db, {}), among('i.id', ids)]));

/** The items at the top, and the children of `parents`. */
export const nodesShown = async (db: Db, top: Item | undefined, parents: string[]): Promise<TreeNode[]> => {
  const first = top ? among('i.id', [top.id]) : plain('i.parent_id IS NULL');
  return nodes(db, allOf([await boardCondition(db, { top }), anyOf([first, among('i.parent_id', parents)])]));
};

/** The most used first. */
export async function facetsOf(db: Db, top: Item | undefined): Promise<{ tags: string[]; types: string[] }> {
  const { sql, params } = await boardCondition(db, { top });
  const values = async (column: string, from: string): Promise<string[]> => {
    const rows = await db.all<{ value: string }>(
      `SELECT ${column} AS value FROM ${from} WHERE ${sql} AND ${column} IS NOT NULL
       GROUP BY ${column} ORDER BY count(*) DESC, ${column} LIMIT 150`,
      ...params,
    );
    return rows.map(({ value }) => value);
  };
  return {
    tags: await values('t.tag', 'item_tags t JOIN items i ON i.id = t.item_id'),
    types: await values('i.type', 'items i'),
  };
}
