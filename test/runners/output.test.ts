import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { runCommand } from '../../plugin/checks/run.ts';
import { packageRoot } from '../../plugin/project/installation.ts';
import { foundNoTests, shareAFailure } from '../../plugin/rules/tests/failure.ts';
import { scratchProject } from '../support/scratch.ts';
import { serve } from '../support/server.ts';

const [NAME, MESSAGE] = ['totals_add_up', 'the basket is short by 7'];
const bin = (folder, path) => `node "${join(packageRoot, folder, 'node_modules', path)}"`;
const has = (program) => spawnSync(program, ['--version']).status === 0;

/** The failing test comes first. With NOISY, a later one prints 1 MB; WHY replaces the message. */
const script = (head, it = 'test') => `${head}
${it}('${NAME}', () => { throw new Error(process.env.WHY ?? '${MESSAGE}'); });
${it}('is noisy', () => {
  if (process.env.NOISY) console.log(Array.from({ length: 11000 }, (_, n) => 'row ' + n + ' ' + 'x'.repeat(90)).join('\\n'));
});
`;
const NODE = { 'a.test.mjs': script("import test from 'node:test';") };
// Node prints a file's own output before its results, so the noise is in a later file.
const NODE_FILES = {
  'a.test.mjs': NODE['a.test.mjs'].replace('NOISY', 'NEVER'),
  'b.test.mjs': NODE['a.test.mjs'].replace(/.*throw.*/, ''),
};

const RUNNERS = {
  tap: { run: 'node --test --test-reporter=tap', files: NODE_FILES, totals: '# fail 1' },
  spec: { run: 'node --test --test-reporter=spec', files: NODE_FILES, totals: 'ℹ fail 1' },
  vitest: {
    run: `${bin('', 'vitest/vitest.mjs')} run --globals --reporter=default --silent=false`,
    files: { 'a.test.js': script('') },
    totals: '1 failed | 1 passed',
    canFindNone: true,
  },
  jest: {
    run: `${bin('test/runners', 'jest/bin/jest.js')} -i --no-cache`,
    files: { 'a.test.js': script('') },
    totals: '1 failed, 1 passed',
    canFindNone: true,
  },
  mocha: {
    run: bin('test/runners', 'mocha/bin/mocha.js'),
    files: { 'test/a.js': script('', 'it') },
    totals: '1 failing',
    canFindNone: true,
  },
  pytest: {
    needs: 'pytest',
    run: 'PYTHONDONTWRITEBYTECODE=1 PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 pytest -p no:cacheprovider -rP',
    files: {
      'test_a.py': `import os\ndef test_${NAME}():\n    raise ValueError(os.environ.get("WHY", "${MESSAGE}"))\ndef test_noisy():\n    for n in range(11000 if "NOISY" in os.environ else 0): print("row", n, "x" * 90)\n`,
    },
    totals: '1 failed, 1 passed',
    canFindNone: true,
  },
};

describe.each(Object.entries(RUNNERS))('%s', (_, { run, files, totals, needs, canFindNone }) => {
  const real = test.skipIf(needs && !has(needs));
  const PACKAGE = { 'package.json': '{}', '.gitignore': 'node_modules\n' };
  // A version manager finds its Python by the home folder.
  const home = needs ? { HOME: process.env.HOME } : {};

  real('a refusal leads with the failure in 1 MB of output, and so do the shorter views', async () => {
    const check = { run, env: { NOISY: '1', ...home } };
    const config = { checks: { test: check }, work_item_schemas: { default: { checks: ['test'] } } };
    const s = await serve(JSON.stringify(config), { files: { ...PACKAGE, ...files } });
    const itemId = await s.create();
    const [{ output, log }] = (await s.advance(itemId, 'complete')).failedChecks;
    expect(output.length).toBeLessThanOrEqual(4000);
    expect(output).toContain(totals);
    expect(readFileSync(log, 'utf8').length).toBeGreaterThan(1_000_000);
    const views = [
      output.slice(0, 500),
      (await s.call('get_context', { itemId })).evidence[0].output,
      JSON.stringify((await s.call('get_context', { itemId, brief: true })).brief),
    ];
    for (const view of views) for (const part of [NAME, MESSAGE]) expect(view).toContain(part);
  });

  real('only the same message is the same failure, and only an empty project has no tests', async () => {
    const outputIn = async ({ dir }, env = {}) => {
      const result = await runCommand({ name: 'test', run, cwd: '.', timeoutSeconds: 200 }, { workdir: dir, env });
      return result.output;
    };
    const project = await scratchProject({ files: { ...PACKAGE, ...files } });
    const output = await outputIn(project);
    expect(shareAFailure(output, await outputIn(project, { NOISY: '1' }))).toBe(true);
    const broken = await outputIn(project, { WHY: 'No tests found' });
    expect(shareAFailure(output, broken)).toBe(false);
    expect(foundNoTests(broken)).toBe(false);
    if (canFindNone) expect(foundNoTests(await outputIn(await scratchProject({ files: PACKAGE })))).toBe(true);
  });
});
