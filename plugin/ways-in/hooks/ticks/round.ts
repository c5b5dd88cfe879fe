/** Tries several ticks of one checkout, blockers first. They share a call, so each check runs once. */

import { ancestorIds, type Item } from '../../../rules/model/item.ts';
import { finishOrder } from '../../../rules/model/order.ts';
import { deferredTo, rejectionOf, roundOf } from '../../../rules/model/state.ts';
import { type CascadeEvent, hasPendingCascade } from '../../../rules/moves/cascade.ts';
import { digestOf } from '../../../rules/text/digest.ts';
import { waitsOf } from '../../../store/items/dependencies.ts';
import { itemById, itemsById } from '../../../store/items/items.ts';
import type { Call } from '../../../work/call/call.ts';
import { orFailure, snapshotOf } from '../../../work/changes/sight.ts';
import { policyAt } from '../../../work/gates/facts.ts';
import { suggestionFor } from '../../../work/moves/cascades.ts';
import type { Session } from '../cascade/session.ts';
import { type Outcome, throughGates } from './gates.ts';
import { rememberTicks, type Tick } from './memory.ts';
import { doneText, MOST_REFUSALS, othersText, refusedText } from './wording.ts';

/** The hosts end a hook after an hour, and its answer is then lost. No further tick is begun after half of that. */
const LAST_BEGINNING_S = 1800;

type Follow = (events: CascadeEvent[]) => Promise<void>;

export const waits = ({ unmet, held }: Item): boolean => unmet + held > 0;

const itemOf = (call: Call, { itemId }: Tick): Promise<Item> => call.read(({ db }) => itemById(db, itemId));

export const treeIn = (call: Call, workdir: string): Promise<string | undefined> =>
  call.read(async (tx) => {
    const snapshot = await orFailure(() => snapshotOf(tx, workdir));
    return snapshot && 'tree' in snapshot ? snapshot.tree : undefined;
  });

const inOrder = (call: Call, ticks: Tick[]): Promise<Tick[]> =>
  call.read(async ({ db }) => {
    const byItem = new Map(ticks.map((tick) => [tick.itemId, tick]));
    const found = new Map((await itemsById(db, [...byItem.keys()])).map((item) => [item.id, item]));
    const items = [...byItem.keys()].flatMap((id) => found.get(id) ?? []);
    // A phase has no box, but waits for the ticks under it, and others wait for it.
    const above = await itemsById(
      db,
      [...new Set(items.flatMap(ancestorIds))].filter((id) => !found.has(id)),
    );
    const all = [...items, ...above];
    const links = await waitsOf(
      db,
      'blocked',
      all.map(({ id }) => id),
    );
    return finishOrder(all, links).flatMap(({ id }) => byItem.get(id) ?? []);
  });

/** The parents that these finishes have left waiting to close, as for a check of their own. */
const leftWaiting = (call: Call, done: Map<Tick, Item>): Promise<Tick[]> =>
  call.read(async ({ db, config }) => {
    const below = new Map([...done].flatMap(([tick, item]) => ancestorIds(item).map((id) => [id, tick] as const)));
    const parents = (await itemsById(db, [...below.keys()])).filter((item) => hasPendingCascade(config, item));
    return parents.flatMap(({ id }) => {
      const tick = below.get(id);
      return tick ? { itemId: id, workdir: tick.workdir, by: tick.by, cascade: true as const } : [];
    });
  });

/** Those with no check of their own, and no parent that will run one for them. */
const uncheckedAmong = (call: Call, items: Item[]): Promise<Set<Item>> =>
  call.read(async (tx) => {
    const unchecked = new Set<Item>();
    for (const item of items)
      if (!deferredTo(item) && (await policyAt(tx, item)).checks.length === 0) unchecked.add(item);
    return unchecked;
  });

/** What such a parent lacks was said when it began to wait, so only its closing is told. */
async function closeParent(call: Call, session: Session, tick: Tick, follow: Follow): Promise<Item> {
  const { objections, remarks } = session;
  const told = [objections.length, remarks.length] as const;
  await follow(
    await call.read(async (tx) => {
      const parent = await itemById(tx.db, tick.itemId);
      return hasPendingCascade(tx.config, parent) ? [(await suggestionFor(tx, parent)).event] : [];
    }),
  );
  const item = await itemOf(call, tick);
  if (item.role !== 'terminal') [objections.length, remarks.length] = told;
  return item;
}

/** An old tick must not hand in again the very files that a person has yet to judge, or that were sent back. */
const isHandedIn = async (call: Call, { last, workdir }: Tick, item: Item): Promise<boolean> =>
  last !== undefined &&
  (item.awaiting === 'finish' || rejectionOf(item) !== undefined || roundOf(item) !== last.round) &&
  last.tree === (await treeIn(call, workdir));

/** The agent is told only what it has not been told before. `follow` closes the parents that a move leaves waiting. */
export async function tryTicks(call: Call, session: Session, ticks: Tick[], follow: Follow): Promise<void> {
  // First, so that the next stop takes them up if the host ends this hook.
  await rememberTicks(call, ticks);
  const done = new Map<Tick, Item>();
  const news: Outcome[] = [];
  let [refusals, untried] = [0, 0];
  for (const tick of await inOrder(call, ticks)) {
    const before = await itemOf(call, tick);
    if (process.uptime() > LAST_BEGINNING_S || (refusals >= MOST_REFUSALS && waits(before))) {
      if (!tick.said) untried++;
      tick.said ??= 'counted';
    } else if (tick.cascade) {
      const item = await closeParent(call, session, tick, follow);
      if (item.role === 'terminal') done.set(tick, item);
    } else if (!(await isHandedIn(call, tick, before))) {
      const outcome = await throughGates(call, tick);
      const { item, events, refusal, failed } = outcome;
      await follow(events);
      if (item.role === 'terminal') {
        done.set(tick, item);
        continue;
      }
      refusals++;
      const said = digestOf([refusal]).slice(0, 12);
      if (said !== tick.said) news.push(outcome);
      const hasFailed = failed.some(({ status }) => status !== 'untrusted');
      tick.said = said;
      tick.last = { tree: await treeIn(call, tick.workdir), round: roundOf(item), failed: hasFailed };
    }
  }
  const open = ticks.filter((tick) => !done.has(tick));
  const parents = (await leftWaiting(call, done)).filter(({ itemId }) => !open.some((tick) => tick.itemId === itemId));
  await rememberTicks(call, [...open, ...parents], [...done.keys()]);

  const finished = [...done].flatMap(([{ cascade }, item]) => (cascade ? [] : item));
  const others = news.flatMap(({ item, isOthers }) => (isOthers ? item : []));
  const refused = news.filter(({ isOthers }) => !isOthers);
  if (finished.length) session.remarks.unshift(doneText(finished, await uncheckedAmong(call, finished)));
  if (others.length) session.remarks.push(othersText(others));
  if (refused.length + untried > 0) session.objections.unshift(refusedText(refused, untried));
}
