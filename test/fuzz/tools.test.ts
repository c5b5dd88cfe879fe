import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TOOLS } from '../../plugin/tools/registry.ts';
import { oddNumber, oddText, runs, wild } from './generators.ts';
import { fuzzedProject } from './project.ts';

const words = fc.constantFrom(
  'plan',
  'Wall',
  'root',
  'c0',
  'planned',
  'test',
  'release',
  'feature',
  '2026-01-01T00:00:00Z',
);
const mostly = (usual, rare) => fc.oneof({ arbitrary: usual, weight: 7 }, { arbitrary: rare, weight: 1 });

/** Values that fit a schema, but for one here and there. */
function near(schema, key, ids) {
  const fitting = () => {
    if (schema.enum) return fc.constantFrom(...schema.enum);
    if (Array.isArray(schema.type)) return fc.oneof(...schema.type.map((type) => near({ ...schema, type }, key, ids)));
    if (schema.type === 'null') return fc.constant(null);
    if (schema.type === 'array') return fc.array(near(schema.items ?? {}, key, ids), { minLength: 1, maxLength: 2 });
    if (schema.type === 'boolean') return fc.boolean();
    if (schema.type === 'integer' || schema.type === 'number') return oddNumber;
    if (key === 'actor') return fc.constant({ id: 'tester', kind: 'subagent' });
    if (schema.properties) {
      const fields = Object.entries(schema.properties).map(([name, inner]) => {
        const often = /^(itemId|rootId|title|trigger|key|body|items|notes)$/.test(name);
        const left = { arbitrary: fc.constant(undefined), weight: often ? 1 : 6 };
        const value = near(inner, name, ids);
        return [
          name,
          schema.required?.includes(name) ? value : fc.oneof(left, { arbitrary: value, weight: often ? 3 : 1 }),
        ];
      });
      return fc.record(Object.fromEntries(fields));
    }
    if (schema.type !== 'string') return wild;
    return /(^id|Ids?)$/.test(key) && key !== 'requestId' ? fc.constantFrom(...ids) : fc.oneof(words, oddText);
  };
  // The protocol itself lets only an object through as the arguments.
  return key === '' ? fitting() : mostly(fitting(), wild);
}

test('any arguments get a result or a clear refusal, and leave the store sound', async () => {
  const { call, ids, isSound } = await fuzzedProject({ served: true });
  const calls = TOOLS.map(({ name, input }) => fc.tuple(fc.constant(name), near(input.schema, '', ids)));
  let answered = 0;
  const options = runs(2000);
  for (const [name, given] of fc.sample(fc.oneof(...calls), options)) {
    const args = JSON.parse(JSON.stringify(given));
    // As an agent would, it leaves out each argument that it is told does not apply.
    for (;;) {
      const { error } = await call(name, args);
      const stray = /^"(\w+)" does not apply/.exec(error?.message)?.[1];
      if (!error) answered++;
      if (!stray || !(stray in args)) break;
      delete args[stray];
    }
    if (args.operation === 'delete') await call('manage_items', { operation: 'restore', itemIds: ids });
  }
  expect(answered).toBeGreaterThan(options.numRuns / 10);
  await isSound();
});
