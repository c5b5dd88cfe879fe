/**
 * The rules that guess from text. One counts only if it was wrong at most once in ten, on ten findings or more that it
 * was not tuned on; docs/reviews/false-alarms.md has the figures. The rest give hints, and their severity is INFO.
 */
export const TEXT_RULES: ReadonlyMap<string, 'counts' | 'hint'> = new Map([
  ['filler', 'counts'],
  ['low-density', 'counts'],
  ['lost-requirement', 'hint'],
  ['uncovered-requirement', 'hint'],
  ['weak-summary', 'hint'],
  ['full-code', 'hint'],
  ['redundancy', 'hint'],
  ['obvious', 'hint'],
  ['placeholder', 'hint'],
  ['cross-domain', 'hint'],
  ['test-output', 'hint'],
  ['missing-docs-task', 'hint'],
  ['missing-test-task', 'hint'],
  ['agent-name-as-tag', 'hint'],
]);

export const hintOf = (rule: string): true | undefined => TEXT_RULES.get(rule) === 'hint' || undefined;
