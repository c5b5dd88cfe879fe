import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { serve } from '../support/server.ts';

const here = import.meta.dirname;
/** A version manager's shim would not find Python from a scratch home. */
const python = execFileSync('python3', ['-c', 'import sys; print(sys.executable)'], { encoding: 'utf8' }).trim();

function javascript(script, { head = '', modules = '', isModule = true }) {
  const load = (name, from) =>
    isModule ? `import { ${name} } from '${from}';` : `const { ${name} } = require('${from}');`;
  const give = (name, value) => `${isModule ? 'export const ' : 'exports.'}${name} = ${value};\n`;
  const assert = isModule ? "import assert from 'node:assert';" : "const assert = require('node:assert');";
  const top = `${head}\n${load('price', '../price.js')}\n${load('same', './same.js')}\n`;
  return {
    run: 'npm test',
    modules,
    code: 'price.js',
    test: 'test/price.test.js',
    renamed: 'test/cost.test.js',
    more: `${top}it('gives more', () => same(price(0), 0));\n`,
    bare: {
      'package.json': JSON.stringify({
        type: isModule ? 'module' : 'commonjs',
        version: '1.0.0',
        scripts: { test: script },
      }),
      'price.js': give('price', '(n) => n * 2'),
    },
    tests: {
      'test/same.js': `${assert}\n${give('same', '(a, b) => assert.equal(a, b)')}`,
      'test/price.test.js': `${top}it('is free', () => same(price(0), 0));\nit('doubles', () => {\n  same(price(2), 4);\n});\n`,
      'test/zero.test.js': `${top}it('is a number', () => same(typeof price(1), 'number'));\n`,
    },
  };
}

export const RUNNERS = {
  node: javascript('node --test', { head: "import { it } from 'node:test';" }),
  vitest: javascript('vitest run', { head: "import { expect, it } from 'vitest';", modules: '../../node_modules' }),
  jest: javascript('jest -i', { modules: 'node_modules', isModule: false }),
  mocha: javascript('mocha', { modules: 'node_modules', isModule: false }),
  pytest: {
    run: `"${python}" -m pytest -q`,
    modules: '',
    code: 'price.py',
    test: 'tests/test_price.py',
    renamed: 'tests/test_cost.py',
    more: 'from price import price\n\ndef test_more():\n    assert price(0) == 0\n',
    bare: {
      'pyproject.toml': '[project]\nname = "shop"\nversion = "1.0.0"\n',
      'price.py': 'def price(n):\n    return n * 2\n',
    },
    tests: {
      'tests/test_price.py':
        "import pytest\nfrom price import price\n\ndef test_free():\n    assert price(0) == 0, 'free'\n\ndef test_doubles():\n    assert price(2) == 4\n",
      'tests/test_zero.py': 'from price import price\n\ndef test_number():\n    assert isinstance(price(1), int)\n',
    },
  },
};

/** A project whose tests pass, with a server whose items must pass them. */
export async function sample(runner, { files = runner.tests, run = runner.run } = {}) {
  const env = {
    CI: 'true',
    PYTHONDONTWRITEBYTECODE: '1',
    PYTEST_DISABLE_PLUGIN_AUTOLOAD: '1',
    npm_config_update_notifier: 'false',
  };
  const config = {
    checks: { test: { run, tests: 'auto', env } },
    work_item_schemas: { default: { checks: ['test'] } },
  };
  const s = await serve(JSON.stringify(config), {
    files: { '.gitignore': 'node_modules\n.pytest_cache\n', ...runner.bare, ...files },
  });
  const { dir, write } = s.project;
  if (runner.modules) symlinkSync(path.join(here, runner.modules), path.join(dir, 'node_modules'));
  const read = (file) => readFileSync(path.join(dir, file), 'utf8');
  const id = await s.create({});
  await s.advance(id, 'start');
  return {
    ...runner,
    server: s,
    id,
    read,
    write,
    remove: (file) => rmSync(path.join(dir, file)),
    edit(file, old, text) {
      if (read(file).replace(old, text) === read(file)) throw new Error(`${file} has no ${old}`);
      write(file, read(file).replace(old, text));
    },
    finish: () => s.advance(id, 'complete'),
  };
}
