import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../project/installation.ts';

export const PRESETS = new Map([
  ['solo', 'a plan before the work, passing tests after it'],
  ['team', 'adds a record of the work and a review'],
  ['strict', "adds an independent reviewer and a person's approval of each feature"],
]);

const NO_CHECK = `  # No test command was found. Put yours on the next line, and add \`test\` to the flows' checks.
  # test: ./run-tests`;

/** A preset's text around the project's test command. Each preset is a valid config with `npm test` in that place. */
export function presetText(name: string, testCommand: string | undefined): string {
  const text = readFileSync(join(packageRoot, 'schemas', 'presets', `${name}.yaml`), 'utf8');
  if (testCommand) return text.replace('  test: npm test', () => `  test: ${testCommand}`);
  return text.replace('  test: npm test', NO_CHECK).replaceAll('checks: [test]', 'checks: []');
}
