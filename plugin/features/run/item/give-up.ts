/** When a run stops paying for an item. */

import { clip, plural } from '../../../rules/text/text.ts';
import { entries } from '../../../store/history/history.ts';
import type { Tx } from '../../../work/call/call.ts';
import { move } from '../../../work/moves/move.ts';
import { timeLeft } from './agent-turn.ts';
import type { Ending, Lane } from './lane.ts';

export const MOST_IDLE = 2;
const LONGEST_REASON = 1500;
const FRESH = { attempts: 0, idleAttempts: 0, cause: undefined };

export async function lastMoveOf({ db }: Tx, itemId: string) {
  const [moved] = await entries(db, { itemId, kind: 'moved' }, 1);
  return { summary: moved?.detail.summary, by: moved?.actor?.id };
}

/** After a `resume` it has fresh attempts, and the gates are asked first, as the person may have mended the cause. */
export async function block(lane: Lane, reason: string): Promise<Ending> {
  const summary = lane.summaryOf(reason, LONGEST_REASON);
  await lane.keep({ ...FRESH, refusal: undefined }, undefined, (tx, item) =>
    move(tx, item, { trigger: 'block', summary }),
  );
  lane.say('blocked', summary.split('\n')[0] ?? '');
  return { kind: 'blocked' };
}

/** Its agent, or a person, has blocked it. Its work is unfinished, whatever the gates would say. */
export async function believeBlock(lane: Lane): Promise<Ending> {
  const { summary = 'No reason was given.' } = await lane.read((tx) => lastMoveOf(tx, lane.id));
  await lane.keep({ ...FRESH, refusal: `It was blocked, and a person has resumed it. The reason was: ${summary}` });
  lane.say('blocked', `It was blocked while its agent ran: ${clip(summary, 300)}`);
  return { kind: 'blocked' };
}

export const outOfTime = (lane: Lane): string | undefined =>
  timeLeft(lane) > 0 ? undefined : `It ran out of time: --item-minutes is ${lane.sitting.options.itemMinutes}.`;

/** Why no more workers are started for it. */
export function exhaustion(lane: Lane): string | undefined {
  const { attempts, idleAttempts } = lane.hold;
  if (idleAttempts >= MOST_IDLE) return outOfTime(lane) ?? 'Two attempts changed nothing.';
  const isSpent = attempts >= lane.sitting.options.maxAttempts;
  return (
    outOfTime(lane) ?? (isSpent ? `It did not pass in ${plural(attempts, 'attempt')} (--max-attempts).` : undefined)
  );
}
