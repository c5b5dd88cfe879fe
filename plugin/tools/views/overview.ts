import type { Item } from '../../rules/model/item.ts';
import { childCounts } from '../../store/items/items.ts';
import { type Listed, listItems } from '../../store/items/lists.ts';
import type { Db } from '../../store/sql/db.ts';
import { fitting, listPage, ROOM } from '../frame/fit.ts';
import { listed, whole } from './items.ts';

interface OverviewQuery {
  includeChildren?: boolean;
  excludeTerminal?: boolean;
  limit?: number;
  offset?: number;
}

const NESTED = 50;

async function childrenOf(
  db: Db,
  parent: Item | Listed | null,
  query: OverviewQuery,
): Promise<{ items: object[]; total: number }> {
  const { limit = 50, offset, excludeTerminal, includeChildren } = query;
  const filter = { parent, open: excludeTerminal || undefined };
  const { items, total } = await listItems(db, filter, { limit, offset, sortOrder: 'asc' });
  const views: object[] = [];
  for (const item of items) {
    const nested = includeChildren ? await childrenOf(db, item, { excludeTerminal, limit: NESTED }) : undefined;
    views.push({
      ...listed(item),
      childCounts: await childCounts(db, item),
      children: nested && fitting(nested.items, ROOM / 2),
    });
  }
  return { items: views, total };
}

/** The items at the top, or those directly under an anchor. */
export async function levelView(db: Db, anchor: Item | undefined, query: OverviewQuery): Promise<object> {
  const { items, total } = await childrenOf(db, anchor ?? null, query);
  return {
    anchor: anchor && { id: anchor.id, title: anchor.title },
    ...listPage('items', items, query.offset ?? 0, total),
  };
}

export async function itemOverview(db: Db, item: Item, query: OverviewQuery): Promise<object> {
  const { items, total } = await childrenOf(db, item, query);
  return {
    item: whole(item, { room: 6000 }),
    childCounts: await childCounts(db, item),
    ...listPage('children', items, query.offset ?? 0, total, ROOM - 8000),
  };
}
