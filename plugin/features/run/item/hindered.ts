/** Obstacles that no agent can lift. */

import type { Obstacles } from '../../../rules/gates/list.ts';
import { hindrances } from '../../../rules/moves/explain.ts';
import { capitalised } from '../../../rules/text/text.ts';
import { refusalText, type Verdict } from './judge.ts';
import type { Ending, Lane } from './lane.ts';

export const budgetSpent = (refill: string): string => `The budget of starts is spent. To renew it, run: ${refill}`;

/** Undefined if an agent, or an approval, is all that it needs. */
export function hindered({ sitting }: Lane, verdict: Verdict): Ending | undefined {
  const { call, facts } = verdict;
  const { config, budget, checks, landed, trigger, claim, ...rest } = verdict.decision.obstacles;
  if (config) sitting.close('error', `The config has an error. ${call.loaded.error}`);
  else if (budget) sitting.note('budget', budgetSpent(call.command('refill')));
  else if (checks?.failed.some(({ status }) => status === 'untrusted' || status === 'unattested'))
    sitting.close('setup', `A check can no longer run. ${refusalText(verdict, { checks })}`);
  else if (rest.dependencies || rest.ancestors || rest.children || rest.resources) return { kind: 'later' };
  else if (landed) return notLanded(verdict, { landed }, sitting.record.branch);
  else if (trigger || claim) return { kind: 'waiting', why: refusalText({ ...verdict, facts }, { trigger, claim }) };
  else return undefined;
  return { kind: 'paused' };
}

function notLanded({ facts }: Verdict, obstacles: Obstacles, branch: string): Ending {
  const causes = hindrances(facts.item, obstacles).map(({ text }) => text);
  const [first] = obstacles.landed?.unlanded ?? [];
  return {
    kind: 'waiting',
    why: `${capitalised(causes.slice(0, 3).join('; '))}. Commit that work and merge it into ${branch}, or say that it is not needed.`,
    fix: first && ['waive', first.itemId, 'landed', '--reason', 'WHY'],
  };
}
