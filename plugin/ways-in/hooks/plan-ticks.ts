/** Which ticks of a tracked plan are tried, after an edit and at a stop, and in which order. */

import { existsSync } from 'node:fs';
import { ancestorIds, type Item } from '../../rules/model/item.ts';
import { groupBy } from '../../rules/model/lists.ts';
import { finishOrder } from '../../rules/model/order.ts';
import { hasPendingCascade } from '../../rules/moves/cascade.ts';
import { digestOf } from '../../rules/text/digest.ts';
import { waitsOf } from '../../store/items/dependencies.ts';
import { itemById, itemsById } from '../../store/items/items.ts';
import { actorOf, type Origin } from '../../tools/frame/identity.ts';
import { Call } from '../../work/call/call.ts';
import { orFailure, snapshotOf } from '../../work/changes/sight.ts';
import { suggestionFor } from '../../work/moves/cascades.ts';
import { run as afterTransition } from './after-transition.ts';
import { inSession, type Session } from './cascade/session.ts';
import { type Answer, context, type Payload, textOf } from './frame/host.ts';
import { stopperOf } from './stop/stopper.ts';
import { tickedIn } from './ticks/claims.ts';
import { type Outcome, throughGates } from './ticks/gates.ts';
import { recallTicks, rememberTicks, type Tick } from './ticks/memory.ts';
import { doneText, MOST_REFUSALS, othersText, refusedText } from './ticks/wording.ts';

/** The hosts end a hook after an hour, and its answer is then lost. No further tick is begun after half of that. */
const LAST_BEGINNING_S = 1800;

const waits = ({ unmet, held }: Item): boolean => unmet + held > 0;

/** The remembered ticks of a checkout that still stand, and the items of all its ticked boxes. The rest are forgotten. */
async function standingIn(call: Call, workdir: string): Promise<{ known: Tick[]; ticked: Item[] }> {
  const ticked = await tickedIn(call);
  const all = (await recallTicks(call)).filter((tick) => tick.workdir === workdir);
  const parents = await call.read(async ({ db, config }) => {
    const ids = all.filter(({ cascade }) => cascade).map(({ itemId }) => itemId);
    return (await itemsById(db, ids)).filter((item) => hasPendingCascade(config, item));
  });
  const open = new Set([...ticked, ...parents].map(({ id }) => id));
  await rememberTicks(
    call,
    [],
    all.filter(({ itemId }) => !open.has(itemId)),
  );
  return { known: all.filter(({ itemId }) => open.has(itemId)), ticked };
}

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

async function pendingEvents(call: Call, itemId: string) {
  return call.read(async (tx) => {
    const parent = await itemById(tx.db, itemId);
    return hasPendingCascade(tx.config, parent) ? [(await suggestionFor(tx, parent)).event] : [];
  });
}

/** The parents that these ticks have left waiting to close, as for a check of their own. */
const leftWaiting = (call: Call, done: [Tick, Item][]): Promise<Tick[]> =>
  call.read(async ({ db, config }) => {
    const below = new Map(done.flatMap(([tick, item]) => ancestorIds(item).map((id) => [id, tick] as const)));
    const parents = (await itemsById(db, [...below.keys()])).filter((item) => hasPendingCascade(config, item));
    return parents.flatMap(({ id }) => {
      const tick = below.get(id);
      return tick ? { itemId: id, workdir: tick.workdir, by: tick.by, cascade: true as const } : [];
    });
  });

