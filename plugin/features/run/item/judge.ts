/** Asking the gates, in the item's own worktree. */

import type { Obstacles } from '../../../rules/gates/list.ts';
import { type Decision, decide } from '../../../rules/moves/decide.ts';
import { besidesApproval, hindrances } from '../../../rules/moves/explain.ts';
import type { Trigger } from '../../../rules/policy/route.ts';
import { capitalised } from '../../../rules/text/text.ts';
import type { Call } from '../../../work/call/call.ts';
import { advice, type Gathered, gather } from '../../../work/gates/facts.ts';
import { type Move, move } from '../../../work/moves/move.ts';
import { verifyMove } from '../../../work/tests/verify.ts';
import type { Lane } from './lane.ts';

export interface Verdict {
  /** It remembers the checks that were run, so a move made with it runs none again. */
  call: Call;
  facts: Gathered;
  decision: Decision;
}

/** What a finish would meet if the item were merged now. It runs the checks, and moves nothing. */
export async function judgeFinish(lane: Lane): Promise<Verdict> {
  const call = await lane.call({ merges: true, signal: lane.sitting.signal });
  const { workdir } = lane.worktree;
  for (;;) {
    call.stopIfCancelled();
    const facts = await call.read(async (tx) => gather(tx, await lane.own(tx), { trigger: 'complete', workdir }));
    const decision = decide(facts, 'complete');
    if (decision.next !== 'run-checks') return { call, facts, decision };
    await verifyMove(call, facts);
  }
}

/** Any move but the finish, which only a merge makes. */
export async function step(lane: Lane, trigger: Trigger, summary?: string): Promise<Verdict & Move> {
  const call = await lane.call({ signal: trigger === 'start' ? lane.sitting.signal : undefined });
  const { workdir } = lane.worktree;
  const made = await call.write(async (tx) => move(tx, await lane.own(tx), { trigger, summary, workdir }));
  if (made.effects) lane.sitting.wake();
  return { call, ...made };
}

class NowPasses extends Error {}

/** Puts a refused finish in the history, and asks for the approval that it lacks. False if it is refused no longer. */
export async function recordRefusal(lane: Lane, { call }: Verdict): Promise<boolean> {
  const { workdir } = lane.worktree;
  return call
    .write(async (tx) => {
      if ((await move(tx, await lane.own(tx), { trigger: 'complete', workdir })).effects) throw new NowPasses();
      return true;
    })
    .catch((error: unknown) => (error instanceof NowPasses ? false : Promise.reject(error)));
}

const outputsOf = ({ checks }: Obstacles): string[] =>
  (checks?.failed ?? []).map(({ name, output }) => `Output of ${name}:\n${output}`);

/** What an agent is told: the gates' own sentences, and the output of the checks that failed. */
export const refusalText = ({ call, facts }: Verdict, obstacles: Obstacles): string =>
  [advice(call, facts, besidesApproval(obstacles)).join(' '), ...outputsOf(obstacles)].join('\n');

export function causeText({ facts, decision: { obstacles } }: Verdict): string {
  const phrases = hindrances(facts.item, besidesApproval(obstacles)).map(({ text }) => text);
  return [`${capitalised(phrases.join('; ') || 'the gates refused it')}.`, ...outputsOf(obstacles)].join('\n');
}
