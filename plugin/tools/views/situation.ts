import type { ApprovalPoint } from '../../rules/model/config.ts';
import type { Item } from '../../rules/model/item.ts';
import { type CascadeEvent, hasPendingCascade } from '../../rules/moves/cascade.ts';
import { Fault } from '../../rules/text/fault.ts';
import { isoTime } from '../../rules/text/text.ts';
import { entries } from '../../store/history/history.ts';
import { findItem, itemsById } from '../../store/items/items.ts';
import { itemsThatAre } from '../../store/items/lists.ts';
import type { Tx } from '../../work/call/call.ts';
import { startsLeft } from '../../work/gates/budget.ts';
import { suggestionFor } from '../../work/moves/cascades.ts';
import { nextItems } from '../../work/standing/next.ts';
import { outlook } from '../../work/standing/outlook.ts';
import { breadcrumbs, tagString } from './items.ts';

type Line = Pick<Item, 'id' | 'title' | 'role'> & { tags?: string; ancestors?: object[] };

/** Where a project, or one part of it, stands. */
interface Situation {
  scope?: string;
  activeItems: Line[];
  blockedItems: Line[];
  stalledItems: (Line & { missingNotes: string[]; guidanceKey?: string; skillPointer?: string })[];
  recentTransitions: object[];
  pendingCascades: CascadeEvent[];
  awaitingApproval: { itemId: string; title: string; approval: ApprovalPoint | null; command: string }[];
  totals: { active: number; blocked: number; pendingCascades: number; awaitingApproval: number };
  startsLeft?: number;
  configError?: string;
}

/** The config's `project.rootId`, where the store has that item. */
export async function defaultScope({ db, config }: Tx): Promise<Item | undefined> {
  if (!config.project.rootId) return undefined;
  return findItem(db, config.project.rootId).catch((error: unknown) => {
    if (error instanceof Fault && error.code !== 'DATABASE_ERROR') return undefined;
    throw error;
  });
}

/** What `get_next_item` would offer in a tree, best first. */
export async function readyUnder(
  tx: Tx,
  ancestor: Item,
  limit: number,
): Promise<{ readyItems: Line[]; moreReady?: true }> {
  const offers = await nextItems(tx, { ancestor, role: 'queue' }, { limit: limit + 1 });
  return {
    readyItems: offers
      .slice(0, limit)
      .map(({ item }) => ({ id: item.id, title: item.title, role: item.role, tags: tagString(item) })),
    moreReady: offers.length > limit || undefined,
  };
}

export async function situation(
  tx: Tx,
  query: { ancestor?: Item; since?: number; limit: number; includeAncestors?: boolean },
): Promise<Situation> {
  const { db, call } = tx;
  const { since, limit } = query;
  const ancestor = query.ancestor ?? (await defaultScope(tx));
  const find = async (standing: Parameters<typeof itemsThatAre>[1], self = false): ReturnType<typeof itemsThatAre> => {
    const { items, total } = await itemsThatAre(db, standing, { ancestor }, { limit });
    return self && ancestor ? { items: [ancestor, ...items], total: total + 1 } : { items, total };
  };
  const line = async (item: Item): Promise<Line> => ({
    id: item.id,
    title: item.title,
    role: item.role,
    tags: tagString(item),
    ancestors: query.includeAncestors ? await breadcrumbs(db, item) : undefined,
  });
  const active = await find('active');
  const onHold = await find('onHold');
  const cascading = await find('cascading', Boolean(ancestor?.pendingCascade));
  const pending = cascading.items.filter((item) => hasPendingCascade(tx.config, item));
  const awaiting = await find('awaiting', Boolean(ancestor?.awaiting));

  const result: Situation = {
    scope: ancestor?.id,
    activeItems: [],
    blockedItems: [],
    stalledItems: [],
    recentTransitions: [],
    pendingCascades: [],
    awaitingApproval: awaiting.items.map(({ id, title, awaiting: approval }) => ({
      itemId: id,
      title,
      approval,
      command: call.command('approve', id),
    })),
    totals: {
      active: active.total,
      blocked: onHold.total,
      pendingCascades: cascading.total - (cascading.items.length - pending.length),
      awaitingApproval: awaiting.total,
    },
    startsLeft: await startsLeft(tx),
    configError: call.loaded.error,
  };
  for (const item of active.items) {
    const shown = await line(item);
    const missing = (await outlook(tx, item)).decision.obstacles.notes;
    result.activeItems.push(shown);
    if (!missing) continue;
    const guide = { guidanceKey: missing.find(({ guidance }) => guidance)?.key, skillPointer: missing[0]?.skill };
    result.stalledItems.push({ ...shown, missingNotes: missing.map(({ key }) => key), ...guide });
  }
  for (const item of onHold.items) result.blockedItems.push(await line(item));
  for (const item of pending) result.pendingCascades.push((await suggestionFor(tx, item)).event);
  const moves = since === undefined ? [] : await entries(db, { kind: 'moved', since, tree: ancestor }, limit);
  const movedIds = moves.flatMap(({ itemId }) => itemId ?? []);
  const titles = new Map((await itemsById(db, movedIds)).map(({ id, title }) => [id, title]));
  result.recentTransitions = moves.map(({ itemId, at, actor, detail }) => ({
    itemId,
    title: titles.get(itemId ?? ''),
    fromRole: detail.from,
    toRole: detail.to,
    trigger: detail.trigger,
    summary: detail.summary,
    at: isoTime(at),
    actorId: actor?.id,
    actor: actor ? { id: actor.id, kind: actor.kind } : undefined,
  }));
  return result;
}
