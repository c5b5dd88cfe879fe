import fc from 'fast-check';
import { expect, test } from 'vitest';
import { emptyConfig } from '../../plugin/config/empty.ts';
import { CONFIG_SHAPE } from '../../plugin/config/shape.ts';
import { GATED, load } from '../config/load.ts';
import { mistyped, runs } from './generators.ts';

function loadsOrExplains(text: string | Uint8Array): void {
  const { error, problems, config } = load(text);
  expect(error !== undefined).toBe(problems.some(({ severity }) => severity === 'error'));
  if (error !== undefined) {
    // The loader's last resort, reached only by a bug of its own.
    expect(error).not.toContain('could not be parsed');
    expect(config).toEqual(emptyConfig());
  }
  for (const { line, column, fix } of problems) expect(line > 0 && column > 0 && fix.length > 0).toBe(true);
  for (const { checks } of [...config.flows.values(), ...config.schemas.values(), ...config.traits.values()]) {
    expect(checks.filter((name) => !config.checks.has(name))).toEqual([]);
  }
}

test('any bytes', () => {
  fc.assert(fc.property(fc.uint8Array({ maxLength: 200 }), loadsOrExplains), runs(300));
});

test('a config with slips of the hand', () => {
  fc.assert(fc.property(mistyped(GATED), loadsOrExplains), runs(300));
});

test('known keys with values of any shape', () => {
  const inner = fc.constantFrom('notes', 'checks', 'tags', 'key', 'role', 'run', 'seats', 'agents', 'a/b', '__proto__');
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom(null, true, 0, -1, 1.5, '', 'work', 'a, b'),
      fc.array(tie('value'), { maxLength: 2 }),
      fc.dictionary(inner, tie('value'), { maxKeys: 3 }),
    ),
  }));
  const section = fc.constantFrom(...Object.keys(CONFIG_SHAPE.properties ?? {}));
  fc.assert(
    fc.property(section, value, (key, body) => loadsOrExplains(JSON.stringify({ [key]: body }))),
    runs(1000),
  );
});
