/** The tests that RED wrote, and what became of them. The rules are those of the changed-tests gate. */

import { treeDifference } from '../../git/repository.ts';
import type { TestFinding } from '../../rules/model/changed-tests.ts';
import { shapeOf, sourceOf } from '../../rules/tests/code.ts';
import { type Guard, PROSE } from '../../rules/tests/files.ts';
import { testsIn } from '../../rules/tests/review.ts';
import { clip } from '../../rules/text/text.ts';
import type { Call } from '../../work/call/call.ts';
import { reviewFiles } from '../../work/tests/reading.ts';
import { editsOf, type Subject, trial } from '../../work/tests/trial.ts';
import { repositoryOf } from './repository.ts';

/** By file. */
export type Lines = Map<string, string[]>;

const changesBetween = (workdir: string, from: string, to: string) => treeDifference(repositoryOf(workdir), from, to);
const editsBetween = async (workdir: string, from: string, to: string) =>
  (await editsOf(workdir, await changesBetween(workdir, from, to))).edits;
const textOf = (path: string, raw = ''): string =>
  raw.includes('\0') ? '' : sourceOf(path, Buffer.from(raw, 'latin1').toString()).text;

/** The lines of `text` that `other` has less often, however it is formatted. */
function linesNotIn(text: string, other: string): string[] {
  const [own, others] = [shapeOf(text), shapeOf(other)];
  const lines = new Set(text.split('\n').map((line) => line.trim()));
  return [...lines].filter(
    (line) => /[\p{L}\p{N}]/u.test(line) && own.split(shapeOf(line)).length > others.split(shapeOf(line)).length,
  );
}

/** The test lines that RED added. Where it changed no known test, the tests are taken to lie among the code. */
export async function addedTests(workdir: string, base: string, red: string, guard: Guard): Promise<Lines> {
  const edits = await editsBetween(workdir, base, red);
  const tests = edits
    .map(({ path, before, after }) => ({
      path,
      before: testsIn(path, before, guard),
      after: testsIn(path, after, guard),
    }))
    .filter(({ before, after }) => before !== after);
  const added = (tests.length ? tests : edits.filter(({ path }) => !PROSE.test(path))).map(
    ({ path, before, after }) => [path, linesNotIn(textOf(path, after), textOf(path, before))] as const,
  );
  return new Map(added.filter(([, lines]) => lines.length));
}

export interface SinceRed {
  switchedOff: string[];
  settings: string[];
  /** What RED's tests no longer ask. */
  lost: string[];
}

/** What happens to older tests is left to the gate, where it can be answered. */
export async function sinceRed(
  call: Call,
  subject: Subject,
  guard: Guard,
  { red, tree, added }: { red: string; tree: string; added: Lines },
): Promise<SinceRed> {
  const { workdir, check } = subject;
  const review = await reviewFiles(workdir, tree, await changesBetween(workdir, red, tree), guard);
  const named = (wanted: TestFinding['rule']) =>
    review.findings.filter(({ rule }) => rule === wanted).map(({ file = '', why }) => `${clip(file, 200)}: ${why}`);
  const lost = (await editsBetween(workdir, red, tree)).flatMap(({ path, before, after }) =>
    (added.has(path) ? linesNotIn(textOf(path, before), textOf(path, after)) : [])
      .filter((line) => added.get(path)?.includes(line))
      .map((line) => `${clip(path, 200)}: ${clip(line, 160)}`),
  );
  const found = { switchedOff: named('switched-off'), settings: named('runner-settings'), lost };
  // Only a check that names its tests is known to be safe to run in a copy.
  const own = new Map([...review.restored].filter(([path]) => check.tests && added.has(path)));
  if (own.size === 0 || lost.length + found.switchedOff.length + found.settings.length) return found;
  const passes = async (overlay: typeof own) => (await trial(call, subject, overlay)).status === 'passed';
  if ((await passes(own)) || !(await passes(new Map()))) return found;
  return { ...found, lost: [...own.keys()].map((path) => `${clip(path, 200)}: as RED had it, it still fails`) };
}
