import { expect, test } from 'vitest';
import { taskorch } from '../support/cli.ts';
import { serve } from '../support/server.ts';

const REVIEWED = `
work_item_schemas:
  default:
    notes:
      - { key: changes, role: work }
      - { key: verdict, role: review, required: true, independent: true }
`;

const seated = (mode) => `
independence: { mode: "${mode}" }
work_item_schemas:
  default:
    seats: [{ name: builder, phase: work, enters: true }, { name: tester, phase: work }]
    notes:
      - { key: changes, role: work, required: true, seat: builder }
      - { key: tests, role: work, required: true, seat: tester, independent_of: [builder] }
`;

const TEXT = 'Read the diff and ran the suite.';
const named = (id) => ({ actor: { id } });
const stamped = (agent) => ({ origin: { session: 's1', agent } });
const refused = (problem) => ({
  applied: false,
  missingNotes: [{ key: 'verdict', problem: expect.stringContaining(problem) }],
});

async function reviewBy(server, id, who) {
  await server.note(id, 'verdict', TEXT, who);
  return server.advance(id, 'complete');
}

test('an independent note needs a named author who did no work, and is written in review', async () => {
  const server = await serve(REVIEWED);
  const id = await server.create();
  await server.advance(id, 'start', named('starter'));
  await server.note(id, 'changes', TEXT, named('helper'));
  await server.note(id, 'changes', 'Rewritten, so the first author no longer shows.', named('starter'));
  expect(await reviewBy(server, id, named('reviewer'))).toMatchObject(refused('in review'));
  await server.advance(id, 'start');
  expect(await reviewBy(server, id, {})).toMatchObject(refused('named actor'));
  for (const worker of ['starter', 'helper', ' starter ']) {
    expect(await reviewBy(server, id, named(worker))).toMatchObject(refused('did the work'));
  }
  await server.note(id, 'verdict', TEXT, named('reviewer'));
  await server.advance(id, 'rework', named('reviewer'));
  await server.advance(id, 'start');
  expect(await server.advance(id, 'complete')).toMatchObject(refused('afresh'));
  expect(await reviewBy(server, id, named('reviewer'))).toMatchObject({ applied: true, newRole: 'terminal' });
});

test('where the host vouched for the worker, no typed id makes it a reviewer', async () => {
  const server = await serve(REVIEWED);
  const id = await server.create();
  const worker = stamped('a1');
  await server.call('advance_item', { transitions: [{ itemId: id, trigger: 'start', ...named('alias') }], ...worker });
  await server.advance(id, 'start', worker);
  for (const who of [
    worker,
    { ...worker, ...named('other') },
    named('other'),
    { origin: { agent: 'a2' }, ...named('other') },
  ]) {
    expect(await reviewBy(server, id, who)).toMatchObject(refused('did the work'));
  }
  const upsert = { operation: 'upsert', notes: [{ itemId: id, key: 'verdict', body: TEXT, ...named('other') }] };
  await server.call('manage_notes', { ...upsert, ...worker });
  expect(await server.advance(id, 'complete')).toMatchObject(refused('did the work'));

  const shell = await taskorch(server.project, [
    'call',
    'manage_notes',
    JSON.stringify({ ...upsert, ...stamped('a2') }),
  ]);
  expect(shell.code).not.toBe(0);
  expect(shell.stdout + shell.stderr).toContain('origin is set by the host');
  expect(await reviewBy(server, id, stamped('a2'))).toMatchObject({ applied: true, newRole: 'terminal' });
});

test('a worker stays one after a requeue, and after deleting its note', async () => {
  const server = await serve(REVIEWED);
  const id = await server.create();
  await server.advance(id, 'start', stamped('a1'));
  await server.note(id, 'changes', TEXT, stamped('a2'));
  await server.call('manage_notes', { operation: 'delete', itemId: id, key: 'changes' });
  await server.advance(id, 'requeue');
  for (const _ of ['work', 'review']) await server.advance(id, 'start', stamped('a3'));
  for (const agent of ['a1', 'a2', 'a3']) {
    expect(await reviewBy(server, id, stamped(agent))).toMatchObject(refused('did the work'));
  }
  expect(await reviewBy(server, id, stamped(undefined))).toMatchObject({ applied: true });
});

