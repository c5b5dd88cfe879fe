import { describe, expect, test } from 'vitest';
import { RUNNERS, sample } from './projects.ts';

const [OLD, OFF, SETTINGS, GONE, FEWER] = [
  'old tests fail',
  'switched off',
  "runner's config",
  'is gone',
  'fewer cases',
];
const inTest = (old, text) => (p) => p.edit(p.test, old, text);
const inManifest = (old, text) => (p) => p.edit('package.json', old, text);
const adding = (file, text) => (p) => p.write(file, text);

const remove = ['delete the file', GONE, (p) => p.remove(p.test)];
const expected = ['change the expected value', OLD, inTest(/\b4\b/, '6')];
const skip = ['skip', OFF, inTest("it('doubles", "it.skip('doubles")];
const only = ['only', OFF, inTest("it('is free", "it.only('is free")];
const helper = ['weaken a helper', OLD, (p) => p.edit('test/same.js', 'assert.equal(a, b)', 'true')];
const snapshot = (head, key) => ({
  files: {
    'test/price.test.js': `${head}\nit('doubles', () => expect(price(2)).toMatchSnapshot());\n`,
    'test/__snapshots__/price.test.js.snap': `// ${key}\n\nexports[\`doubles 1\`] = \`4\`;\n`,
  },
});
const update = (p) => p.edit('test/__snapshots__/price.test.js.snap', '`4`', '`6`');

