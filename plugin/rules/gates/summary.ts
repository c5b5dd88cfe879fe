import type { SummaryLimits } from '../model/config.ts';
import { approvalOf } from '../model/state.ts';
import { lengthTerms, squeezed } from '../policy/filled.ts';
import { characters } from '../text/text.ts';
import type { Gate, Judged } from './gate.ts';

export function summaryProblem(summary: string, limits: SummaryLimits | undefined): string | undefined {
  if (!limits) return undefined;
  const { minLength = 0, maxLength = Infinity } = limits;
  const length = characters(squeezed(summary));
  if (length >= minLength && length <= maxLength) return undefined;
  const wanted = maxLength === Infinity ? `at least ${minLength}` : `${minLength} to ${maxLength}`;
  return `summary has ${length} characters and needs ${wanted}`;
}

interface Needs {
  /** The `summary` of the move that is being made. */
  moveSummary?: string;
  lapsedApproval?: string[];
}

interface Obstacle {
  problem: string;
  fix: string;
}

/** An approval makes the move later, without the agent's arguments, and the person should read the summary first. */
const awaitsPerson = ({ item, policy, lapsedApproval }: Judged & Needs): boolean =>
  policy.approval.includes('finish') && (!approvalOf(item, 'finish') || lapsedApproval !== undefined);

/** The move's summary, where that is what meets the gate. It then becomes the item's. */
export function summaryToAdopt(facts: Judged & Needs): string | undefined {
  const { moveSummary = '', policy } = facts;
  const fits = squeezed(moveSummary) !== '' && !summaryProblem(moveSummary, policy.summary);
  return fits && !isMet(facts) && !awaitsPerson(facts) ? moveSummary : undefined;
}

function fixFor(facts: Judged & Needs): string {
  if (awaitsPerson(facts))
    return "Set it with manage_items update: a person approves this finish, so a move's summary can't stand in.";
  const own = facts.moveSummary && summaryProblem(facts.moveSummary, facts.policy.summary);
  const fix = 'Give one as summary when advance_item finishes it, or set it with manage_items update.';
  return own ? `This move's ${own}, so it can't stand in. ${fix}` : fix;
}

const advice = ({ problem, fix }: Obstacle): string => `The item's ${problem}. ${fix}`;
const isMet = ({ item, policy }: Judged): boolean => !summaryProblem(item.summary, policy.summary);

export const summary: Gate<'summary', Needs, Obstacle> = {
  id: 'summary',
  judge(facts, { to, forward }) {
    const problem = forward && to === 'terminal' && summaryProblem(facts.item.summary, facts.policy.summary);
    return problem && summaryToAdopt(facts) === undefined ? { problem, fix: fixFor(facts) } : undefined;
  },
  fields: (obstacle) => ({ summaryProblem: advice(obstacle) }),
  waitingOn: (obstacle) => ({ summary: advice(obstacle) }),
  forAgent: (obstacle) => [advice(obstacle)],
  forPerson: ({ problem }) => [{ kind: 'note', text: `its ${problem}` }],
  checklist({ item, policy }) {
    const problem = summaryProblem(item.summary, policy.summary);
    const detail = problem && `Its ${problem}.`;
    return [
      policy.summary && { before: 'terminal', kind: 'other', name: 'Summary', state: detail ? 'open' : 'met', detail },
    ];
  },
  announce: ({ summary: limits }) => [limits && `It needs a summary: ${lengthTerms(limits).join(', ')}`],
  demands: ({ summary: { minLength, maxLength } = {} }) => [
    Boolean(minLength) && { id: 'summary:min', name: 'summary (minLength)', strength: minLength, isMet },
    maxLength !== undefined &&
      maxLength > 0 && { id: 'summary:max', name: 'summary (maxLength)', strength: -maxLength, isMet },
  ],
};
