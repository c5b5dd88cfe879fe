import type { Dependency } from '../../rules/model/item.ts';
import { groupBy } from '../../rules/model/lists.ts';
import { afterNeeds } from '../../rules/model/order.ts';
import { type Wait, waitsOf } from '../../store/items/dependencies.ts';
import type { Db } from '../../store/sql/db.ts';
import { idsInReach } from '../../store/sql/reach.ts';
import { fitting, ROOM } from '../frame/fit.ts';

export const linkView = ({ id, fromItemId, toItemId, type, unblockAt }: Dependency): object => ({
  id,
  fromItemId,
  toItemId,
  type,
  unblockAt: unblockAt ?? undefined,
});

async function walk(db: Db, start: string, from: 'blocker' | 'blocked'): Promise<Wait[]> {
  const found: Wait[] = [];
  const seen = new Set([start]);
  for (let frontier = [start]; frontier.length; ) {
    const waits = await waitsOf(db, from, frontier);
    const reached = await idsInReach(
      db,
      waits.flatMap(({ blocker, blocked }) => [blocker, blocked]),
    );
    frontier = [];
    for (const wait of waits) {
      const next = from === 'blocker' ? wait.blocked : wait.blocker;
      if (!reached.has(next)) continue;
      found.push(wait);
      if (!seen.has(next)) frontier.push(next);
      seen.add(next);
    }
  }
  return found;
}

/** All that an item waits for and holds up, blockers first, and the length of the longest chain through it. */
export async function graphView(db: Db, id: string, direction: 'incoming' | 'outgoing' | 'all'): Promise<object> {
  const upstream = direction === 'outgoing' ? [] : await walk(db, id, 'blocked');
  const waits = [...upstream, ...(direction === 'incoming' ? [] : await walk(db, id, 'blocker'))];
  const blockers = groupBy(waits, (wait) => wait.blocked);
  const needsOf = (node: string): string[] => blockers.get(node)?.map((wait) => wait.blocker) ?? [];
  const order = afterNeeds([id, ...blockers.keys()], needsOf);
  const depths = new Map<string, number>();
  for (const node of order)
    depths.set(
      node,
      needsOf(node).reduce((most, need) => Math.max(most, (depths.get(need) ?? 0) + 1), 0),
    );
  const chain = fitting(order, ROOM / 2);
  return {
    chain,
    depth: [...depths.values()].reduce((a, b) => Math.max(a, b)),
    total: chain.length < order.length ? order.length : undefined,
  };
}
