import { afterNeeds } from '../../../rules/model/order.ts';
import { LIMITS } from '../../../rules/text/limits.ts';
import type { PlannedItem } from '../source/plan.ts';
import { nameOf } from './repair-fields.ts';

/** Makes a sound tree of the items, in place, and returns them with every parent before its children. */
export function repairTree(items: PlannedItem[], warnings: string[]): PlannedItem[] {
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
    const parent = parentOf(item);
    if (item.role === 'terminal' || parent?.role !== 'terminal') continue;
    const was = parent.cancelled ? 'cancelled' : 'done';
    warnings.push(`${nameOf(parent)}: it was ${was}, but its child ${nameOf(item)} is open, so it is in work.`);
    Object.assign(parent, { role: 'work', cancelled: undefined, statusLabel: undefined });
  }
  return ordered;
}
