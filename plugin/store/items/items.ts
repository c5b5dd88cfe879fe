import { randomUUID } from 'node:crypto';
import { ancestorIds, type Item, isPage, pathBelow } from '../../rules/model/item.ts';
import type { ChildOutcomes } from '../../rules/moves/cascade.ts';
import { invalid, notFound } from '../../rules/text/fault.ts';
import { clip, label, some } from '../../rules/text/text.ts';
import { ANY_OF, type Clause, count, type Db, one } from '../sql/db.ts';
import { inReach, isInReach } from '../sql/reach.ts';
import { STATE_HAS, selectItems } from './rows.ts';

export async function itemById(db: Db, id: string): Promise<Item> {
  const [item] = await selectItems(db, 'WHERE i.id = ?', id);
  if (!item) throw notFound(`No item has the id ${id}.`);
  return item;
}

/** Also those out of the caller's reach, so they are for judging and not for showing. */
export const itemsAnywhere = async (db: Db, ids: string[]): Promise<Item[]> =>
  ids.length ? selectItems(db, `WHERE i.id IN ${ANY_OF} ORDER BY i.depth, i.n`, JSON.stringify(ids)) : [];

/** Shallowest first. */
export const itemsById = async (db: Db, ids: string[]): Promise<Item[]> =>
  (await itemsAnywhere(db, ids)).filter((item) => isInReach(db, item));

export const ancestorsOf = (db: Db, item: Pick<Item, 'path'>): Promise<Item[]> => itemsById(db, ancestorIds(item));

async function candidates(db: Db, ref: string, deleted?: boolean): Promise<Item[]> {
  const { sql, params } = inReach(db);
  const exact = await selectItems(db, `WHERE i.id = ? AND ${sql}`, ref, ...params);
  if (exact.length) return exact;
  const named = await selectItems(
    db,
    `JOIN aliases a ON a.item_id = i.id WHERE a.alias = ? AND ${sql}
     ORDER BY i.deleted_at IS NOT NULL, i.role = 'terminal', i.n LIMIT 20`,
    ref,
    ...params,
  );
  const absent = named.length > 1 ? await db.absentPlans?.() : undefined;
  const inFile = named.filter((item) => !ancestorIds(item).some((id) => absent?.includes(id)));
  const aliased = inFile.length ? inFile : named;
  // Every plan has its own T001. Where only one of them is open, that is the one being worked on.
  const open = aliased.filter((item) => item.deletedAt === null && item.role !== 'terminal');
  if (open.length && !deleted) return open;
  if (aliased.length || !/^[0-9a-f-]{4,36}$/.test(ref)) return aliased;
  return selectItems(db, `WHERE i.uuid >= ? AND i.uuid < ? AND ${sql} LIMIT 20`, ref, `${ref}~`, ...params);
}

/** Each item with the longer form of `ref` that it answers to, such as `001-login/T014`. */
async function choices(db: Db, ref: string, items: Item[]): Promise<string[]> {
  const aliases = await db.all<{ alias: string; id: string }>(
    `SELECT alias, item_id AS id FROM aliases WHERE item_id IN ${ANY_OF}`,
    JSON.stringify(items.map(({ id }) => id)),
  );
  return items.map((item) => {
    const longer = aliases.find(({ alias, id }) => id === item.id && alias.endsWith(`/${ref.toLowerCase()}`))?.alias;
    return longer ? `${longer.slice(0, -ref.length)}${ref} (${label(item)})` : label(item);
  });
}

/** By its id, its UUID, a prefix of that, or the id that it had before an import. */
export async function findItem(db: Db, ref: string, options: { deleted?: boolean } = {}): Promise<Item> {
  const found = await candidates(db, ref.trim().toLowerCase(), options.deleted);
  const live = found.filter((item) => item.deletedAt === null);
  const [item, ...others] = live.length && !options.deleted ? live : found;
  if (!item) {
    throw notFound(
      `No item has the id "${clip(ref, 60)}". Give an id, or 4 or more of its first characters; a search finds ids.`,
    );
  }
  if (others.length)
    throw invalid(`"${ref}" is ambiguous. It could be ${some(await choices(db, ref.trim(), [item, ...others]), 10)}.`);
  if (item.deletedAt !== null && !options.deleted) {
    throw notFound(`Item ${label(item)} was deleted. manage_items restore brings it back.`);
  }
  return item;
}

/** A UUID whose first 8 characters no item has. */
export async function newIdentity(db: Db): Promise<{ id: string; uuid: string }> {
  for (;;) {
    const uuid = randomUUID();
    const id = uuid.slice(0, 8);
    if (!(await one(db, 'SELECT 1 FROM items WHERE uuid >= ? AND uuid < ?', id, `${id}~`))) return { id, uuid };
  }
}