/** One call tries them all, so each check runs once. The agent is told only what it has not been told before. */
async function tryTicks(call: Call, session: Session, workdir: string, ticks: Tick[]): Promise<void> {
  // First, so that the next stop takes them up if the host ends this hook.
  await rememberTicks(call, ticks);
  const [done, refused, others]: [[Tick, Item][], Outcome[], Item[]] = [[], [], []];
  let [untold, refusals] = [0, 0];
  for (const tick of await inOrder(call, ticks)) {
    const isHopeless = refusals >= MOST_REFUSALS && waits(await call.read(({ db }) => itemById(db, tick.itemId)));
    if (isHopeless || process.uptime() > LAST_BEGINNING_S) {
      if (!tick.said) untold++;
      tick.said ??= 'counted';
      continue;
    }
    const outcome = tick.cascade ? undefined : await throughGates(call, tick);
    const told = session.objections.length;
    await afterTransition(session, outcome?.events ?? (await pendingEvents(call, tick.itemId)));
    if (!outcome) session.objections.length = told;
    const item = outcome?.item ?? (await call.read(({ db }) => itemById(db, tick.itemId)));
    if (item.role === 'terminal') done.push([tick, item]);
    if (!outcome || item.role === 'terminal') continue;
    refusals++;
    const said = digestOf([outcome.refusal]).slice(0, 12);
    if (said !== tick.said && outcome.isOthers) others.push(item);
    else if (said !== tick.said) refused.push(outcome);
    tick.said = said;
    tick.failedOn = outcome.failed.some(({ status }) => status !== 'untrusted')
      ? await treeIn(call, workdir)
      : undefined;
  }
  const finished = new Set(done.map(([tick]) => tick));
  const open = ticks.filter((tick) => !finished.has(tick));
  const kept = new Set(open.map(({ itemId }) => itemId));
  const parents = (await leftWaiting(call, done)).filter(({ itemId }) => !kept.has(itemId));
  await rememberTicks(call, [...open, ...parents], [...finished]);
  const boxes = done.flatMap(([{ cascade }, item]) => (cascade ? [] : item));
  if (boxes.length) session.remarks.unshift(doneText(boxes));
  if (others.length) session.remarks.push(othersText(others));
  if (refused.length + untold > 0) session.objections.unshift(refusedText(refused, untold));
}

const treeIn = async (call: Call, workdir: string): Promise<string | undefined> =>
  call.read(async (tx) => {
    const snapshot = await orFailure(() => snapshotOf(tx, workdir));
    return snapshot && 'tree' in snapshot ? snapshot.tree : undefined;
  });

const callIn = ({ workspace }: Call, cwd: string, by: Origin): Promise<Call> =>
  Call.begin(workspace, { actor: actorOf(undefined, by), cwd });

export async function answerEdit(outer: Call, payload: Payload): Promise<Answer | undefined> {
  const [session, agent, agentType] = [payload.session_id, payload.agent_id, payload.agent_type].map(textOf);
  if (!session) throw new Error('The payload has no session_id, so no tick was taken up.');
  const by = { session, agent, agentType };
  const workdir = outer.workspace.location.root;
  const call = await callIn(outer, workdir, by);
  const { known, ticked } = await standingIn(call, workdir);
  const knownIds = new Set(known.map(({ itemId }) => itemId));
  const fresh = ticked.filter(({ id }) => !knownIds.has(id));
  if (fresh.length === 0) return undefined;
  // The earlier ticks of others matter here only if they may be what a new one waits for.
  const earlier = fresh.some(waits)
    ? known
    : known.filter((tick) => tick.by.session === session && tick.by.agent === agent);
  const ticks = [...earlier, ...fresh.map(({ id }) => ({ itemId: id, workdir, by }))];
  const answer = await inSession({ cwd: workdir }, (cascades) => tryTicks(call, cascades, workdir, ticks));
  if (!answer || payload.hook_event_name !== 'PostToolUseFailure') return answer;
  const texts = [answer.reason, answer.hookSpecificOutput?.additionalContext];
  return context('PostToolUseFailure', texts.filter(Boolean).join('\n\n'));
}

/** A lead answers for its subagents' ticks, once they have all stopped. */
export async function retryAtStop(outer: Call, payload: Payload): Promise<string[]> {
  const stopper = stopperOf(payload);
  if (!stopper) return [];
  const { session, agent, ending, isWaiting } = stopper;
  const isOwn = ({ by }: Tick): boolean => by.session === session && (by.agent === agent || (!agent && !isWaiting));
  const failing: string[] = [];
  for (const [workdir, all] of groupBy((await recallTicks(outer)).filter(isOwn), (tick) => tick.workdir)) {
    if (!existsSync(workdir)) {
      await rememberTicks(outer, [], all);
      continue;
    }
    const call = await callIn(outer, workdir, { session, agent });
    const own = (await standingIn(call, workdir)).known.filter(isOwn);
    // An agent that says it is done may have mended what git does not see.
    const tree = ending !== 'claim' && own.some(({ failedOn }) => failedOn) && (await treeIn(call, workdir));
    const due = own.filter(({ failedOn }) => !tree || failedOn !== tree);
    if (due.length) await inSession({ cwd: workdir }, (cascades) => tryTicks(call, cascades, workdir, due));
    const left = (await recallTicks(call)).filter((tick) => isOwn(tick) && tick.workdir === workdir && !tick.cascade);
    failing.push(...left.map(({ itemId }) => itemId));
  }
  return failing;
}
