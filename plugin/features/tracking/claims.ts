/** Where the caller's copies of the tracked plans disagree with the store. */
import { join } from 'node:path';
import { stampOf } from '../../project/plans-hint.ts';
import type { Item } from '../../rules/model/item.ts';
import { itemsById } from '../../store/items/items.ts';
import { planOfItem, type TrackedPlan, trackedPlans } from '../../store/project/tracked-plans.ts';
import { isInReach } from '../../store/sql/reach.ts';
import type { Tx } from '../../work/call/call.ts';
import { callersCheckout, isAttested } from '../../work/changes/workdir.ts';

export const TICKED = 'ticked, not verified';

/** An open item whose boxes someone has ticked. */
export interface TickClaim {
  item: Item;
  path: string;
  line: number;
}

export interface Disagreements {
  /** In file order. */
  claims: TickClaim[];
  /** Open tasks that have no line here. */
  missing: { item: Item; path: string }[];
  /** Open plans whose file can't be gone by. */
  unread: { item: Item; path: string; trouble: string }[];
}

const isOpen = ({ db }: Tx, item: Item): boolean =>
  item.role !== 'terminal' && item.deletedAt === null && isInReach(db, item);

async function disagreementsAt(tx: Tx, path: string, plans: TrackedPlan[]): Promise<Disagreements> {
  const { readCopy, recognise } = await import('../../work/plans/copy.ts');
  const copy = readCopy(callersCheckout(tx.call), path);
  if ('trouble' in copy) {
    const roots = await itemsById(
      tx.db,
      plans.map(({ rootId }) => rootId),
    );
    const unread = roots.filter((item) => isOpen(tx, item)).map((item) => ({ item, path, trouble: copy.trouble }));
    return { claims: [], missing: [], unread };
  }
  const reading = await recognise(tx.db, plans, copy.plan);
  const present = new Set(reading?.lines.values());
  return {
    claims: [...(reading?.lines ?? [])]
      .filter(([{ marks }, { item }]) => marks.length > 0 && marks.every(({ ticked }) => ticked) && isOpen(tx, item))
      .map(([{ line }, { item }]) => ({ item, path: copy.path, line })),
    missing: (reading?.known ?? [])
      .filter((line) => !present.has(line) && line.detail.kind === 'task' && isOpen(tx, line.item))
      .map(({ item }) => ({ item, path: copy.path })),
    unread: [],
  };
}

/** Call `keepInStep` first, or a new line has no item to be listed with. */
export async function disagreements(tx: Tx): Promise<Disagreements> {
  const plans = isAttested(tx.call) ? [] : await trackedPlans(tx.db);
  const found: Disagreements[] = [];
  for (const path of new Set(plans.map((plan) => plan.path))) {
    const here = plans.filter((plan) => plan.path === path);
    found.push(await disagreementsAt(tx, path, here));
  }
  return {
    claims: found.flatMap(({ claims }) => claims),
    missing: found.flatMap(({ missing }) => missing),
    unread: found.flatMap(({ unread }) => unread),
  };
}

/** The items that are ticked in the caller's checkout, and not verified. */
export const tickClaims = async (tx: Tx): Promise<TickClaim[]> => (await disagreements(tx)).claims;

/** Reading an item must not cost a reading of its whole plan each time. */
const lastRead = new Map<string, { version: string; found: Disagreements }>();

/** What an item's context says of its line, where that disagrees with it. */
export async function lineStanding(tx: Tx, item: Item): Promise<string | undefined> {
  const plans = item.role === 'terminal' || isAttested(tx.call) ? [] : await trackedPlans(tx.db);
  const rootId = plans.length ? await planOfItem(tx.db, item.id) : undefined;
  const path = plans.find((plan) => plan.rootId === rootId)?.path;
  if (path === undefined) return undefined;
  const here = plans.filter((plan) => plan.path === path);
  const file = join(callersCheckout(tx.call), path);
  const stamp = stampOf(file);
  const version = JSON.stringify([stamp, here, tx.db.roots]);
  const kept = stamp && stamp !== 'gone' ? lastRead.get(file) : undefined;
  const found = kept?.version === version ? kept.found : await disagreementsAt(tx, path, here);
  lastRead.set(file, { version, found });
  const claim = found.claims.find((one) => one.item.id === item.id);
  if (claim) return `${TICKED} (${claim.path}:${claim.line})`;
  return found.missing.some((one) => one.item.id === item.id) ? `no longer in ${path}, and still to do` : undefined;
}