/** All that is under an item, as a range of the path index. */
export const under = (item: Pick<Item, 'path' | 'id'>, path = 'i.path'): Clause => ({
  sql: `${path} <> '' AND ${path} >= ? AND ${path} < ?`,
  params: [pathBelow(item), `${pathBelow(item)}~`],
});

/** Parents come before their children. */
export function descendantsOf(db: Db, item: Item, options: { deleted?: boolean } = {}): Promise<Item[]> {
  const { sql, params } = under(item);
  const live = options.deleted ? '' : 'AND i.deleted_at IS NULL';
  return selectItems(db, `WHERE ${sql} ${live} ORDER BY i.depth, i.n`, ...params);
}

export function deepestUnder(db: Db, item: Item): Promise<number> {
  const { sql, params } = under(item);
  return count(db, `SELECT max(i.depth) AS total FROM items i WHERE ${sql}`, ...params);
}

/** Deleted ones too. Parents come before their children. */
export const everyItem = (db: Db): Promise<Item[]> => selectItems(db, 'ORDER BY i.depth, i.n');

/** All that the caller can see. Parents come before their children. */
export function liveItems(db: Db): Promise<Item[]> {
  const { sql, params } = inReach(db);
  return selectItems(db, `WHERE i.deleted_at IS NULL AND ${sql} ORDER BY i.depth, i.n`, ...params);
}

export const itemsByNumber = (db: Db, numbers: number[]): Promise<Item[]> =>
  selectItems(db, `WHERE i.n IN (SELECT CAST(value AS BIGINT) FROM ${ANY_OF} wanted)`, JSON.stringify(numbers));

/** Expired ones too. */
export const itemsClaimedBy = (db: Db, actorId: string): Promise<Item[]> =>
  selectItems(db, 'WHERE i.claimed_by = ?', actorId);

export const itemsUnderClaim = (db: Db): Promise<Item[]> =>
  selectItems(db, 'WHERE i.claimed_by IS NOT NULL AND i.claim_expires_at > ? ORDER BY i.claimed_at', db.now);

export const itemsHeldByRuns = (db: Db): Promise<Item[]> =>
  selectItems(db, `WHERE i.deleted_at IS NULL AND i.role <> 'terminal' AND ${STATE_HAS.runHold} ORDER BY i.n`);

/** By its id or its UUID, if a cascade is pending for it. */
export async function cascadingItem(db: Db, id: string): Promise<Item | undefined> {
  const where = 'WHERE (i.id = ? OR i.uuid = ?) AND i.pending_cascade IS NOT NULL AND i.deleted_at IS NULL';
  return (await selectItems(db, where, id, id))[0];
}

/** The live children with these ids, or of these parents, each with its parent's id. */
export async function parentLinks(db: Db, known: 'id' | 'parent_id', ids: string[]) {
  if (ids.length === 0) return [];
  return db.all<{ id: string; parent: string }>(
    `SELECT id, parent_id AS parent FROM items WHERE ${known} IN ${ANY_OF} AND parent_id IS NOT NULL AND deleted_at IS NULL`,
    JSON.stringify(ids),
  );
}

export const openChildrenOf = (db: Db, id: string, limit: number): Promise<{ itemId: string; title: string }[]> =>
  db.all(
    `SELECT id AS "itemId", title FROM items WHERE parent_id = ? AND deleted_at IS NULL AND role <> 'terminal'
     ORDER BY urgency, created_at, n LIMIT ?`,
    id,
    limit,
  );

export const hasGrandchildren = async (db: Db, id: string): Promise<boolean> =>
  Boolean(await one(db, 'SELECT 1 FROM items WHERE parent_id = ? AND children > 0 LIMIT 1', id));

export async function childOutcomesOf(db: Db, parent: Item): Promise<ChildOutcomes> {
  const lost = await db.all<Pick<Item, 'id' | 'title' | 'role' | 'outcome' | 'deletedAt'>>(
    `SELECT id, title, role, outcome, deleted_at AS "deletedAt" FROM items
     WHERE parent_id = ? AND (deleted_at IS NOT NULL OR (role || '' = 'terminal' AND COALESCE(outcome, '') <> 'done'))
     ORDER BY created_at, n`,
    parent.id,
  );
  const notDone = lost.filter((child) => child.deletedAt === null);
  return {
    done: parent.children - parent.openChildren - notDone.length,
    cancelled: notDone.filter((child) => !isPage(child)),
    deleted: lost.filter((child) => child.deletedAt !== null && !isPage(child)),
    nested: await hasGrandchildren(db, parent.id),
  };
}
