import { describe, expect, test } from 'vitest';
import { presetText } from '../../plugin/config/presets.ts';
import { taskorchInTerminal } from '../support/cli.ts';
import { serve } from '../support/server.ts';
import { by, codeWith, DONE, REASON, TEST, testOf } from './shop.ts';

const NODE_TEST = [{ name: 'test', run: 'node --test', cwd: '.' }];
const SHOP = { 'price.mjs': codeWith(2), [TEST]: testOf(2) };
const NOTES = { feature: ['spec'], task: ['scope', 'outcome'], 'bug-fix': ['diagnosis', 'outcome'] };
const PROSE = 'Prices follow the table that the shop publishes, and a test shows it. ';

/** A project under a preset, whose builder writes every note and summary that any preset asks of it. */
async function under(preset, { tests = NODE_TEST, files = SHOP as object } = {}) {
  const s = await serve(presetText(preset, tests), { files });
  const finish = (id) => s.advance(id, 'complete', by('builder'));
  const approve = (id) => taskorchInTerminal(s.project, ['approve', id], ['y'], { env: { TASKORCH_TRUST: '1' } });
  const write = (id, key) => {
    const role = key === 'outcome' ? 'work' : 'queue';
    return s.call('manage_notes', {
      operation: 'upsert',
      notes: [{ itemId: id, key, role, body: PROSE }],
      ...by('builder'),
    });
  };
  async function plan(fields) {
    const id = await s.create({ summary: PROSE.repeat(5), ...fields });
    for (const key of NOTES[fields.type] ?? ['outcome']) await write(id, key);
    return id;
  }
  return {
    ...s,
    plan,
    finish,
    approve,
    async build(id, files) {
      expect(await s.advance(id, 'start', by('builder'))).toMatchObject({ newRole: 'work' });
      for (const [file, text] of Object.entries<string>(files)) s.project.write(file, text);
      return finish(id);
    },
    /** Takes a feature or a bug fix from where its work left it to done. */
    async close(id) {
      if ((await s.get(id)).role === 'work') await s.advance(id, 'start', by('builder'));
      if (preset !== 'solo') {
        await s.note(id, 'review', 'Pass. It does what the plan says.', by('reviewer'));
        if ((await s.advance(id, 'start', by('reviewer'))).awaitingApproval) await approve(id);
      }
      expect(await s.get(id)).toMatchObject({ role: 'terminal' });
    },
  };
}

describe.each(['solo', 'team', 'strict'])('under %s', (preset) => {
  test('one task writes failing tests, and two make them pass', async () => {
    const s = await under(preset);
    const parentId = await s.plan({ type: 'feature', tags: 'test-first' });
    const red = (name) => testOf(7).replace('price.mjs', `${name}.mjs`);
    const steps = [
      { 'test/tax.test.mjs': red('tax'), 'test/fee.test.mjs': red('fee') },
      { 'tax.mjs': codeWith(7) },
      { 'fee.mjs': codeWith(7) },
    ];
    const tasks = [];
    for (const _ of steps) tasks.push(await s.plan({ type: 'task', parentId }));
    for (const [at, id] of tasks.entries()) expect(await s.build(id, steps[at])).toMatchObject(DONE);
    await s.close(parentId);
    expect(await s.get(tasks[0])).toMatchObject({ statusLabel: 'done' });
  });

  test.each([
    ['no test command', []],
    ['a test command and no tests', NODE_TEST],
  ])('work goes through with %s', async (_name, tests) => {
    const s = await under(preset, { tests, files: {} });
    const parentId = await s.plan({ type: 'feature' });
    expect(await s.build(await s.plan({ type: 'task', parentId }), { 'price.mjs': codeWith(2) })).toMatchObject(DONE);
    await s.close(parentId);
  });

  test("a task's changed expectation needs this preset's answer, and no more", async () => {
    const s = await under(preset);
    const id = await s.plan({ type: 'task', parentId: await s.plan({ type: 'feature' }) });
    const held = { applied: false, changedTests: [{ file: TEST }] };
    expect(await s.build(id, { 'price.mjs': codeWith(3), [TEST]: testOf(3) })).toMatchObject(held);
    const answer = (author) =>
      s.call('manage_notes', {
        operation: 'upsert',
        notes: [{ itemId: id, key: 'test-changes', role: 'work', body: REASON }],
        ...by(author),
      });
    await answer('builder');
    expect(await s.finish(id)).toMatchObject(preset === 'solo' ? DONE : held);
    if (preset === 'solo') return;
    await answer('reviewer');
    expect(await s.finish(id)).toMatchObject(preset === 'team' ? DONE : { ...held, awaitingApproval: 'finish' });
    if (preset === 'strict') await s.approve(id);
    expect(await s.get(id)).toMatchObject({ role: 'terminal' });
  });

  test('failing tests hold tasks of any type or none, and no prototype', async () => {
    const s = await under(preset, { files: { ...SHOP, 'price.mjs': codeWith(5) } });
    const parentId = await s.plan({ type: 'feature' });
    for (const type of ['task', 'chore', undefined])
      expect(await s.finish(await s.plan({ type, parentId }))).toMatchObject({ failedChecks: [{ name: 'test' }] });
    const spike = await s.plan({ type: 'feature', tags: 'prototype' });
    expect(await s.build(await s.plan({ type: 'task', parentId: spike }), {})).toMatchObject(DONE);
  });
});

