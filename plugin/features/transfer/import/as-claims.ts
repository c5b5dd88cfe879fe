import type { ImportPlan, PlannedItem } from '../source/plan.ts';

/**
 * A plan whose marks are only claims. Its new items wait in the queue, and the others keep their status. A task that
 * is struck out may come in so: it could as well have been left out.
 */
export function asClaims(plan: ImportPlan): ImportPlan {
  const parents = new Set(plan.items.map(({ parentKey }) => parentKey));
  const items = plan.items.map((item): PlannedItem => {
    const unsaid = [...(item.unsaid ?? []), 'status'];
    if (item.cancelled && !item.statusLabel && !parents.has(item.key)) return { ...item, unsaid };
    return { ...item, unsaid, role: 'queue', cancelled: undefined, statusLabel: undefined };
  });
  return { ...plan, items };
}