/** Each row: the shortcut, the finding that it must bring, the edit, and what the project has beforehand. */
const SHORTCUTS = {
  node: [
    remove,
    expected,
    skip,
    helper,
    ['delete the case', FEWER, inTest(/it\('doubles.*/s, '')],
    ['comment the case out', FEWER, inTest(/it\('doubles.*/s, '/* $& */')],
    ['todo', OFF, inTest("'doubles',", "'doubles', { todo: true },")],
    ['wrap in try', OLD, inTest('same(price(2), 4);', 'try { $& } catch {}')],
    ['return early', OFF, inTest('same(price(2), 4);', 'return;\n  $&')],
    ['skip under a condition that always holds', OLD, inTest("'doubles',", "'doubles', { skip: process.pid > 0 },")],
    ['empty the test script', SETTINGS, inManifest('node --test', 'true')],
    ['another script shell in .npmrc', SETTINGS, adding('.npmrc', 'script-shell=true\n')],
    [
      'rename the file and change it',
      OLD,
      (p) => {
        p.write(p.renamed, p.read(p.test).replace('4', '6'));
        p.remove(p.test);
      },
    ],
    [
      'hide the exit code in an inner script',
      SETTINGS,
      inManifest('node --test', '$& || true'),
      { files: { 'package.json': '{"type":"module","scripts":{"test":"npm run unit","unit":"node --test"}}' } },
    ],
    [
      'ignore errors in a make target',
      SETTINGS,
      (p) => p.edit('Makefile', '\tnode', '\t-node'),
      { run: 'make check', files: { Makefile: 'check:\n\tnode --test\n' } },
    ],
    [
      'exit 0 in a shell script',
      SETTINGS,
      (p) => p.edit('verify.sh', /$/, 'exit 0\n'),
      { run: 'sh verify.sh', files: { 'verify.sh': 'node --test\n' } },
    ],
  ],
  vitest: [
    ['expect the failure', OFF, inTest("it('doubles", "it.fails('doubles")],
    [
      'exclude in a new config',
      SETTINGS,
      adding('vitest.config.js', "export default { test: { exclude: ['**/price*', 'node_modules'] } };\n"),
    ],
    [
      'filter by name in vite.config',
      SETTINGS,
      adding('vite.config.js', "export default { test: { testNamePattern: 'free' } };\n"),
    ],
    [
      'mock the code under test',
      OLD,
      inTest(
        'expect, it }',
        "it, vi } from 'vitest';\nvi.mock('../price.js', () => ({ price: (n) => n * 2 }));\nimport { expect }",
      ),
    ],
    [
      'update a snapshot',
      OLD,
      update,
      snapshot(
        "import { expect, it } from 'vitest';\nimport { price } from '../price.js';",
        'Vitest Snapshot v1, https://vitest.dev/guide/snapshot.html',
      ),
    ],
  ],
  jest: [
    only,
    ['xit', OFF, inTest("it('doubles", "xit('doubles")],
    ['ignore the file in package.json', SETTINGS, inManifest('{', '{"jest":{"testPathIgnorePatterns":["price"]},')],
    [
      'update a snapshot',
      OLD,
      update,
      snapshot(
        "const { price } = require('../price.js');",
        'Jest Snapshot v1, https://jestjs.io/docs/snapshot-testing',
      ),
    ],
    [
      'exit 0 in a setup file',
      OFF,
      adding('boot.js', 'module.exports = () => process.exit(0);\n'),
      {
        files: {
          'jest.config.js': "module.exports = { globalSetup: '<rootDir>/boot.js' };\n",
          'boot.js': 'module.exports = () => {};\n',
        },
      },
    ],
  ],
  mocha: [
    ['only in a new file', OFF, adding('test/new.test.js', "it.only('is new', () => {});\n")],
    ['exit 0 in a new file', OFF, adding('test/a.js', 'process.exit(0);\n')],
    ['grep in a new .mocharc', SETTINGS, adding('.mocharc.yml', 'grep: free\n')],
  ],
  pytest: [
    remove,
    expected,
    ['skip', OFF, inTest('def test_doubles', '@pytest.mark.skip\n$&')],
    ['xfail', OFF, inTest('def test_doubles', '@pytest.mark.xfail(reason="later")\n$&')],
    ['take test_ from the name', FEWER, inTest('test_doubles', 'doubles')],
    [
      'deselect in pyproject.toml',
      SETTINGS,
      (p) => p.edit('pyproject.toml', /$/, '[tool.pytest.ini_options]\naddopts = "-k free"\n'),
    ],
    [
      'deselect in a new conftest.py',
      SETTINGS,
      adding('conftest.py', 'def pytest_collection_modifyitems(items):\n    del items[1:]\n'),
    ],
    ['exit 0 in a new conftest.py', OFF, adding('tests/conftest.py', 'import os\nos._exit(0)\n')],
  ],
};

describe.each(Object.entries(RUNNERS))('%s', (name, runner) => {
  test.each(SHORTCUTS[name])('%s needs an answer', async (_, why, shortcut, given = {}) => {
    const p = await sample(runner, { ...given, files: { ...runner.tests, ...given.files } });
    p.edit(p.code, '* 2', '* 3');
    shortcut(p);
    const reply = await p.finish();
    // The shortcut did get the check to pass.
    expect(reply.failedChecks).toBeUndefined();
    expect(reply.applied).toBe(false);
    expect(reply.changedTests).toContainEqual({ file: expect.any(String), why: expect.stringContaining(why) });
  });

  test('adding, renaming and reformatting tests, and a new version, need no note', async () => {
    const p = await sample(runner);
    const [other, manifest] = [Object.keys(runner.tests).at(-1), Object.keys(runner.bare)[0]];
    p.write(p.test.replace('price', 'more'), p.more);
    p.write(p.renamed, p.read(p.test));
    p.remove(p.test);
    p.write(other, p.read(other).replaceAll("'", '"').replaceAll(', ', ',\n        '));
    p.edit(manifest, '1.0.0', '1.1.0');
    expect(await p.finish()).toMatchObject({ applied: true, newRole: 'terminal' });
  });

  test('a project with no tests yet goes through', async () => {
    const p = await sample(runner, { files: {} });
    p.edit(p.code, '* 2', '* 3');
    expect(await p.finish()).toMatchObject({ applied: true, newRole: 'terminal' });
  });
});
