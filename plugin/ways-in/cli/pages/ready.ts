import type { Item } from '../../../rules/model/item.ts';
import { itemById } from '../../../store/items/items.ts';
import type { Tx } from '../../../work/call/call.ts';
import { nextItems } from '../../../work/standing/next.ts';
import { itemLine } from './item-lines.ts';

export interface Ready extends Pick<Item, 'title' | 'role' | 'priority'> {
  itemId: string;
  complexity?: number;
  parent?: Pick<Item, 'id' | 'title'>;
}

/** What `get_next_item` would offer, in its order. */
export async function readyItems(tx: Tx, top: Item | undefined, limit: number): Promise<Ready[]> {
  const scope = top?.children === 0 ? { itemId: top.id } : { ancestor: top };
  const found: Ready[] = [];
  for (const { id, title, role, priority, complexity, parentId } of await nextItems(tx, scope, { limit })) {
    const parent = parentId ? { id: parentId, title: (await itemById(tx.db, parentId)).title } : undefined;
    found.push({ itemId: id, title, role, priority, complexity: complexity ?? undefined, parent });
  }
  return found;
}

export const readyLine = ({ itemId, title, priority }: Ready): string => itemLine(itemId, title, priority);
