import { expect, test } from 'vitest';
import { serve } from '../support/server.ts';

const needs = (key) => `[{ key: ${key}, role: queue, required: true }]`;
const missing = async (s, fields) =>
  ((await s.advance(await s.create(fields), 'complete')).missingNotes ?? []).map(({ key }) => key);

test('the schema comes from the type, then the first tag, then default; traits only add', async () => {
  const s = await serve(`
work_item_schemas:
  bug: { notes: ${needs('cause')} }
  story: { default_traits: [safe], notes: ${needs('goal')} }
  default: { notes: ${needs('why')} }
note_schemas:
  chore: ${needs('outcome')}
traits:
  safe: { notes: ${needs('threats')} }
  fast: { notes: ${needs('timing')} }
  lax: { notes: [{ key: cause, role: work, required: false }] }
`);
  for (const [fields, keys] of [
    [{ type: 'bug', tags: 'chore' }, ['cause']],
    [{ tags: 'other,chore,bug' }, ['outcome']],
    [{ type: 'unknown', tags: 'bug' }, ['cause']],
    [{ type: 'unknown' }, ['why']],
    [{}, ['why']],
    [{ type: 'story', traits: 'fast' }, ['goal', 'threats', 'timing']],
    [{ type: 'bug', traits: 'lax' }, ['cause']],
  ])
    expect(await missing(s, fields), JSON.stringify(fields)).toEqual(keys);
  s.project.setConfig(`traits: { fast: { notes: ${needs('timing')} } }`);
  expect(await missing(s, { traits: 'fast' })).toEqual(['timing']);
  expect(await missing(s, {})).toEqual([]);
});

test('status labels follow where a move ends', async () => {
  const s = await serve();
  const labels = async (...triggers) => {
    const id = await s.create();
    const seen = [];
    for (const trigger of triggers) seen.push((await s.advance(id, trigger)).statusLabel);
    return seen;
  };
  expect(await labels('start', 'hold', 'resume', 'start', 'reopen', 'cancel')).toEqual([
    'in-progress',
    'blocked',
    'in-progress',
    'done',
    undefined,
    'cancelled',
  ]);
  s.project.setConfig('status_labels: { start: doing, complete: shipped, block: stuck }');
  expect(await labels('start', 'block', 'resume', 'start', 'reopen', 'cancel')).toEqual([
    'doing',
    'stuck',
    'doing',
    'shipped',
    undefined,
    'cancelled',
  ]);
});

test("a flow's gates fall on parents and on items that no parent covers", async () => {
  const s = await serve(`
work_item_schemas:
  box: { lifecycle: manual }
  shelf: { lifecycle: permanent }
  linted: { checks: [lint] }
checks: { test: exit 1, e2e: exit 1, lint: exit 1 }
flows:
  default_flow: { checks: [test] }
  with_review_flow: { tags: [security], checks: [test, e2e] }
  hotfix_flow: { tags: [hotfix], checks: [lint], every_item: true }
`);
  const checksOf = async (itemId) => {
    await s.advance(itemId, 'start');
    return (await s.call('get_next_status', { itemId })).pendingChecks ?? [];
  };
  for (const [parent, fields, checks] of [
    [undefined, {}, ['test']],
    [undefined, { tags: 'prototype' }, []],
    [undefined, { tags: 'prototype,security' }, ['test', 'e2e']],
    [{}, {}, []],
    [{}, { type: 'linted' }, ['lint']],
    [{ tags: 'hotfix' }, {}, ['lint']],
    [{ type: 'box' }, {}, ['test']],
    [{ type: 'shelf', tags: 'security' }, {}, ['test', 'e2e']],
    [{ type: 'project' }, {}, ['test']],
  ]) {
    const parentId = parent && (await s.create(parent));
    expect(await checksOf(await s.create({ ...fields, parentId })), JSON.stringify([parent, fields])).toEqual(checks);
  }
  const feature = await s.create({ parentId: await s.create({ tags: 'prototype,security' }) });
  await s.create({ parentId: feature });
  expect(await checksOf(feature)).toEqual(['test', 'e2e']);
  expect((await s.call('get_context', { itemId: feature })).flow).toBe('with_review_flow');
});

test('a saved config holds from the next call, and a broken one stops every forward move', async () => {
  const s = await serve();
  const itemId = await s.create({ type: 'task' });
  const config = (line) =>
    `work_item_schemas:\n  task:\n    notes:\n      - key: plan\n        role: queue\n        ${line}\n`;
  s.project.setConfig(config('required: true'));
  expect((await s.advance(itemId, 'start')).missingNotes).toMatchObject([{ key: 'plan' }]);

  s.project.setConfig(config('requried: true'));
  for (const trigger of ['start', 'complete']) {
    const refusal = await s.advance(itemId, trigger);
    expect(refusal).toMatchObject({ applied: false, errorCode: 'config_error' });
    expect(refusal.error).toMatch(/config\.yaml:6:9.*requried.*did you mean .?required/is);
  }
  expect(await s.call('get_next_status', { itemId })).toMatchObject({
    recommendation: 'Blocked',
    errorCode: 'config_error',
  });
  expect((await s.call('get_context', { itemId })).gateStatus.canAdvance).toBe(false);
  expect((await s.call('get_context')).configError).toContain('requried');
  expect((await s.note(itemId, 'plan', 'Add an index')).upserted).toBe(1);
  expect((await s.advance(itemId, 'block')).applied).toBe(true);

  s.project.setConfig(config('required: true'));
  await s.advance(itemId, 'resume');
  expect((await s.advance(itemId, 'start')).newRole).toBe('work');
});
