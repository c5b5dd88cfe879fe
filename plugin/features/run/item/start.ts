/** From the queue into work. */

import { rejectionOf } from '../../../rules/model/state.ts';
import { decide } from '../../../rules/moves/decide.ts';
import { missingNotes } from '../../../rules/policy/notes.ts';
import { advice, gather, noteFacts } from '../../../work/gates/facts.ts';
import { agentTurn } from './agent-turn.ts';
import { catchUpGroups, catchUpWithTarget } from './catch-up.ts';
import { block, MOST_IDLE, outOfTime } from './give-up.ts';
import { hindered } from './hindered.ts';
import { refusalText, step } from './judge.ts';
import type { Ending, Lane } from './lane.ts';
import { circumstances } from './work.ts';

/** What a planner has yet to write, as an agent is told it. */
const planningDue = (lane: Lane): Promise<string> =>
  lane.read(async (tx, item) => {
    const facts = await noteFacts(tx, item);
    const notes = missingNotes(facts, 'work');
    return notes.length ? advice(tx.call, facts, { notes }).join(' ') : '';
  });

async function plan(lane: Lane, due: string): Promise<Ending | undefined> {
  const most = Math.min(MOST_IDLE, lane.sitting.options.maxAttempts);
  const unplanned = `No planner wrote the notes that it needs${most < MOST_IDLE ? ' (--max-attempts)' : ''}.`;
  const spent = outOfTime(lane) ?? (lane.fruitless >= most ? unplanned : undefined);
  if (spent) return block(lane, `${spent} ${lane.lastFault} ${due}`);
  const result = await agentTurn(lane, 'queue', lane.fruitless ? due : undefined);
  if (!result) return { kind: 'paused' };
  const isPlanned = !(await planningDue(lane));
  lane.fruitless = isPlanned ? 0 : lane.fruitless + 1;
  lane.lastFault = isPlanned ? '' : circumstances(result).join(' ');
  return undefined;
}

export async function start(lane: Lane): Promise<Ending | undefined> {
  const due = await planningDue(lane);
  if (due) return plan(lane, due);
  const { item, needsApproval } = await lane.read(async (tx, now) => ({
    item: now,
    needsApproval: now.openChildren > 0 && decide(await gather(tx, now), 'start').obstacles.approval,
  }));
  // Its first task starts it, which spends no budget.
  if (item.openChildren > 0 && !needsApproval) return { kind: 'later' };
  const [rejection, fix] = [rejectionOf(item), ['approve', item.id]];
  if (rejection) return { kind: 'waiting', why: `A person rejected its start: ${rejection.reason}`, fix };
  const started = await step(lane, 'start');
  if (started.effects) return undefined;
  const { obstacles } = started.decision;
  if (obstacles.landed && (await catchUpGroups(lane))) return catchUpWithTarget(lane).then(() => undefined);
  const approval = { kind: 'waiting', why: 'A person must approve its start.', fix } as const;
  if (started.decision.next === 'ask-approval') return approval;
  return hindered(lane, started) ?? { kind: 'waiting', why: refusalText(started, obstacles) };
}