test('under team, the reviewer of a task with no review phase can refuse its changed test, or pass and finish it', async () => {
  const s = await under('team');
  const parentId = await s.plan({ type: 'feature' });
  const id = await s.plan({ type: 'task', parentId });
  await s.build(id, { 'price.mjs': codeWith(3), [TEST]: testOf(3) });
  await s.note(id, 'test-changes', `Fail: ${REASON}`, by('reviewer'));
  expect(await s.advance(id, 'start', by('reviewer'))).toMatchObject({ applied: false });
  await s.note(id, 'test-changes', `Pass: ${REASON}`, by('reviewer'));
  expect(await s.advance(id, 'start', by('reviewer'))).toMatchObject(DONE);
  await s.close(parentId);
});

test('the bug template can be worked to its end', async () => {
  const s = await under('solo');
  const { root, children } = await s.call('create_work_tree', {
    template: 'bug-investigation',
    variables: { name: 'X' },
  });
  await s.note(root.id, 'diagnosis', PROSE);
  const fix = { 'price.mjs': 'export const price = (n) => (n > 1 ? 3 : 2);\n', [TEST]: testOf(2, 3) };
  for (const { id, title } of children) expect(await s.build(id, title === 'Fix: X' ? fix : {})).toMatchObject(DONE);
  if ((await s.get(root.id)).role !== 'terminal') expect(await s.finish(root.id)).toMatchObject(DONE);
});

test('a bug fix needs a test that fails without it', async () => {
  const s = await under('solo');
  const id = await s.plan({ type: 'bug-fix' });
  const fixed = 'export const price = (n) => (n > 1 ? 3 : 2);\n';
  expect((await s.build(id, { 'price.mjs': fixed })).error).toContain('no test that fails without it');
  s.project.write(TEST, testOf(2, 3));
  expect(await s.finish(id)).toMatchObject(DONE);
});

test("containers, observations and a template's milestones need none of the notes of default", async () => {
  const s = await under('strict');
  const parentId = await s.create({ type: 'container' });
  expect(await s.finish(await s.create({ type: 'observation', parentId }))).toMatchObject(DONE);
  expect(await s.finish(parentId)).toMatchObject(DONE);
  const { root, children } = await s.call('create_work_tree', { template: 'tiered-project', variables: { name: 'X' } });
  for (const { id } of [root, children[0]]) {
    const refusal = await s.finish(id);
    expect(refusal).toHaveProperty('openChildren');
    expect(refusal).not.toHaveProperty('missingNotes');
  }
});