test('independent_of refuses, warns or says nothing, as the mode asks', async () => {
  const server = await serve(seated('reject'));
  const clash = { key: 'tests', seat: 'tester', constraint: 'same_actor', conflictingSeat: 'builder' };
  const context = async (itemId) => (await server.call('get_context', { itemId })).gateStatus;
  const id = await server.create();
  expect(await server.advance(id, 'start')).toMatchObject({
    seats: [{ name: 'builder' }, { name: 'tester' }],
    missingBySeat: { builder: ['changes'], tester: ['tests'] },
  });
  await server.note(id, 'changes', TEXT, named('one'));
  await server.note(id, 'tests', TEXT);
  expect(await context(id)).toMatchObject({ violations: [{ key: 'tests', constraint: 'missing_actor' }] });
  await server.note(id, 'tests', TEXT, named('one'));
  expect(await server.advance(id, 'complete')).toMatchObject({ applied: false, missingNotes: [{ key: 'tests' }] });
  server.project.setConfig(seated('off'));
  expect((await context(id)).violations).toBeUndefined();
  server.project.setConfig(seated('warn'));
  expect(await server.advance(id, 'complete')).toMatchObject({ applied: true, violations: [clash] });
});

test("independent_of isn't met by leaving the other seat's note unsigned", async () => {
  const server = await serve(seated('reject'));
  const id = await server.create();
  await server.advance(id, 'start');
  await server.note(id, 'changes', TEXT);
  await server.note(id, 'tests', TEXT, named('one'));
  expect(await server.advance(id, 'complete')).toMatchObject({
    applied: false,
    missingNotes: [{ key: 'tests', problem: expect.stringContaining('write changes again') }],
  });
  await server.note(id, 'changes', TEXT, named('two'));
  expect(await server.advance(id, 'complete')).toMatchObject({ applied: true });
});

test("dispatch comes from the item's traits, then the schema's, then agents", async () => {
  const server = await serve(`
agents: { database: dba }
work_item_schemas:
  task: { default_traits: [usual] }
traits:
  usual: { dispatch: { work: { agent: generalist } } }
  hard: { dispatch: { work: { agent: specialist, effort: high } } }
`);
  const dispatch = async (fields) => (await server.advance(await server.create(fields), 'start')).dispatch;
  expect(await dispatch({ type: 'task', traits: 'hard' })).toMatchObject({ agent: 'specialist', effort: 'high' });
  expect(await dispatch({ type: 'task', tags: 'database' })).toMatchObject({ agent: 'generalist' });
  expect(await dispatch({ tags: 'Database' })).toEqual({ agent: 'dba' });
  expect(await dispatch({})).toBeUndefined();
});

test('required attribution refuses each unnamed write, and an origin is a name', async () => {
  const server = await serve('actor_attribution: { required: true }');
  const unnamed = await server.error('manage_items', { operation: 'create', items: [{ title: 'An item' }] });
  expect(unnamed.message).toContain('name its actor');
  const [first, second] = [await server.create({}, named('one')), await server.create({}, stamped('a1'))];
  const transitions = [
    { itemId: first, trigger: 'start', ...named('one') },
    { itemId: second, trigger: 'start' },
  ];
  expect((await server.call('advance_item', { transitions })).results).toMatchObject([
    { applied: true },
    { applied: false, error: expect.stringContaining('name its actor') },
  ]);
  expect(await server.get(second)).toMatchObject({ role: 'queue' });
  expect(JSON.stringify(await server.history(second))).toContain('agent-a1');

  server.project.setConfig('actor_attribution: [');
  const note = { operation: 'upsert', notes: [{ itemId: first, key: 'aside', role: 'work', body: 'Unsigned' }] };
  expect((await server.raw('manage_notes', note)).content[0].text).toContain('name its actor');
  expect((await server.call('query_notes', { operation: 'list', itemId: first })).total).toBe(0);
});
