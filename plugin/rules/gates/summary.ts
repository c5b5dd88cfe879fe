import type { SummaryLimits } from '../model/config.ts';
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

const advice = (problem: string): string => `The item's ${problem}. Set it with manage_items update.`;
const isMet = ({ item, policy }: Judged): boolean => !summaryProblem(item.summary, policy.summary);

export const summary: Gate<'summary', unknown, string> = {
  id: 'summary',
  judge: ({ item, policy }, { to, forward }) =>
    forward && to === 'terminal' && summaryProblem(item.summary, policy.summary),
  fields: (problem) => ({ summaryProblem: advice(problem) }),
  waitingOn: (problem) => ({ summary: advice(problem) }),
  forAgent: (problem) => [advice(problem)],
  forPerson: (problem) => [{ kind: 'note', text: `its ${problem}` }],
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
