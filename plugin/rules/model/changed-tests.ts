import type { TestAnswer } from './config.ts';

export const ANSWER_NOTE = 'test-changes';

export type TestRule =
  'old-tests-fail' | 'switched-off' | 'runner-settings' | 'gone' | 'fewer-cases' | 'not-replayed' | 'no-failing-test';

/** A sign that an item's tests may ask less than they did. */
export interface TestFinding {
  /** From the top of the checkout. Only `no-failing-test` names none. */
  file?: string;
  rule: TestRule;
  why: string;
}

export type GivenAnswer = TestAnswer | 'waive';

/** As an item keeps it. */
export interface KeptFinding extends TestFinding {
  /** The file's mode and blob id; absent where it is gone. */
  version?: string;
  needs: TestAnswer;
  answer?: GivenAnswer;
}

/** What the last look at an item's tests found. */
export interface Examination {
  /** Of all that was looked at. */
  digest?: string;
  findings: KeptFinding[];
  /** What could not be made sure of. */
  remark?: string;
}

export const strengthOf = (answer: GivenAnswer): number =>
  ['explain', 'review', 'approve', 'waive'].indexOf(answer) + 1;

export const isSameFinding = (a: KeptFinding, b: KeptFinding): boolean =>
  a.file === b.file && a.rule === b.rule && a.version === b.version;

const ANSWERED = { explain: 'explained', review: 'reviewed', approve: 'approved', waive: 'waived' };

export const findingView = ({ file, why, answer }: KeptFinding): { file?: string; why: string; answer?: string } => ({
  file,
  why,
  answer: answer && ANSWERED[answer],
});

export const findingLine = ({ file, why, answer }: KeptFinding): string =>
  `${file ? `${file}: ` : ''}${why}${answer ? ` (${ANSWERED[answer]})` : ''}`;
