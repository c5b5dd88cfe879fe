import { afterNeeds } from '../../../rules/model/order.ts';
import { LIMITS } from '../../../rules/text/limits.ts';
import { some } from '../../../rules/text/text.ts';
import type { PlannedItem, PlannedLink } from '../source/plan.ts';
import { nameOf } from './repair-fields.ts';

/** An open item, and the cancelled parent from under which it was taken. */
export type Departure = [item: PlannedItem, parent: PlannedItem];

/** A parent's blockers hold back its children, so a child that leaves takes them along. */
export function linksTakenAlong(links: PlannedLink[], left: Departure[]): PlannedLink[] {
  const heirs = new Map<string, string[]>();
  for (const [item, { key }] of left)
    heirs
      .set(key, heirs.get(key) ?? [])
      .get(key)
      ?.push(item.key);
  return links.flatMap((link) => {
    const end = link.type === 'BLOCKS' ? 'toKey' : 'fromKey';
    return link.type === 'RELATES_TO' ? [] : (heirs.get(link[end]) ?? []).map((key) => ({ ...link, [end]: key }));
  });
}

/** Makes a sound tree of the items, in place, and returns them with every parent before its children. */
export function repairTree(items: PlannedItem[], warnings: string[], left: Departure[] = []): PlannedItem[] {
  const byKey = new Map(items.map((item) => [item.key, item]));
  const parentOf = (item?: PlannedItem): PlannedItem | undefined =>
    item?.parentKey === undefined ? undefined : byKey.get(item.parentKey);
  const ordered = afterNeeds([...byKey.keys()], (key) => {
    const parent = parentOf(byKey.get(key));
    return parent ? [parent.key] : [];
  }).flatMap((key) => byKey.get(key) ?? []);

  const depths = new Map<PlannedItem, number>();
  for (const item of ordered) {
    const parent = parentOf(item);
    const above = parent && depths.get(parent);
    depths.set(item, above === undefined ? 0 : Math.min(above + 1, LIMITS.levels - 1));
    if (item.parentKey === undefined) continue;
    if (!parent || above === undefined) {
      const why = parent ? `${nameOf(parent)} is also under it` : `${item.parentKey} does not exist`;
      warnings.push(`${nameOf(item)}: its parent ${why}, so it is at the top.`);
      item.parentKey = undefined;
    } else if (above + 1 >= LIMITS.levels) {
      warnings.push(`${nameOf(item)}: it is over ${LIMITS.levels} levels deep, so it is beside ${nameOf(parent)}.`);
      item.parentKey = parent.parentKey;
    }
  }

  // Closing the child instead would call work done that nobody did.
  for (const item of ordered.toReversed()) {
    if (item.role === 'terminal') continue;
    // In work, a cancelled parent would be done with its last child.
    for (let closed = parentOf(item); closed?.role === 'terminal' && closed.cancelled; closed = parentOf(item)) {
      const tags = closed.tags?.length ? ` Add the tags ${some(closed.tags)} if their flows should still gate it.` : '';
      warnings.push(`${nameOf(item)}: it is open, so it is beside its cancelled parent ${nameOf(closed)}.${tags}`);
      item.parentKey = closed.parentKey;
      left.push([item, closed]);
    }
    const parent = parentOf(item);
    if (parent?.role !== 'terminal') continue;
    const was = parent.page ? 'a reference page' : 'done';
    warnings.push(`${nameOf(parent)}: it was ${was}, but its child ${nameOf(item)} is open, so it is in work.`);
    Object.assign(parent, { role: 'work', page: undefined, statusLabel: undefined });
  }
  return ordered;
}
