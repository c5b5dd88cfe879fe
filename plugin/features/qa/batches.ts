import { hasReached, type Item } from '../../rules/model/item.ts';
import { groupBy } from '../../rules/model/lists.ts';
import { type Wait, waitsOf } from '../../store/items/dependencies.ts';
import { ancestorsOf, descendantsOf, itemsAnywhere } from '../../store/items/items.ts';
import type { Db } from '../../store/sql/db.ts';
import { HIDDEN, isInReach } from '../../store/sql/reach.ts';

export interface Tree {
  root: Item;
  above: Item[];
  /** Parents come before their children. */
  below: Item[];
  /** The unmet dependencies of all of these. */
  waits: Wait[];
}

export interface Schedule {
  batches: Item[][];
  /** One task of each batch, each freed by the one before. */
  criticalPath: Item[];
  /** Tasks that no work in this tree will free, with the blocker or the item on hold that keeps each. */
  waiting: { task: Item; on: string }[];
}

/** An open item with nothing open under it. */
export const isTask = (item: Item): boolean => item.role !== 'terminal' && item.openChildren === 0;

/** What these items still wait for. Blockers from elsewhere are added to `known`. */
export async function unmetWaits(db: Db, known: Map<string, Item>): Promise<Wait[]> {
  const links = await waitsOf(db, 'blocked', [...known.keys()]);
  const outside = links.map(({ blocker }) => blocker).filter((id) => !known.has(id));
  for (const item of await itemsAnywhere(db, outside)) known.set(item.id, item);
  return links.filter(({ blocker, unblockAt }) => {
    const item = known.get(blocker);
    return item && !hasReached(item, unblockAt);
  });
}

export async function treeOf(db: Db, root: Item): Promise<Tree> {
  const above = await ancestorsOf(db, root);
  const below = await descendantsOf(db, root);
  const known = new Map([...above, root, ...below].map((item) => [item.id, item]));
  const waits = await unmetWaits(db, known);
  const shown = (wait: Wait): Wait =>
    isInReach(db, known.get(wait.blocker) ?? root) ? wait : { ...wait, blocker: HIDDEN };
  return { root, above, below, waits: waits.map(shown) };
}

/** Plays the plan through: each round finishes all that is free. A parent starts with one task and ends with all. */
export function scheduleOf({ root, above, below, waits }: Tree): Schedule {
  const items = [...above, root, ...below];
  const byId = new Map(items.map((item) => [item.id, item]));
  const children = groupBy(items, (item) => item.parentId ?? '');
  const dependents = groupBy(waits, (wait) => wait.blocker);
  const tasks = new Set(below.filter(isTask));
  const open = new Map(items.map((item) => [item.id, item.openChildren]));
  // An item is kept by its blockers, by its parent until that is free, and by itself while it is on hold.
  const keptBy = new Map(items.map(({ id, role }) => [id, new Set<Wait | string>(role === 'blocked' ? [id] : [])]));
  for (const wait of waits) keptBy.get(wait.blocked)?.add(wait);
  for (const { id } of items) keptBy.get(id)?.add('parent');

  const freedBy = new Map<Item, Item | undefined>();
  let free: Item[] = [];
  const release = (id: string, from: Wait | 'parent', by?: Item): void => {
    const [item, keepers] = [byId.get(id), keptBy.get(id)];
    if (!item || !keepers?.delete(from) || keepers.size) return;
    if (tasks.has(item)) free.push(item);
    freedBy.set(item, by);
    for (const child of children.get(id) ?? []) release(child.id, 'parent', by);
  };
  const started = new Set<Item>();
  const finish = (task: Item): void => {
    let done = true;
    for (let at: Item | undefined = task; at && (done || !started.has(at)); at = byId.get(at.parentId ?? '')) {
      started.add(at);
      for (const wait of dependents.get(at.id) ?? []) {
        if (done || wait.unblockAt === 'work') release(wait.blocked, wait, task);
      }
      if (!done || at.parentId === null) continue;
      const left = (open.get(at.parentId) ?? 0) - Number(at.role !== 'terminal');
      open.set(at.parentId, left);
      done = left === 0;
    }
  };

  release((above[0] ?? root).id, 'parent');
  const batches: Item[][] = [];
  while (free.length) {
    const batch = free.sort((a, b) => a.n - b.n);
    batches.push(batch);
    free = [];
    batch.forEach(finish);
  }

  const criticalPath: Item[] = [];
  for (let at = batches.at(-1)?.[0]; at; at = freedBy.get(at)) criticalPath.push(at);
  const keeperOf = (item: Item): string => {
    const [keeper = item.id] = keptBy.get(item.id) ?? [];
    const parent = byId.get(item.parentId ?? '');
    if (keeper === 'parent' && parent) return keeperOf(parent);
    return typeof keeper === 'string' ? keeper : keeper.blocker;
  };
  const waiting = [...tasks].filter((task) => !freedBy.has(task)).map((task) => ({ task, on: keeperOf(task) }));
  return { batches, criticalPath: criticalPath.reverse(), waiting };
}
