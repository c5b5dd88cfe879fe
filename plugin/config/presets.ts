import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../project/installation.ts';
import type { TestCheck } from '../project/test-checks.ts';
import { UNSAFE } from '../rules/text/printable.ts';
import { unicodeEscape } from '../rules/text/text.ts';

export const PRESETS = new Map([
  ['solo', 'a plan before the work, passing tests after it'],
  ['team', 'adds a record of the work and a review'],
  ['strict', "adds an independent reviewer and a person's approval of each feature"],
]);

const TEST_CHECK = /^ {2}test:\n {4}run: npm test\n((?: {4}.*\n)*)/m;

const NO_CHECK =
  '  # No test command was found. Once there is one, uncomment these lines, put it in `run`, and list `test` in the\n' +
  '  # checks of each flow but rapid_prototype_flow. The doctor command gives the lines when it finds tests.\n';

/** A preset's text around the project's test commands. Each preset is a valid config with `npm test` in that place. */
export function presetText(name: string, tests: TestCheck[]): string {
  const saved = readFileSync(join(packageRoot, 'schemas', 'presets', `${name}.yaml`), 'utf8');
  const text = saved.replaceAll('\r\n', '\n');
  const written = (guards: string): string[] =>
    tests.map(({ name, run, cwd }) => {
      const folder = cwd === '.' ? '' : `    cwd: ${JSON.stringify(cwd).replace(UNSAFE, unicodeEscape)}\n`;
      return `  ${name}:\n    run: ${run}\n${folder}${guards}`;
    });
  return text
    .replaceAll('checks: [test]', `checks: [${tests.map((test) => test.name).join(', ')}]`)
    .replace(TEST_CHECK, (whole, guards: string) =>
      tests.length ? written(guards).join('') : NO_CHECK + whole.replace(/^ {2}/gm, '  # '),
    );
}
