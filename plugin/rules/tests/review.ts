/** What the text of a change says about its tests, and what a replay must put back. */

import type { TestFinding } from '../model/changed-tests.ts';
import { sourceOf } from './code.ts';
import { type Guard, holdsTestsByName, isTestFile, mayHaveInlineTests } from './files.ts';
import { movesOf, type Tests } from './moves.ts';
import { inlineTests, spliced, textOfParts } from './parts.ts';
import {
  CONFTEST,
  governedBy,
  haveSameSettings,
  isSettingsFile,
  withOldSettings,
  withoutNewFolders,
} from './settings.ts';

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

/** Only these files are read. */
export const mayHoldTests = (path: string, guard: Guard): boolean =>
  isTestFile(path, guard) || isSettingsFile(path, guard) || mayHaveInlineTests(path, guard);

/** What of a file is tests: all, none, or the test items of a source file. */
export function testsIn(path: string, text: string | undefined, guard: Guard): string | undefined {
  if (mayHaveInlineTests(path, guard)) return textOfParts(sourceOf(path, text), inlineTests) || undefined;
  // A script of the check that is named as a test is one.
  const isManifest = isSettingsFile(path, guard) && !CONFTEST.test(path) && !guard.reach.settings.includes(path);
  return isTestFile(path, guard) && !isManifest ? text : undefined;
}

function withInlineTests(path: string, source: string, tests = ''): string | undefined {
  const versionOf = (raw: string) => ({ raw, parts: inlineTests(sourceOf(path, raw)) });
  return spliced(versionOf(source), versionOf(tests));
}

/** A project's or a package's first tests bring their runner's settings with them. */
function governsOldTests(path: string, guard: Guard, oldPaths: string[]): boolean {
  const folder = guard.reach.settings.includes(path) ? '' : governedBy(path);
  return oldPaths.some(
    (old) => old !== path && old.startsWith(folder) && (holdsTestsByName(old, guard) || mayHaveInlineTests(old, guard)),
  );
}

/** `oldPaths` are all the files that there were before the edits. */
export function reviewTests(edits: TextEdit[], guard: Guard, oldPaths: string[]): TestReview {
  const tests = edits
    .map(({ path, before, after }): Tests => {
      const isSetup = CONFTEST.test(path) || guard.reach.setup.includes(path);
      return { path, before: testsIn(path, before, guard), after: testsIn(path, after, guard), isSetup };
    })
    .filter(({ before, after }) => before !== after);
  const { findings, heirs } = movesOf(tests);
  const restored: Overlay = new Map();
  const added: string[] = [];
  const byPath = new Map(edits.map((edit) => [edit.path, edit]));
  for (const { path, before: oldTests } of tests) {
    const { before, after } = byPath.get(path) ?? {};
    const giver = byPath.get(heirs.get(path) ?? '');
    if (!mayHaveInlineTests(path, guard)) {
      // Tests that moved to a new file are replayed where they were, and not twice.
      if (before !== undefined || giver) restored.set(path, before);
      else added.push(path);
    } else if (after !== undefined && oldTests) restored.set(path, withInlineTests(path, after, before));
    // A source file that is gone is compiled no more, so its tests are replayed in the one that replaces it.
    else if (after !== undefined && giver && giver.after === undefined && mayHaveInlineTests(giver.path, guard))
      restored.set(path, withInlineTests(path, after, giver.before));
  }
  for (const { path, before, after } of edits) {
    const isPlainTest = isTestFile(path, guard) && guard.reach.settings.includes(path);
    if (isPlainTest || !isSettingsFile(path, guard) || haveSameSettings(path, [before, after], guard)) continue;
    if (!governsOldTests(path, guard, oldPaths)) continue;
    const telling = [before, after].map((text) => text && withoutNewFolders(text, oldPaths, [...byPath.keys()]));
    if (!haveSameSettings(path, telling, guard))
      findings.push({ file: path, rule: 'runner-settings', why: "the test script or the runner's config changed" });
    if (!restored.has(path)) restored.set(path, withOldSettings(path, before, after, guard));
  }
  // With no old test, a replay would fail for finding none.
  const hadTests =
    tests.some(({ path, before }) => before && !isTestFile(path, guard)) ||
    oldPaths.some((path) => holdsTestsByName(path, guard));
  if (!hadTests) restored.clear();
  return { findings, restored, edited: [...restored.keys()], added };
}

/** A changed file as it is with the change's tests alone, and none of its code. */
export function withTestsOnly({ path, before, after }: TextEdit, guard: Guard): string | undefined {
  if (mayHaveInlineTests(path, guard)) return before && withInlineTests(path, before, after);
  // New tests may need new dependencies.
  return mayHoldTests(path, guard) ? after : before;
}
