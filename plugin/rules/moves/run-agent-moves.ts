/** The moves that a run's agent may not make. Its finish is the business of the gate `merged`. */

import type { Item } from '../model/item.ts';
import type { RunAgent } from '../model/run.ts';
import { hasReviewPhase, type Policy } from '../policy/policy.ts';
import { destination, type Trigger } from '../policy/route.ts';

export const BLOCK_INSTEAD =
  "If you can't go on, block your own item, with the reason as summary. A person will read it.";
export const REVIEWER_IS_NEXT = 'The runner will start a reviewer for it. Your part is done: stop now.';

interface Wish {
  item: Item;
  policy: Policy;
  trigger: Trigger;
  summary?: string;
}

function forwardProblem({ role }: RunAgent, { item, policy, trigger }: Wish): string | undefined {
  if (role === 'queue') return 'You only plan this item. Write its queue notes and stop: the runner starts it.';
  if (role === 'review') return undefined;
  if (item.role === 'review') return `It is in review. ${REVIEWER_IS_NEXT}`;
  const skipsReview = hasReviewPhase(policy) && destination(item, policy, trigger) === 'terminal';
  return skipsReview ? 'It needs a review, which is not yours to write. Use the start trigger, and stop.' : undefined;
}

/** Why the agent may not make this move, with what to do instead. */
export function runMoveProblem(agent: RunAgent, wish: Wish): string | undefined {
  const { item, trigger, summary } = wish;
  const isOwn = item.id === agent.itemId;
  switch (trigger) {
    case 'start':
    case 'complete':
      return isOwn ? forwardProblem(agent, wish) : undefined;
    case 'block':
    case 'hold':
      return summary?.trim() ? undefined : 'Give the reason as summary. It is all that a person will have to go by.';
    case 'resume':
      return isOwn ? 'In a run, a blocked item waits for a person. Stop now.' : undefined;
    case 'rework':
      return agent.role === 'review' ? undefined : `Only its reviewer sends an item back. ${REVIEWER_IS_NEXT}`;
    default:
      return `A run's agent can't ${trigger} an item. ${BLOCK_INSTEAD}`;
  }
}
