import { groupBy } from '../../../rules/model/lists.ts';
import { clip, plural } from '../../../rules/text/text.ts';
import type { Finding } from '../finding.ts';
import { hintOf } from '../text-rules.ts';
import type { Reviewed } from './finished.ts';

const RECURS = 2;
const WORTH_A_CHANGE = { items: 3, tokens: 500 };

/** What to change, and whether that is in the schema or in the agent's instructions. */
const REMEDIES: Record<string, ['schema' | 'agent', string]> = {
  'failed-check': ['agent', 'tell it to call run_checks before it finishes'],
  'flaky-check': ['schema', 'mend the check whose result varies'],
  'changed-tests': ['agent', 'tell it to block a task whose tests it would have to weaken'],
  waived: ['schema', 'mend the gate that keeps being waived'],
  reopened: ['schema', 'add a check or a review for what keeps being missed'],
  'not-verified': ['agent', 'tell it to finish a test-first parent once its tasks are done'],
  'spared-check': ['schema', 'list the check, so that no tag can spare it'],
  override: ['schema', 'change the gate that keeps being overridden, or the work that fails it'],
  'gate-dropped': ['schema', 'restore the gate, or confirm with the user that it should go'],
  'skipped-phase': ['agent', 'tell it to use the start trigger for each phase'],
  'self-review': ['schema', 'set independent: true on its review note'],
  'cancelled-blocker': ['schema', "have its planning note's guidance ask what each dependency supplies"],
  'dependency-removed': ['agent', 'tell it to report a blocker and leave the link'],
  'stale-evidence': ['schema', 'list the check, after any that rewrites files'],
  'no-files-changed': ['schema', 'add a check that fails until the work is done'],
  'repeated-refusals': ['schema', "say in its notes' guidance what the gates need"],
  'token-range': ['agent', 'state the length of its answer, or change its range in qa.agents'],
  'full-code': ['agent', 'tell it to name files and paste no code'],
  'test-output': ['agent', 'tell it to give test counts and paste no output'],
  placeholder: ['schema', "take the template text out of its notes' guidance"],
  redundancy: ['schema', 'give each note guidance that no other covers'],
  'weak-summary': ['agent', 'ask for 300 to 500 characters on what was done and how the tests stand'],
};
const PLAINER: ['agent', string] = ['agent', 'ask for facts only, with no filler or restated names'];

interface Recurring {
  rule: string;
  items: number;
  tokens?: number;
  hint?: true;
}

export function recurringIn(reviewed: Reviewed[]): { recurring: Recurring[]; findings: Finding[] } {
  const hits = reviewed.flatMap((item) => item.findings.map((finding) => ({ item, finding })));
  const recurring: Recurring[] = [];
  const findings: Finding[] = [];
  for (const [rule, all] of groupBy(hits, ({ finding }) => finding.rule)) {
    const items = [...new Set(all.map(({ item }) => item))];
    const tokens = all.reduce((sum, { finding }) => sum + (finding.tokens ?? 0), 0);
    if (items.length >= RECURS)
      recurring.push({ rule, items: items.length, tokens: tokens || undefined, hint: hintOf(rule) });
    if (items.length < WORTH_A_CHANGE.items && tokens < WORTH_A_CHANGE.tokens) continue;
    const [where, remedy] = REMEDIES[rule] ?? PLAINER;
    const [name = ''] = [...groupBy(items, (item) => item[where])].sort((a, b) => b[1].length - a[1].length)[0] ?? [];
    const place = where === 'schema' && name === 'none' ? 'a schema for these items' : `${where} ${clip(name, 60)}`;
    findings.push({
      rule,
      severity:
        (['ALERT', 'WARN'] as const).find((level) => all.some(({ finding }) => finding.severity === level)) ?? 'INFO',
      itemId: items[0]?.id,
      found: `On ${plural(items.length, 'item')} of ${reviewed.length}${tokens ? `, wasting ${tokens} tokens` : ''}`,
      expected: `Under ${WORTH_A_CHANGE.items} items and ${WORTH_A_CHANGE.tokens} tokens`,
      fix: `In ${place}: ${remedy}`,
    });
  }
  return {
    recurring: recurring.sort((a, b) => Number(a.hint ?? false) - Number(b.hint ?? false) || b.items - a.items),
    findings,
  };
}
