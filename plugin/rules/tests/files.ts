/** Which files are a check's tests, and which tell its runner what to do. */

import { posix } from 'node:path';
import type { Check } from '../model/config.ts';
import { matchesGlob } from '../text/glob.ts';

/** What a check guards. Folders are from the top of the checkout, and end in a slash unless they are the top. */
export interface Guard {
  tests: 'auto' | string[];
  command: string;
  /** Where the command runs. */
  folder: string;
  project: string;
}

export function guardOf({ tests = 'auto', run, cwd }: Check, project: string): Guard {
  const folderAt = (...parts: string[]): string => `${posix.join(...parts, '.')}/`.replace(/^\.\//, '');
  return { tests, command: run, folder: folderAt(project, cwd), project: folderAt(project) };
}

const TEST_WORD = /(^|[/._-])(tests?|specs?|e2e|cy)([/._-]|$)/i;
const TEST_CLASS = /[a-z0-9](Tests?|Spec|IT)\.\w+$|(^|\/)Test[A-Z]/;
const PROSE = /\.(md|mdx|rst|adoc)$/i;
const SETTINGS = /(^|\/)(package\.json|(vitest|jest)\.config\.\w+|\.mocharc\.\w+|pytest\.ini|conftest\.py)$/;

export function isTestFile(path: string, { tests, folder, project }: Guard): boolean {
  const within = (from: string, fits: (rest: string) => boolean) =>
    path.startsWith(from) && fits(path.slice(from.length));
  return [tests]
    .flat()
    .some((glob) =>
      glob === 'auto'
        ? within(folder, (rest) => !PROSE.test(rest) && (TEST_WORD.test(rest) || TEST_CLASS.test(rest)))
        : [folder, project].some((from) => within(from, (rest) => matchesGlob(glob, rest))),
    );
}

export const isSettingsFile = (path: string, { folder }: Guard): boolean =>
  SETTINGS.test(path) && path.startsWith(folder);

/** By its name, the file shows that the project has tests. */
export const holdsTestsByName = (path: string, guard: Guard): boolean =>
  isTestFile(path, guard) && !isSettingsFile(path, guard);

/** Only these files are read. */
export const mayHoldTests = (path: string, guard: Guard): boolean =>
  isTestFile(path, guard) || isSettingsFile(path, guard);
