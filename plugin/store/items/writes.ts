import { unusual } from '../../rules/history/write.ts';
import { hasReached, type Item, pathBelow, phaseOf, type Threshold } from '../../rules/model/item.ts';
import { blankState } from '../../rules/model/state.ts';
import type { Db } from '../sql/db.ts';
import { wrote } from '../sql/db.ts';
import { under } from './items.ts';
import { columnOf, type Field, insertRow, paramOf, selectItems, urgencyOf } from './rows.ts';

/**
 * Every write of an item goes through here, which keeps the derived data in step: tallies, tags, the text index,
 * child counts, unmet blockers and holds. That is what lets a read cost the same in a store of any size.
 */

export type Patch = Partial<
  Omit<Item, 'n' | 'id' | 'uuid' | 'path' | 'depth' | 'children' | 'openChildren' | 'unmet' | 'held'>
>;

type Row = Omit<Item, 'n'>;

const isLive = (item: Row): boolean => item.deletedAt === null;
const isOpen = (item: Row): boolean => isLive(item) && item.role !== 'terminal';

/** Whether it holds back all that is under it. */
const holds = (item: Pick<Item, 'role' | 'unmet'>): boolean => item.role === 'blocked' || item.unmet > 0;

export const placeBelow = (parent?: Item): Pick<Item, 'parentId' | 'path' | 'depth' | 'held'> =>
  parent
    ? {
        parentId: parent.id,
        path: pathBelow(parent),
        depth: parent.depth + 1,
        held: parent.held + Number(holds(parent)),
      }
    : { parentId: null, path: '', depth: 0, held: 0 };

/** The fields of an item about which nothing has been said. */
export const blankItem = (now: number): Omit<Item, 'n' | 'id' | 'uuid' | 'title'> => ({
  description: null,
  summary: '',
  role: 'queue',
  previousRole: null,
  outcome: null,
  statusLabel: null,
  priority: 'medium',
  complexity: null,
  type: null,
  tags: [],
  traits: [],
  metadata: null,
  properties: null,
  requiresVerification: false,
  createdAt: now,
  modifiedAt: now,
  roleChangedAt: now,
  deletedAt: null,
  pendingCascade: null,
  awaiting: null,
  claimedBy: null,
  claimedAt: null,
  claimExpiresAt: null,
  children: 0,
  openChildren: 0,
  unmet: 0,
  // Last, because V8 is slow to add fields to an object that began as a copy.
  ...blankState(),
  ...placeBelow(),
});

async function tally(db: Db, item: Row, by: number): Promise<void> {
  if (!isLive(item)) return;
  await db.send(
    `INSERT INTO tallies (role, priority, type, total) VALUES (?, ?, ?, ?)
     ON CONFLICT (role, priority, type) DO UPDATE SET total = tallies.total + excluded.total`,
    item.role,
    item.priority,
    item.type ?? '',
    by,
  );
}

async function countInParent(db: Db, parentId: string | null, children: number, open: number): Promise<void> {
  if (parentId === null || (children === 0 && open === 0)) return;
  const sql = 'UPDATE items SET children = children + ?, open_children = open_children + ? WHERE id = ?';
  await db.send(sql, children, open, parentId);
}

async function indexTags(db: Db, id: string, before: string[], after: string[]): Promise<void> {
  for (const tag of before) await db.send('DELETE FROM item_tags WHERE tag = ? AND item_id = ?', tag.toLowerCase(), id);
  for (const tag of after) {
    await db.send('INSERT INTO item_tags (tag, item_id) VALUES (?, ?) ON CONFLICT DO NOTHING', tag.toLowerCase(), id);
  }
}

const indexText = (db: Db, item: Item): Promise<void> =>
  db.text.put('item', item.n, item.title, `${item.summary}\n${item.description ?? ''}`);

async function shiftHolds(db: Db, item: Pick<Item, 'id' | 'path'>, by: number): Promise<void> {
  const { sql, params } = under(item, 'path');
  if (by !== 0) await db.send(`UPDATE items SET held = held + ? WHERE ${sql}`, by, ...params);
}

/** Counts one more or one fewer unmet blocker on an item. Says whether that was its last. */
export async function shiftUnmet(db: Db, id: string, by: 1 | -1): Promise<boolean> {
  const [after] = await db.all<Pick<Item, 'id' | 'path' | 'role' | 'unmet'>>(
    'UPDATE items SET unmet = unmet + ? WHERE id = ? RETURNING id, path, role, unmet',
    by,
    id,
  );
  if (!after) return false;
  await shiftHolds(db, after, Number(holds(after)) - Number(holds({ ...after, unmet: after.unmet - by })));
  return after.unmet === 0;
}

