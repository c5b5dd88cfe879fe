import { expect, test } from 'vitest';
import { codeWith, DONE, shop, testOf } from './shop.ts';

const RED = 'test/tax.test.mjs';
const redTest = (...expected) => testOf(...expected).replace('../price.mjs', '../tax.mjs');

/** A group that has no checks of its own, a task that writes failing tests, one that makes them pass, and one outside. */
async function plan() {
  const s = await shop({ schemas: { group: {} } });
  const parentId = await s.create({ type: 'group', tags: 'test-first' });
  const [red, green, outside] = [await s.create({ parentId }), await s.create({ parentId }), await s.create()];
  for (const waiting of [green, outside]) await s.link(red, waiting);
  await s.advance(red, 'start');
  s.project.write(RED, redTest(7, 14));
  return { s, parentId, red, green, outside, finished: await s.finish(red) };
}

test('a task may finish red, is not verified until its parent passes, and frees nothing outside it', async () => {
  const { s, parentId, red, green, outside, finished } = await plan();
  expect(finished).toMatchObject({ ...DONE, statusLabel: 'not verified yet', unblockedItems: [{ itemId: green }] });
  expect(await s.advance(outside, 'start')).toMatchObject({ blockers: [{ fromItemId: red, verifiedBy: parentId }] });
  expect((await s.call('get_next_item', { limit: 5 })).recommendations).toMatchObject([{ itemId: green }]);

  await s.advance(green, 'start');
  s.project.write('tax.mjs', codeWith(6));
  await s.finish(green);
  expect(await s.finish(parentId)).toMatchObject({ failedChecks: [{ name: 'test' }] });
  s.project.write('tax.mjs', codeWith(7));
  expect(await s.finish(parentId)).toMatchObject({ ...DONE, unblockedItems: [{ itemId: outside }] });
  expect(await s.get(red)).toMatchObject({ statusLabel: 'done' });
  expect(await s.advance(outside, 'start')).toMatchObject({ applied: true });
});

test('the failing tests can’t be weakened in silence by the task that makes them pass', async () => {
  const { s, parentId, green } = await plan();
  await s.advance(green, 'start');
  s.project.write('tax.mjs', codeWith(6));
  s.project.write(RED, redTest(6, 12));
  await s.finish(green);
  expect(await s.finish(parentId)).toMatchObject({ applied: false, changedTests: [{ file: RED }] });
});

test('no side door sheds the deferred checks', async () => {
  const { s, parentId, red, outside } = await plan();
  const refusal = async (id, fields) => JSON.stringify((await s.update(id, fields)).failures);
  expect(await refusal(parentId, { tags: '' })).toContain('has not passed');
  expect(await refusal(red, { parentId: null })).toContain('has not passed');
  expect(await refusal(red, { statusLabel: 'done' })).toContain('done');
  await s.call('complete_tree', { rootId: parentId, trigger: 'cancel' });
  expect(await s.advance(outside, 'start')).toHaveProperty('blockers');

  const feature = await s.create();
  const task = await s.create({ parentId: feature });
  expect(await refusal(feature, { tags: 'test-first' }), 'nothing has begun').toBeUndefined();
  expect(await refusal(feature, { tags: '' })).toBeUndefined();
  await s.advance(task, 'start');
  expect(await refusal(feature, { tags: 'test-first' })).toContain('would lose a gate (check test)');
});
