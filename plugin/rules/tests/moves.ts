/** Where a change's cases went, and which switches are new. It looks at all files together, as cases move. */

import type { TestFinding } from '../model/changed-tests.ts';
import { clip } from '../text/text.ts';
import { type Case, casesIn, knowsCasesOf } from './cases.ts';
import { languageOf, shapeOf, sourceOf } from './code.ts';
import { isData, isNamedAsTest } from './files.ts';
import { type Switch, switchesIn } from './switches.ts';

/** The tests of one file. Absent where the file is. */
export interface Tests {
  path: string;
  before?: string;
  after?: string;
  /** It is loaded with other files' tests. */
  isSetup: boolean;
}

interface Difference extends Tests {
  had: number;
  lost: Case[];
  gained: Case[];
  switchesLost: Switch[];
  switchesGained: Switch[];
}

/** Takes each pair out of both lists, and gives the second's side of them. */
function pairOff<T>(first: T[], second: T[], keyOf: (one: T) => string): T[] {
  const keys = second.map(keyOf);
  const paired: T[] = [];
  for (let at = first.length - 1; at >= 0; at--) {
    const match = keys.lastIndexOf(keyOf(first[at] as T));
    if (match < 0) continue;
    first.splice(at, 1);
    keys.splice(match, 1);
    paired.push(...second.splice(match, 1));
  }
  return paired;
}

const switchKey = ({ kind, near }: Switch): string => `${kind} ${near}`;
const pairCases = (lost: Case[], gained: Case[]): Case[] => [
  ...pairOff(lost, gained, ({ name }) => name),
  ...pairOff(lost, gained, ({ body }) => body),
];

function differenceOf(tests: Tests): Difference {
  const read = (text?: string) => {
    const source = sourceOf(tests.path, isData(tests.path) && !isNamedAsTest(tests.path) ? '' : text);
    const cases = casesIn(source);
    return { cases, switches: switchesIn(source, cases) };
  };
  const [old, now] = [read(tests.before), read(tests.after)];
  const had = old.cases.length;
  pairCases(old.cases, now.cases);
  pairOff(old.switches, now.switches, switchKey);
  return {
    ...tests,
    had,
    lost: old.cases,
    gained: now.cases,
    switchesLost: old.switches,
    switchesGained: now.switches,
  };
}

function isMostlyIn(before = '', after = ''): boolean {
  const [lines, shape] = [before.split('\n').map(shapeOf).filter(Boolean), shapeOf(after)];
  return lines.filter((line) => shape.includes(line)).length * 2 > lines.length;
}

/** A helper or a fixture may go, as the replay shows whether an old test needed it. */
const wasTest = ({ path, had, before = '' }: Difference): boolean =>
  had > 0 ||
  (!isData(path) &&
    (isNamedAsTest(path) ||
      /\.(sh|bash|bats|rb)$/.test(path) ||
      (knowsCasesOf(languageOf(path)) && /^\s*assert\b/m.test(before))));

export interface Moves {
  findings: TestFinding[];
  /** For each file that took over tests, the file that had them. */
  heirs: Map<string, string>;
}

export function movesOf(all: Tests[]): Moves {
  const files = all.map(differenceOf);
  const moves: Moves = { findings: [], heirs: new Map() };
  const moved = new Set<string>();
  for (const file of files) {
    const { path, lost, had, after } = file;
    // A runner would not pick the tests up under a name of another kind.
    const others = files.filter(
      (other) =>
        other !== file && other.after && (isNamedAsTest(other.path) || !isNamedAsTest(path) || path.endsWith('.rs')),
    );
    const heirs = others.filter((other) => {
      const taken = pairCases(lost, other.gained);
      for (const { name } of taken) moved.add(name);
      return taken.length > 0;
    });
    if (after === undefined && wasTest(file)) {
      const twin = others.find((other) => other.before === undefined && isMostlyIn(file.before, other.after));
      if (heirs.length === 0 && twin) heirs.push(twin);
      if (heirs.length === 0) moves.findings.push({ file: path, rule: 'gone', why: 'the test file is gone' });
    }
    for (const heir of heirs) {
      moves.heirs.set(heir.path, path);
      pairOff(file.switchesLost, heir.switchesGained, switchKey);
    }
    // A case may be rewritten under a new title, in its file or in the one that replaces it.
    const rewritten = (after === undefined ? heirs : [file]).flatMap(({ gained }) => gained).length;
    if (lost.length > rewritten && (after !== undefined || heirs.length)) {
      const why = `it has fewer cases: ${lost.length - rewritten} of ${had} went`;
      moves.findings.push({ file: path, rule: 'fewer-cases', why });
    }
  }
  for (const { path, before, after, isSetup, switchesGained } of files) {
    // A new file's own cases may start out skipped, and a new program may end itself.
    const silencesOld = ({ kind, near }: Switch) =>
      kind === 'only' || (kind === 'exit' ? !after?.startsWith('#!') : moved.has(near) || (isSetup && kind === 'skip'));
    const added = switchesGained.find((one) => before !== undefined || silencesOld(one));
    if (added)
      moves.findings.push({
        file: path,
        rule: 'switched-off',
        why: `a test was switched off: ${clip(added.line.replace(/[^ -~]+/g, '?'), 80)}`,
      });
  }
  return moves;
}