export const isUnmet = (blocker: Row, unblockAt: Threshold | null): boolean =>
  isLive(blocker) && !hasReached(blocker, unblockAt);

async function tellDependents(db: Db, before: Item, after: Item): Promise<string[]> {
  if (phaseOf(before) === phaseOf(after) && isLive(before) === isLive(after)) return [];
  const links = await db.all<{ id: string; unblockAt: Threshold | null }>(
    `SELECT target_id AS id, unblock_at AS "unblockAt" FROM dependencies WHERE source_id = ? AND type <> 'RELATES_TO'`,
    after.id,
  );
  const freed: string[] = [];
  for (const { id, unblockAt } of links) {
    const unmet = isUnmet(after, unblockAt);
    if (unmet !== isUnmet(before, unblockAt) && (await shiftUnmet(db, id, unmet ? 1 : -1))) freed.push(id);
  }
  return freed;
}

async function carrySubtree(db: Db, before: Item, after: Item): Promise<void> {
  const { sql, params } = under(before, 'path');
  await db.send(
    `UPDATE items SET path = ? || substr(path, ?), depth = depth + ?, held = held + ? WHERE ${sql}`,
    pathBelow(after),
    pathBelow(before).length + 1,
    after.depth - before.depth,
    after.held - before.held,
    ...params,
  );
}

export async function insertItem(db: Db, row: Row): Promise<Item> {
  const item = await insertRow(db, row);
  const { path, depth, held } = row;
  wrote(db, item.id, { created: unusual(row, Object.assign(blankItem(db.now), { id: item.id, path, depth, held })) });
  await tally(db, item, 1);
  await countInParent(db, item.parentId, Number(isLive(item)), Number(isOpen(item)));
  await indexTags(db, item.id, [], item.tags);
  await indexText(db, item);
  return item;
}

/**
 * Writes a patch to an item that was read in this transaction, and updates that object too.
 * Returns the ids of the items that no longer wait for any blocker.
 */
export async function updateItem(db: Db, item: Item, patch: Patch): Promise<string[]> {
  const before = { ...item };
  const moved = patch.parentId !== undefined && patch.parentId !== item.parentId;
  const [parent] = moved && patch.parentId ? await selectItems(db, 'WHERE i.id = ?', patch.parentId) : [];
  const change = moved ? { ...patch, ...placeBelow(parent) } : patch;
  Object.assign(item, change);
  const fields = (Object.keys(change) as Field[]).filter((field) => item[field] !== before[field]);
  if (fields.length === 0) return [];
  wrote(db, item.id, {
    set: Object.fromEntries(fields.filter((field) => field in patch).map((field) => [field, item[field]])),
  });
  const changed = (...names: Field[]): boolean => names.some((name) => fields.includes(name));

  const sets = fields.map((field) => `${columnOf(field)} = ?`);
  const params = fields.map((field) => paramOf(item, field));
  if (changed('priority', 'complexity')) {
    sets.push('urgency = ?');
    params.push(urgencyOf(item));
  }
  // The counts may have moved since the item was read, so they are read back.
  const [counts] = await db.all<Pick<Item, 'children' | 'openChildren' | 'unmet' | 'held'>>(
    `UPDATE items SET ${sets.join(', ')} WHERE n = ? RETURNING children, open_children AS "openChildren", unmet, held`,
    ...params,
    item.n,
  );
  Object.assign(item, counts);

  if (changed('role', 'priority', 'type', 'deletedAt')) {
    await tally(db, before, -1);
    await tally(db, item, 1);
  }
  if (changed('tags')) await indexTags(db, item.id, before.tags, item.tags);
  if (changed('title', 'summary', 'description')) await indexText(db, item);
  const [wasLive, wasOpen, live, open] = [
    Number(isLive(before)),
    Number(isOpen(before)),
    Number(isLive(item)),
    Number(isOpen(item)),
  ];
  if (moved) {
    await countInParent(db, before.parentId, -wasLive, -wasOpen);
    await countInParent(db, item.parentId, live, open);
    await carrySubtree(db, before, item);
  } else {
    await countInParent(db, item.parentId, live - wasLive, open - wasOpen);
  }
  await shiftHolds(db, item, Number(holds(item)) - Number(holds({ role: before.role, unmet: item.unmet })));
  return tellDependents(db, before, item);
}
