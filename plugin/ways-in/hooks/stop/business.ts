/** Which items a stop is about. It reads only the store. */

import type { Entry } from '../../../rules/history/entry.ts';
import type { Actor } from '../../../rules/model/actor.ts';
import { ancestorIds, type Item, liveClaim } from '../../../rules/model/item.ts';
import { contributionsTo } from '../../../rules/model/state.ts';
import { entries } from '../../../store/history/history.ts';
import { itemsById } from '../../../store/items/items.ts';
import { begunMentioning, doneMentioning, finishesSince } from '../../../store/items/recent-work.ts';
import type { Db } from '../../../store/sql/db.ts';
import { isOwn } from '../conversation/own.ts';
import { recall, toldUpTo } from './memory.ts';
import type { Stopper } from './stopper.ts';

const DAY_MS = 24 * 3_600_000;
const LOOKED_BACK = 50;

export interface Business {
  open: Item[];
  /** Those of `open` whose boxes the agent has ticked in a tracked plan. */
  ticked?: string[];
  /** The finishes that the person has not been told of, the latest first. */
  done: Item[];
  /** The history entry of the latest. */
  upTo: number;
}

const takesUp = (entry: Entry): boolean =>
  entry.kind === 'moved'
    ? entry.detail.to === 'work' && entry.detail.from !== 'review'
    : entry.kind === 'note' && entry.detail.role === 'work';

/** Whoever last started it, resumed it or wrote a work note. */
async function lastHand(db: Db, { id }: Item): Promise<Actor | undefined> {
  const latest = await entries(db, { itemId: id }, LOOKED_BACK);
  return latest.find((entry) => entry.actor?.session && takesUp(entry))?.actor ?? undefined;
}

async function answersFor(db: Db, item: Item, { session, agent, ending, isWaiting }: Stopper): Promise<boolean> {
  const id = agent ? `agent-${agent}` : `session-${session}`;
  if (liveClaim(item, db.now) === id) return true;
  // A lead that says the work is done speaks for its subagents too.
  const speaksForAll = !agent && ending === 'claim' && !isWaiting;
  const isIt = (by: Actor): boolean => by.session === session && (speaksForAll || by.agent === agent);
  if (item.children > 0) {
    const isInvolved = !agent && contributionsTo(item).some(({ by }) => by.session === session);
    return isInvolved && item.type !== 'project' && (item.openChildren === 0 || speaksForAll);
  }
  if (!isOwn(item, id, isIt, db.now)) return false;
  const hand = await lastHand(db, item);
  return !hand || isIt(hand) || (hand.session === session && !hand.agent);
}

/** A hook or a person may make the last move of the session's work, and neither has a session. */
async function untold(db: Db, session: string): Promise<Pick<Business, 'done' | 'upTo'>> {
  const since = db.now - DAY_MS;
  const told = toldUpTo(await recall(db), session);
  const finishes = (await finishesSince(db, since)).filter(({ n }) => n > told);
  if (finishes.length === 0) return { done: [], upTo: told };
  const ids = finishes.filter((finish) => finish.session === session).map(({ itemId }) => itemId);
  const begun = [...(await doneMentioning(db, session, since)), ...(await itemsById(db, ids)).flatMap(ancestorIds)];
  const related = new Set(begun);
  const own = finishes.filter((finish) => (finish.session ? finish.session === session : related.has(finish.itemId)));
  const items = await itemsById(
    db,
    own.map(({ itemId }) => itemId),
  );
  const byId = new Map(items.map((item) => [item.id, item]));
  return { done: own.flatMap(({ itemId }) => byId.get(itemId) ?? []), upTo: own[0]?.n ?? told };
}

/** A subagent's finishes are told when its lead stops, along with the feature that they may have closed. */
export async function businessOf(db: Db, stopper: Stopper, ticked: string[] = []): Promise<Business> {
  const { session, agent } = stopper;
  const open: Item[] = [];
  for (const item of await begunMentioning(db, agent ?? session, agent ? `agent-${agent}` : `session-${session}`))
    if (await answersFor(db, item, stopper)) open.push(item);
  const begun = new Set(open.map(({ id }) => id));
  const isFree = (item: Item): boolean => item.role !== 'terminal' && liveClaim(item, db.now) === undefined;
  open.push(...(await itemsById(db, ticked)).filter((item) => !begun.has(item.id) && isFree(item)));
  return { open, ticked, ...(agent ? { done: [], upTo: 0 } : await untold(db, session)) };
}
