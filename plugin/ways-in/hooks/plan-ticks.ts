/** Which ticks of a tracked plan are tried, after an edit and at a stop. */

import { existsSync } from 'node:fs';
import { tickClaims } from '../../features/tracking/claims.ts';
import { keepInStep } from '../../features/tracking/keep-in-step.ts';
import type { Item } from '../../rules/model/item.ts';
import { groupBy } from '../../rules/model/lists.ts';
import { hasPendingCascade } from '../../rules/moves/cascade.ts';
import { itemsById } from '../../store/items/items.ts';
import { actorOf, type Origin } from '../../tools/frame/identity.ts';
import { Call } from '../../work/call/call.ts';
import { run as afterTransition } from './after-transition.ts';
import { inSession } from './cascade/session.ts';
import { type Answer, context, type Payload, textOf } from './frame/host.ts';
import { stopperOf } from './stop/stopper.ts';
import { recallTicks, rememberTicks, type Tick } from './ticks/memory.ts';
import { treeIn, tryTicks, waits } from './ticks/round.ts';

const tryIn = (call: Call, workdir: string, ticks: Tick[]): Promise<Answer | undefined> =>
  inSession({ cwd: workdir }, (session) =>
    tryTicks(call, session, ticks, (events) => afterTransition(session, events)),
  );

/** The remembered ticks of a checkout that still stand, and the items of all its ticked boxes. The rest are forgotten. */
async function standingIn(call: Call, workdir: string): Promise<{ known: Tick[]; ticked: Item[] }> {
  await keepInStep(call);
  const ticked = (await call.read(tickClaims)).map(({ item }) => item);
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
  const answer = await tryIn(call, workdir, ticks);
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
    const tree = ending !== 'claim' && own.some(({ last }) => last?.failed) && (await treeIn(call, workdir));
    const due = own.filter(({ last }) => !tree || !last?.failed || last.tree !== tree);
    if (due.length) await tryIn(call, workdir, due);
    const left = (await recallTicks(call)).filter((tick) => isOwn(tick) && tick.workdir === workdir && !tick.cascade);
    failing.push(...left.map(({ itemId }) => itemId));
  }
  return failing;
}
