/** One fresh agent for an item, with the waits and retries that spend no attempt. */

import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { elapsed } from '../../../rules/history/run-wording.ts';
import { unlessEmpty } from '../../../rules/model/lists.ts';
import type { Activity, AgentRole, RunStep } from '../../../rules/model/run.ts';
import { record } from '../../../work/call/journal.ts';
import { promptFor } from '../agents/prompt.ts';
import { type AgentResult, runAgent } from '../agents/run-agent.ts';
import { MINUTE_MS } from '../sitting/options.ts';
import type { Share } from '../sitting/purse.ts';
import { gitStateOf, tidyAfterAgent } from './after-agent.ts';
import type { Lane } from './lane.ts';

const MOST_RETRIES = 6;
const LONGEST_BACKOFF_MS = 15 * MINUTE_MS;
/** A subscription's window is five hours. */
const LONGEST_WAIT_MS = 330 * MINUTE_MS;
const PHASE: Record<AgentRole, Activity['phase']> = { queue: 'planning', work: 'working', review: 'reviewing' };
const NAME: Record<AgentRole, string> = { queue: 'A planner', work: 'An agent', review: 'A reviewer' };

export const timeLeft = ({ sitting, agentMs }: Lane): number => sitting.options.itemMinutes * MINUTE_MS - agentMs;

const spendsAttempt = ({ ending }: AgentResult): boolean => ['exited', 'crashed', 'timed-out'].includes(ending);

function charge({ sitting, activity }: Lane, { cost, ending }: AgentResult): void {
  if (cost === undefined && ending === 'exited' && sitting.options.maxCost !== undefined)
    sitting.close('max-cost', "The agent reports no cost, so --max-cost can't hold. Use --max-items or --max-minutes.");
  if (cost === undefined) return;
  sitting.purse.spent += cost;
  sitting.record.cost = (sitting.record.cost ?? 0) + cost;
  activity.cost = (activity.cost ?? 0) + cost;
  void sitting.publish();
}

async function runOnce(lane: Lane, role: AgentRole, share: Share, refusal?: string): Promise<AgentResult> {
  const { sitting, id: itemId, hold } = lane;
  const { workdir } = lane.worktree;
  const mark = `${role}-${randomUUID().slice(0, 6)}`;
  const actorId = `${lane.runner}-${mark}`;
  const attempt = role === 'work' ? hold.attempts + 1 : undefined;
  const transcript = `${itemId}-${Date.now()}-${mark}.log`;
  const call = await lane.call();
  const history = role === 'work' ? { tried: hold.tried, conflicts: hold.conflicts } : {};
  const prompt = await promptFor(call, { itemId, role, workdir, actorId, refusal, ...history });
  await lane.write((tx, item) => lane.claimFor(tx, item, actorId));
  lane.holder = actorId;
  lane.activity.attempt = attempt ?? lane.activity.attempt;
  lane.enter(PHASE[role]);
  lane.say(
    'started',
    `${NAME[role]} has started${attempt && attempt > 1 ? ` attempt ${attempt}` : ''}: ${lane.activity.title}`,
  );
  const gitState = gitStateOf(lane);
  const result = await runAgent(call, sitting.agent, {
    ...{ workdir, itemId, role, actorId, prompt, transcript },
    timeoutMs: timeLeft(lane),
    maxCost: share.amount,
    signal: AbortSignal.any([sitting.signal, lane.loss.signal]),
    onStart: (agent) => lane.keep({ agent }).catch(() => lane.loss.abort()),
  });
  charge(lane, result);
  const { ending, durationMs, cost, tokens } = result;
  if (spendsAttempt(result) || ending === 'out-of-money')
    lane.agentMs += ending === 'timed-out' ? timeLeft(lane) : durationMs;
  for (const { command, howToAllow } of result.denied) lane.say('warning', `It was denied ${command}. ${howToAllow}`);
  const denied = unlessEmpty(result.denied.map(({ command }) => command));
  const entry: RunStep = { step: 'attempt', role, ending, durationMs, cost, tokens, denied, transcript };
  // The cost belongs in the history even if the item is no longer the run's.
  await call.write((tx) =>
    record(tx, 'run', itemId, { ...entry, attempt: spendsAttempt(result) ? attempt : undefined }),
  );
  await lane.keep({ agent: undefined }, undefined, (tx, item) => lane.claimFor(tx, item, lane.runner));
  lane.holder = lane.runner;
  await tidyAfterAgent(lane, gitState);
  await sitting.branch.secure();
  return result;
}

/** Undefined if the run has stopped, and no attempt is spent. */
export async function agentTurn(lane: Lane, role: AgentRole, refusal?: string): Promise<AgentResult | undefined> {
  const { sitting } = lane;
  let outgrown: Share | undefined;
  for (let retries = 0; sitting.mayPay(); ) {
    const share = await sitting.purse.take(outgrown);
    let result: AgentResult;
    try {
      if (!sitting.mayPay()) return undefined;
      result = await runOnce(lane, role, share, refusal);
    } finally {
      sitting.purse.settle(share);
    }
    if (spendsAttempt(result)) return result;
    if (result.ending === 'cancelled') return undefined;
    if (result.ending === 'out-of-money') {
      lane.say('warning', 'Its agent has spent its share of --max-cost. Its work is kept, and no attempt is spent.');
      outgrown = share;
      continue;
    }
    const cause = result.cause ?? `The agent is ${result.ending}.`;
    const waitMs = result.retryAfterMs ?? Math.min(sitting.options.firstRetryMs * 3 ** retries, LONGEST_BACKOFF_MS);
    if (result.ending !== 'rate-limited' || retries++ === MOST_RETRIES || waitMs > LONGEST_WAIT_MS) {
      sitting.close('agent', cause);
      return undefined;
    }
    lane.enter('rate-limited');
    lane.say('warning', `${cause} It is tried again in ${elapsed(waitMs)}, which spends no attempt.`);
    await sleep(waitMs, undefined, { signal: sitting.signal }).catch(() => {});
  }
  return undefined;
}
