import { expect, test } from 'vitest';
import { parseConfig } from '../../plugin/config/parse.ts';
import { taskorch } from '../support/cli.ts';
import { serve } from '../support/server.ts';

const CONFIG = `
landing: off
pin_gates: true
checks:
  test: { run: 'true', reuse: false, inputs: [.env], env: { CI: 1 }, retries: 2 }
work_item_schemas:
  task:
    checks: [test]
    notes:
      - { key: review, role: review, required: true, verdict: true }
      - { key: second, role: review, verdict: true }
      - { key: third, role: review, required: true }
`;
const check = (set) => ({ operation: 'edit', kind: 'check', name: 'test', set });
const note = (key, verdict) => ({ operation: 'edit', name: 'task', updateNotes: [{ key, verdict }] });

test('to loosen a check or a verdict needs a person, and to tighten one does not', async () => {
  const s = await serve(CONFIG);
  await s.create({ type: 'task' });
  for (const [change, lost] of [
    [check({ reuse: null }), 'never reused'],
    [check({ inputs: ['other'] }), 'input .env'],
    [check({ env: { CI: '0' } }), 'env CI='],
    [check({ retries: 3 }), 'retries'],
    [note('review', false), 'note review (verdict)'],
    [note('second', null), 'note second (verdict)'],
  ])
    expect((await s.error('manage_schemas', change)).message).toContain(lost);
  for (const change of [check({ retries: 1 }), check({ inputs: ['.env', '$MODE'] }), note('third', true)])
    expect(await s.call('manage_schemas', change)).toMatchObject({ applied: true });
});

test('a pushed config can add a verdict, and then not drop it', async () => {
  const s = await serve(CONFIG);
  const rootId = await s.create({ type: 'task' });
  const push = (verdict) => ({
    operation: 'push',
    rootId,
    configYaml: `landing: on\nwork_item_schemas: { task: { notes: [{ key: third, role: review, required: true, verdict: ${verdict} }] } }`,
  });
  expect((await s.call('manage_project_config', push(true))).ignoredSections).toEqual(['landing']);
  await s.note(rootId, 'third', 'I have read all of it.');
  expect((await s.advance(rootId, 'complete')).error).toContain('third (it must open with its verdict');
  expect((await s.error('manage_project_config', push(false))).message).toContain('note third (verdict)');
});

test('the views show the keys', async () => {
  const s = await serve(CONFIG);
  expect(await s.call('manage_schemas', { operation: 'view' })).toMatchObject({
    landing: 'off',
    pinGates: true,
    checks: [{ reuse: false, inputs: ['.env'], env: { CI: '1' }, retries: 2 }],
  });
  const { stdout } = await taskorch(s.project, ['schemas']);
  for (const word of ['reuse', '.env', 'CI', 'retries', 'landing', 'pin_gates']) expect(stdout).toContain(word);
  expect((await taskorch(s.project, ['schemas', 'view', 'task'])).stdout).toContain('verdict');
});

test.each([
  ['checks: { t: { run: x, retries: -1 } }', 'retries'],
  ['checks: { t: { run: x, env: { "A B": 1 } } }', 'cannot be the name of a variable'],
  ['checks: { t: { run: x, env: { TASKORCH_TRUST: 1 } } }', "taskorch's own"],
  ['checks: { t: { run: x, env: [A=1] } }', 'env'],
  ['checks: { t: { run: x, env: { A: [1] } } }', 'env.A'],
  ['checks: { t: { run: x, tests: auto. } }', 'Did you mean "auto"'],
  ['checks: { t: { run: x, tests: atuo } }', 'Did you mean "auto"'],
  ['landing: sometimes', 'landing'],
  ['work_item_schemas: { t: { verdict: true } }', 'Move it to a note'],
  ['work_item_schemas: { t: { pin_gates: true } }', 'Move it to the top level'],
])('%s is an error', (text, said) => {
  expect(parseConfig(Buffer.from(text), 'config.yaml').error).toContain(said);
});

test('the keys that guard tests are written, kept and shown, and dropping one needs a person', async () => {
  const s = await serve(CONFIG);
  await s.create({ type: 'task' });
  const failFirst = (value) => ({ operation: 'edit', name: 'task', set: { fail_first: value } });
  for (const change of [check({ tests: 'auto', changed_tests: 'review' }), failFirst(true), check({ retries: 0 })])
    expect(await s.call('manage_schemas', change)).toMatchObject({ applied: true });
  for (const [change, lost] of [
    [check({ tests: null, changed_tests: null }), 'tests auto'],
    [check({ tests: ['spec/'] }), 'tests auto'],
    [check({ changed_tests: null }), 'changed_tests'],
    [failFirst(null), 'fail_first'],
  ])
    expect((await s.error('manage_schemas', change)).message).toContain(lost);
  expect(await s.call('manage_schemas', { operation: 'view' })).toMatchObject({
    pinGates: true,
    schemas: [{ failFirst: true }],
    checks: [{ tests: 'auto', changedTests: 'review' }],
  });
  expect((await taskorch(s.project, ['schemas'])).stdout).toMatch(/fail_first[\s\S]*changed_tests +review/);
  expect((await taskorch(s.project, ['schemas', 'view', 'task'])).stdout).toContain('failFirst');
});
