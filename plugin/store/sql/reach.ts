/** What a token that is limited to roots can see. Every read that finds items by a caller's words asks here. */
import type { Item } from '../../rules/model/item.ts';
import { ANY_OF, type Clause, type Db } from './db.ts';

export const limitedTo = (db: Db, roots: string[]): Db => ({ ...db, roots });

/** A root that has been moved under another item is out of reach, as its new ancestors would show through it. */
export const isInReach = ({ roots }: Db, { id, path }: Pick<Item, 'id' | 'path'>): boolean =>
  !roots || roots.includes(path.split('/')[0] || id);

/** The same as a condition on `items i`, or on another alias. */
export function inReach({ roots }: Db, i = 'i'): Clause {
  if (!roots) return { sql: '1 = 1', params: [] };
  const below = roots.map(() => ` OR (${i}.path <> '' AND ${i}.path >= ? AND ${i}.path < ?)`).join('');
  return {
    sql: `((${i}.parent_id IS NULL AND ${i}.id IN ${ANY_OF})${below})`,
    params: [JSON.stringify(roots), ...roots.flatMap((root) => [`${root}/`, `${root}/~`])],
  };
}

/** The same as a condition on a column that holds an item's id. */
export function ownerInReach(db: Db, column: string): Clause {
  const { sql, params } = inReach(db, 'r');
  return { sql: db.roots ? `EXISTS (SELECT 1 FROM items r WHERE r.id = ${column} AND ${sql})` : sql, params };
}

export async function idsInReach(db: Db, ids: string[]): Promise<Set<string>> {
  if (!db.roots) return new Set(ids);
  const rows = await db.all<Pick<Item, 'id' | 'path'>>(
    `SELECT id, path FROM items WHERE id IN ${ANY_OF}`,
    JSON.stringify(ids),
  );
  return new Set(rows.filter((row) => isInReach(db, row)).map(({ id }) => id));
}

/** Stands for the id of an item that is out of reach, where leaving it out would mislead. */
export const HIDDEN = '(another root)';

/** What belongs to no item is seen only with no limit. */
export const visibleTo = async (db: Db, itemId: string | null): Promise<boolean> =>
  !db.roots || (itemId !== null && (await idsInReach(db, [itemId])).has(itemId));
