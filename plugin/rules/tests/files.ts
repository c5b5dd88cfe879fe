/** Which files are a check's tests, by their paths. */

import { posix } from 'node:path';
import type { Check } from '../model/config.ts';
import { matchesGlob } from '../text/glob.ts';

/** What a check's command leads to. */
export interface Reach {
  /** Names of scripts in package.json. */
  scripts: string[];
  /** Names of Makefile targets. */
  targets: string[];
  /** Scripts and config files that are known by no name of their own. */
  settings: string[];
  /** Files that are loaded with the tests. */
  setup: string[];
}

/** What a check guards. Folders are from the top of the checkout, and end in a slash unless they are the top. */
export interface Guard {
  tests: 'auto' | string[];
  command: string;
  /** Where the command runs. */
  folder: string;
  project: string;
  reach: Reach;
}

export function guardOf({ tests = 'auto', run, cwd }: Check, project: string): Guard {
  const folderAt = (...parts: string[]): string => `${posix.join(...parts, '.')}/`.replace(/^\.\//, '');
  const reach = { scripts: ['test', 'pretest', 'posttest'], targets: [], settings: [], setup: [] };
  return { tests, command: run, folder: folderAt(project, cwd), project: folderAt(project), reach };
}

export const PROSE = /\.(md|mdx|rst|adoc)$/i;
const CODE = /\.([cm]?[jt]sx?|py|go|rs|java|kt|groovy|scala|rb|php|cs|swift|exs?|c|cc|cpp|dart|lua|sh|bash|bats)$/;
const TEST_NAME =
  /[._-]test\.\w+$|[._]spec\.\w+$|\.(cy|e2e|e2e-spec|test-d)\.\w+$|(^|\/)(test_[^/]*|tests?\.\w+|test-[^/]*\.[cm]?js)$|_tests\.(rs|py)$/;
const TEST_CLASS = /([a-z0-9](Tests?|TestCase|IT)|(^|\/)Test[A-Z]\w*)\.(java|kt|groovy|scala|cs|php|swift)$/;
const TEST_FOLDER =
  /(^|\/)([Tt]ests?|__(tests|mocks)__|e2e|cypress|test[-_]?(utils?|helpers?)|src\/(it|\w+Test|testFixtures))\//;
const SPEC_FOLDER = /(^|\/)specs?\//;
const HELPER = /(^|\/)(conftest\.py|(setupTests|(jest|vitest)[.-]setup|test[-_.]?(utils?|helpers?|setup))\.\w+)$/;
const RECORDED = /(^|\/)(__(snapshots|fixtures)__|testdata)\/|\.(snap|snapshot|ambr)$/;
const FIXTURE = /(^|\/)(fixtures?|snapshots|golden)\//;

/** What tests read, and no runner runs. */
export const isData = (path: string): boolean => RECORDED.test(path) || FIXTURE.test(path);

/** Runners pick such a file by its name. */
export const isNamedAsTest = (path: string): boolean =>
  CODE.test(path) && (TEST_NAME.test(path) || (TEST_CLASS.test(path) && !/(^|\/)src\/main\//.test(path)));

function isKnownTest(path: string): boolean {
  if (RECORDED.test(path) || HELPER.test(path) || isNamedAsTest(path)) return true;
  if (TEST_FOLDER.test(path)) return isData(path) || !PROSE.test(path);
  // Such a folder as often holds plans or an API's description.
  return SPEC_FOLDER.test(path) && (isData(path) || (CODE.test(path) && !path.includes('/contracts/')));
}

/** Tests, with their helpers, fixtures and snapshots. */
export function isTestFile(path: string, { tests, folder, project, reach }: Guard): boolean {
  const within = (from: string, fits: (rest: string) => boolean) =>
    path.startsWith(from) && fits(path.slice(from.length));
  const isMatch = (glob: string) =>
    glob === 'auto'
      ? within(folder, isKnownTest)
      : [folder, project].some((from) => within(from, (rest) => matchesGlob(glob, rest)));
  return reach.setup.includes(path) || [tests].flat().some(isMatch);
}

/** A source file that may have tests inside it. */
export const mayHaveInlineTests = (path: string, guard: Guard): boolean =>
  path.endsWith('.rs') && guard.tests.includes('auto') && path.startsWith(guard.folder) && !isTestFile(path, guard);

/** By its name, the file shows that the project has tests. */
export const holdsTestsByName = (path: string, guard: Guard): boolean =>
  isTestFile(path, guard) &&
  !HELPER.test(path) &&
  !guard.reach.setup.includes(path) &&
  !/(^|\/)(__init__\.py|\.[^/]*)$/.test(path);
