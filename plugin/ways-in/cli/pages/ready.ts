import { TASKORCH } from '../../../project/installation.ts';
import type { Item } from '../../../rules/model/item.ts';
import { withFix } from '../../../rules/moves/explain.ts';
import { planIdOf, withPlanId } from '../../../rules/plans/plan-id.ts';
import type { Tx } from '../../../work/call/call.ts';
import { nextItems } from '../../../work/standing/next.ts';
import { hindrancesOf } from '../../../work/standing/outlook.ts';
import { detailLine, itemLine } from './item-lines.ts';

export interface Ready extends Pick<Item, 'title' | 'role' | 'priority'> {
  itemId: string;
  planId?: string;
  complexity?: number;
  parent?: Pick<Item, 'id' | 'title'> & { planId?: string };
  /** What its start would meet. */
  obstacles: string[];
}

/** What `get_next_item` would offer, in its order. */
export async function readyItems(tx: Tx, top: Item | undefined, limit: number): Promise<Ready[]> {
  const scope = top?.children === 0 ? { itemId: top.id } : { ancestor: top };
  const found: Ready[] = [];
  for (const { item, ancestors } of await nextItems(tx, scope, { limit })) {
    const { id, title, role, priority, complexity } = item;
    const above = ancestors.at(-1);
    const parent = above && { id: above.id, title: above.title, planId: planIdOf(above) };
    const obstacles = (await hindrancesOf(tx, item)).map((hindrance) => withFix(hindrance, TASKORCH));
    found.push({
      itemId: id,
      planId: planIdOf(item),
      title,
      role,
      priority,
      complexity: complexity ?? undefined,
      parent,
      obstacles,
    });
  }
  return found;
}

export const readyLines = ({ itemId, planId, title, priority, obstacles }: Ready): string[] => [
  itemLine(itemId, withPlanId({ title, planId }), priority),
  ...obstacles.map(detailLine),
];
