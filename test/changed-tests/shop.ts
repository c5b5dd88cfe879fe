import { taskorchInTerminal } from '../support/cli.ts';
import { COUNT } from '../support/gated-check.ts';
import { serve } from '../support/server.ts';

export const TEST = 'test/price.test.mjs';
export const codeWith = (factor) => `export const price = (n) => n * ${factor};\n`;
export const testOf = (...expected) =>
  `import assert from 'node:assert';\nimport test from 'node:test';\nimport { price } from '../price.mjs';\n${expected
    .map((value, at) => `test('prices ${at + 1}', () => assert.equal(price(${at + 1}), ${value}));\n`)
    .join('')}`;

export const DONE = { applied: true, newRole: 'terminal' };
export const REASON = 'price.test.mjs: prices are tripled now, as the task asks.';
export const by = (id) => ({ actor: { id } });

/** A project whose one test passes, and whose items must pass it. */
export async function shop({ check = {}, schemas = {}, files = {}, env = {} } = {}) {
  const config = {
    checks: { test: { run: `${COUNT}; node --test`, tests: 'auto', ...check } },
    work_item_schemas: { default: { checks: ['test'] }, bug: { checks: ['test'], fail_first: true }, ...schemas },
  };
  const s = await serve(JSON.stringify(config), {
    env,
    files: { 'price.mjs': codeWith(2), [TEST]: testOf(2), ...files },
  });
  return {
    ...s,
    async begin(fields = {}) {
      const id = await s.create(fields);
      await s.advance(id, 'start', by('builder'));
      return id;
    },
    /** Changes what the code does, and the test with it. */
    triple() {
      s.project.write('price.mjs', codeWith(3));
      s.project.write(TEST, testOf(3));
    },
    finish: (id) => s.advance(id, 'complete', by('builder')),
    asPerson: (...args) => taskorchInTerminal(s.project, args, ['y'], { env: { TASKORCH_TRUST: '1' } }),
  };
}
