import type { Item } from '../../rules/model/item.ts';
import { unlessEmpty } from '../../rules/model/lists.ts';
import { childCounts, claimCounts, descendantCounts } from '../../store/items/counts.ts';
import { type Listed, listItems } from '../../store/items/lists.ts';
import type { Db } from '../../store/sql/db.ts';
import { fitting, listPage, ROOM } from '../frame/fit.ts';
import { listed, whole } from './items.ts';

interface OverviewQuery {
  includeChildren?: boolean;
  excludeTerminal?: boolean;
  limit?: number;
  offset?: number;
  sortOrder?: 'asc' | 'desc';
}

const NESTED = 50;

async function claimSummary(db: Db, parent: Listed): Promise<object> {
  const { active, expired } = parent.children ? await claimCounts(db, { parent }) : { active: 0, expired: 0 };
  return { active, expired, unclaimed: parent.children - active - expired };
}

async function childrenOf(
  db: Db,
  parent: Item | Listed | null,
  query: OverviewQuery,
  countsOf: typeof descendantCounts = childCounts,
): Promise<{ items: object[]; total: number }> {
  const { limit = 50, offset, excludeTerminal, includeChildren, sortOrder = 'asc' } = query;
  const filter = { parent, ...(excludeTerminal && (parent ? { holdsOpenWork: true } : { open: true })) };
  const { items, total } = await listItems(db, filter, { limit, offset, sortOrder });
  const views: object[] = [];
  for (const item of items) {
    const nested = includeChildren
      ? await childrenOf(db, item, { excludeTerminal, sortOrder, limit: NESTED }, countsOf)
      : undefined;
    views.push({
      ...listed(item),
      traits: unlessEmpty(item.traits),
      childCounts: await countsOf(db, item),
      claimSummary: parent ? undefined : await claimSummary(db, item),
      children: nested && fitting(nested.items, ROOM / 2),
    });
  }
  return { items: views, total };
}

/** The items at the top, or those directly under an anchor, whose counts then take in all their descendants. */
export async function levelView(db: Db, anchor: Item | undefined, query: OverviewQuery): Promise<object> {
  const { items, total } = await childrenOf(db, anchor ?? null, query, anchor && descendantCounts);
  const { offset = 0 } = query;
  const page = listPage('items', items, offset, total);
  return {
    anchor: anchor && { id: anchor.id, title: anchor.title },
    ...page,
    truncated: page.nextOffset !== undefined,
    offset,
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
