/** What the text of a change says about its tests, and what a replay must put back. */

import type { TestFinding } from '../model/changed-tests.ts';
import { keysOf } from '../model/freeform.ts';
import { type Guard, isSettingsFile, isTestFile } from './files.ts';

/** Texts are the file's bytes as Latin-1, so that they can be written back exactly. Absent where the file is. */
export interface TextEdit {
  path: string;
  before?: string;
  after?: string;
}

/** Files to write over a copy of the tree. One with no text is removed. */
export type Overlay = Map<string, string | undefined>;

export interface TestReview {
  findings: TestFinding[];
  /** The tests and the runner's settings as the base had them. Empty where there is nothing to replay. */
  restored: Overlay;
  /** The files that are named if the old tests fail. */
  edited: string[];
  /** New test files, which may need the new helpers. */
  added: string[];
}

export function reviewTests(edits: TextEdit[], guard: Guard): TestReview {
  const review: TestReview = { findings: [], restored: new Map(), edited: [], added: [] };
  for (const { path: file, before, after } of edits) {
    if (isSettingsFile(file, guard)) {
      const script = (text = '') => (file.endsWith('package.json') ? Object(keysOf(text)?.scripts).test : text);
      if (script(before) === script(after)) continue;
      review.findings.push({ file, rule: 'runner-settings', why: "the test script or the runner's config changed" });
    } else if (before === undefined) {
      review.added.push(file);
      continue;
    } else if (after === undefined) review.findings.push({ file, rule: 'gone', why: 'the test file is gone' });
    review.restored.set(file, before);
    review.edited.push(file);
  }
  return review;
}

/** A changed file as it is with the change's tests alone, and none of its code. */
export const withTestsOnly = ({ path, before, after }: TextEdit, guard: Guard): string | undefined =>
  isTestFile(path, guard) || isSettingsFile(path, guard) ? after : before;
