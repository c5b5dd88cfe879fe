import { expect, test } from 'vitest';
import { by, shop } from '../changed-tests/shop.ts';
import { taskorchInTerminal } from '../support/cli.ts';
import { serve } from '../support/server.ts';

const CONFIG = `
checks: { unit: "echo 2 tests broke; exit 1" }
work_item_schemas:
  tested: { checks: [unit] }
  reviewed: { notes: [{ key: verdict, role: review, required: true }] }
  told: { summary: { minLength: 10 }, notes: [{ key: outcome, role: work, required: true }] }
  signed: { summary: { minLength: 10 }, approval: finish }
`;
const briefOf = async (s, itemId) =>
  Object.fromEntries(
    (await s.call('get_context', { itemId, brief: true })).brief.map(({ source, text }) => [source, text]),
  );

test("a task's brief has its tags, its folder, and the check that its parent runs and has failed", async () => {
  const s = await serve(CONFIG);
  const [feature, plan] = [await s.create({ type: 'tested' }), await s.create({ tags: 'test-first' })];
  const task = await s.create({ parentId: feature, tags: 'api' });
  await s.advance(task, 'start');
  await s.call('run_checks', { itemId: feature });
  const later = expect.stringContaining('echo 2 tests broke');
  expect(await briefOf(s, task)).toMatchObject({
    task: 'An item\nTags: api',
    folder: s.project.dir,
    'later checks': later,
    [`ancestor ${feature} check unit: failed`]: '2 tests broke',
  });
  expect(await briefOf(s, await s.create({ parentId: plan, type: 'tested' }))).toMatchObject({ 'later checks': later });
});

test("a reviewer's brief has the changed tests, and the answer that they need", async () => {
  const reviewed = { checks: ['test'], notes: [{ key: 'verdict', role: 'review', required: true }] };
  const s = await shop({ check: { changed_tests: 'review' }, schemas: { reviewed } });
  const id = await s.begin({ type: 'reviewed' });
  s.triple();
  expect(await s.advance(id, 'start', by('builder'))).toMatchObject({ newRole: 'review' });
  expect((await briefOf(s, id))['changed tests']).toMatch(
    /test-changes.*did not do the work.*\n.*price.test.mjs: the old/,
  );
});

test("a reviewer sends work back past the builder's claim, but nobody past a reviewer's", async () => {
  const s = await serve(CONFIG);
  const [built, taken] = [await s.create({ type: 'reviewed' }), await s.create({ type: 'reviewed' })];
  const claim = (itemId, who) => s.call('claim_item', { claims: [{ itemId }], ...by(who) });
  await claim(built, 'builder');
  for (const id of [built, built, taken, taken]) await s.advance(id, 'start', by('builder'));
  await claim(taken, 'reviewer');
  expect((await s.advance(taken, 'rework', by('builder'))).errorCode).toBe('not_claim_holder');
  expect((await s.advance(built, 'cancel', by('reviewer'))).errorCode).toBe('not_claim_holder');
  expect((await s.advance(built, 'rework', { summary: 'Commas are lost.', ...by('reviewer') })).newRole).toBe('work');
  expect((await s.call('get_context', { itemId: built })).claimDetail.claimedBy).toBe('builder');
  expect((await briefOf(s, built))['rework by reviewer']).toBe('Commas are lost.');
});

test("a finishing move's summary becomes the item's, only where it is needed and the move is made", async () => {
  const s = await serve(CONFIG);
  const summary = 'Commas are quoted.';
  const [id, own] = [await s.create({ type: 'told' }), await s.create({ type: 'told', summary: 'Its own summary.' })];
  expect(await s.advance(id, 'complete', { summary })).not.toHaveProperty('summaryProblem');
  expect((await s.get(id)).summary || '').toBe('');
  for (const one of [id, own]) await s.note(one, 'outcome', 'The export now quotes its commas.');
  expect((await s.advance(id, 'complete', { summary: 'Short' })).error).toMatch(
    /item's summary has 0.*move's summary has 5/,
  );
  expect((await s.call('complete_tree', { itemIds: [id], summary })).results[0].applied).toBe(false);
  for (const one of [id, own]) expect((await s.advance(one, 'complete', { summary })).applied).toBe(true);
  expect([(await s.get(id)).summary, (await s.get(own)).summary]).toEqual([summary, 'Its own summary.']);
  expect((await s.advance(await s.create({ type: 'signed' }), 'complete', { summary })).error).toContain(
    'a person approves',
  );
});

test('ancestorId lists the ready work of that tree', async () => {
  const s = await serve(CONFIG);
  const [ancestorId] = [await s.create(), await s.create()];
  const child = (fields = {}) => s.create({ parentId: ancestorId, ...fields });
  const [low, high, waiting, begun] = [await child(), await child({ priority: 'high' }), await child(), await child()];
  await s.link(low, waiting);
  await s.advance(begun, 'start');
  expect((await s.call('get_context', { ancestorId })).readyItems.map(({ id }) => id)).toEqual([high, low]);
  expect(await s.call('get_context', { ancestorId, limit: 1 })).toMatchObject({
    readyItems: [{ id: high }],
    moreReady: true,
  });
});

test('override says that it excuses no check, and points to waive', async () => {
  const s = await serve(CONFIG);
  const id = await s.create({ type: 'tested' });
  const override = async () =>
    (await taskorchInTerminal(s.project, ['override', id, '--reason', 'Why not'], ['y'])).stdout;
  await s.advance(id, 'complete');
  const said = await override();
  expect(said).toMatch(new RegExp(`excuses no check[\\s\\S]*waive ${id} unit`));
  expect(said).not.toContain('make its call');
  await s.advance(id, 'start');
  expect(await override()).not.toContain('waive');
});
