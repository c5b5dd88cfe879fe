import { rmSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { taskorch } from '../support/cli.ts';
import { projectWithRun } from './held.ts';

async function hook(s, name, env, payload) {
  const { code, stdout, stderr } = await taskorch(s.project, ['hook', name], { stdin: JSON.stringify(payload), env });
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return stdout ? JSON.parse(stdout) : undefined;
}

const stop = (s, { tree, envOf }, role, more = {}) =>
  hook(s, 'stop-gate', envOf(role), { hook_event_name: 'Stop', session_id: 's', cwd: tree.dir, ...more });

test('it is one actor whatever it types, and the next agent is another, with or without a session', async () => {
  const s = await projectWithRun();
  const id = await s.create({ type: 'reviewed' });
  const run = await s.takeUp(id);
  const worker = await run.agent();
  const origin = { session: 'host-1' };
  await worker.note(id, 'outcome', 'Added the totals.', {
    origin,
    notes: [{ itemId: id, key: 'outcome', role: 'work', body: 'Added.' }],
  });
  expect((await worker.advance(id, 'complete')).error).toContain('Use the start trigger');
  const moved = await worker.call('advance_item', {
    origin,
    transitions: [{ itemId: id, trigger: 'start', actor: { id: 'someone' } }],
  });
  expect(moved.results[0]).toMatchObject({ newRole: 'review', message: expect.stringContaining('stop now') });
  expect(JSON.stringify(await s.history(id))).not.toContain('someone');
  expect(await stop(s, run, 'work')).toBeUndefined();
  expect((await stop(s, run, 'review')).reason).toContain('verdict');

  await worker.note(id, 'verdict', 'Pass: it is sound.', {
    actor: { id: 'critic' },
    origin: { ...origin, agent: 'sub' },
  });
  expect((await s.call('get_next_status', { itemId: id })).reason).toContain('its author did the work');
  expect((await worker.advance(id, 'rework')).error).toContain('Only its reviewer');

  const reviewer = await run.agent('review');
  await reviewer.note(id, 'verdict', 'Pass: I read it.');
  expect(await reviewer.advance(id, 'start')).toMatchObject({ finishRequested: true });
  await reviewer.note(id, 'verdict', 'Fail: a total is wrong.');
  expect(await stop(s, run, 'review')).toBeUndefined();
  expect(await reviewer.advance(id, 'rework')).toMatchObject({ newRole: 'work' });
});

test('it may block its item and file new ones, and is told what to do instead of the rest', async () => {
  const s = await projectWithRun();
  const [id, other, done] = [await s.create(), await s.create(), await s.create()];
  await s.advance(done, 'complete');
  const worker = await (await s.takeUp(id)).agent();
  const before = await s.history(other);
  const filed = await worker.create({ title: 'A bug that I found' });
  const note = (itemId) => ({ operation: 'upsert', notes: [{ itemId, key: 'k', role: 'work', body: 'Seen.' }] });
  expect((await worker.call('manage_notes', note(filed))).failures).toBeUndefined();
  expect((await worker.link(id, filed)).failures).toBeUndefined();

  const [alone, instead] = [/your item is .* file a new item/, /can't .* block your own item/];
  for (const [tool, args, said] of [
    ['manage_notes', note(other), alone],
    ['manage_items', { operation: 'update', items: [{ itemId: other, title: 'Mine' }] }, alone],
    ['manage_dependencies', { operation: 'create', dependencies: [{ fromItemId: id, toItemId: other }] }, alone],
    ['advance_item', { itemId: other, trigger: 'start' }, alone],
    ['advance_item', { itemId: done, trigger: 'reopen' }, alone],
    ['advance_item', { itemId: id, trigger: 'cancel' }, instead],
    ['advance_item', { itemId: id, trigger: 'requeue' }, instead],
    ['advance_item', { itemId: id, trigger: 'block' }, /Give the reason/],
    ['advance_item', { itemId: filed, trigger: 'complete' }, /only the runner finishes/],
    ['complete_tree', { rootId: filed, trigger: 'cancel' }, instead],
    ['claim_item', { claims: [{ itemId: other }] }, instead],
    ['manage_items', { operation: 'delete', itemIds: [id] }, instead],
    ['manage_items', { operation: 'update', items: [{ itemId: id, role: 'terminal' }] }, instead],
    ['manage_items', { operation: 'create', items: [{ title: 'Done', role: 'terminal' }] }, instead],
    ['manage_schemas', { operation: 'delete', kind: 'schema', name: 'signed' }, instead],
    ['autopilot', { operation: 'start', itemId: other }, instead],
    ['manage_items', { operation: 'create', items: [{ title: 'Under', parentId: done }] }, /with no parentId/],
    ['manage_items', { operation: 'create', items: [{ title: 'Under', parentId: id }] }, /with no parentId/],
  ])
    expect((await worker.raw(tool, args)).content[0].text, `${tool} ${JSON.stringify(args)}`).toMatch(said);
  expect(await s.history(other)).toEqual(before);
  expect([await s.role(id), await s.role(filed), await s.role(done)]).toEqual(['work', 'queue', 'terminal']);
  expect(await worker.advance(id, 'block', { summary: 'No key for the API.' })).toMatchObject({ applied: true });
  expect((await worker.advance(id, 'resume')).error).toContain('waits for a person');
});

test('it is no person in a terminal, and `call` is its own too', async () => {
  const s = await projectWithRun();
  const id = await s.create({ type: 'signed' });
  const { tree, envOf } = await s.takeUp(id);
  const commands = [
    ['approve', id],
    ['release', id],
    ['waive', id, 'test'],
    ['trust'],
    ['token', 'create'],
    ['import'],
  ];
  for (const args of commands) {
    const { code, stderr } = await s.person(args, ['y'], envOf());
    expect({ code, stderr }, args[0]).toEqual({ code: 1, stderr: expect.stringContaining('block your own item') });
  }
  const args = JSON.stringify({ itemId: id, trigger: 'complete', actor: { id: 'ann', kind: 'user' } });
  const called = await taskorch(s.project, ['call', 'advance_item', args], { env: envOf(), cwd: tree.dir });
  expect(called).toMatchObject({ code: 0, stdout: expect.stringContaining('finishRequested') });
  expect(JSON.stringify(await s.history(id))).not.toContain('"ann"');
});

test('the stop gate sends it back once, for what its role can mend', async () => {
  const s = await projectWithRun();
  const [id, planned] = [await s.create({ type: 'task' }), await s.create({ type: 'planned' })];
  const run = await s.takeUp(id);
  run.tree.write('broken', '');
  expect(await stop(s, run, 'work')).toEqual({ decision: 'block', reason: expect.stringContaining('total is wrong') });
  expect(await stop(s, run, 'work', { stop_hook_active: true })).toBeUndefined();
  expect(await stop(s, run, 'review')).toBeUndefined();
  rmSync(path.join(run.tree.dir, 'broken'));
  expect(await stop(s, run, 'work')).toBeUndefined();
  expect(await s.role(id)).toBe('work');

  const planning = await s.takeUp(planned, { start: false });
  expect((await stop(s, planning, 'queue')).reason).toContain('plan');
  const planner = await planning.agent('queue');
  await planner.note(planned, 'plan', 'Sum the lines.');
  expect((await planner.advance(planned, 'start')).error).toContain('the runner starts it');
  expect(await stop(s, planning, 'queue')).toBeUndefined();
});

test('the guard denies where it would ask, and the other hooks keep silent', async () => {
  const s = await projectWithRun();
  const id = await s.create();
  await s.create({ title: 'Other work' });
  const { tree, envOf } = await s.takeUp(id);
  const here = { cwd: tree.dir, session_id: 's' };
  const shell = { ...here, tool_name: 'Bash', tool_input: { command: 'taskorch import plan.md' } };
  const decision = async (env) => (await hook(s, 'guard', env, shell)).hookSpecificOutput.permissionDecision;
  expect([await decision({}), await decision(envOf())]).toEqual(['ask', 'deny']);
  for (const [name, payload] of [
    ['session-start', { ...here, source: 'startup' }],
    ['subagent', { ...here, hook_event_name: 'SubagentStart', agent_type: 'general' }],
    ['task-completed', { ...here, hook_event_name: 'TaskCompleted', task_subject: `Build ${id}` }],
  ]) {
    expect(await hook(s, name, {}, payload), name).toBeDefined();
    expect(await hook(s, name, envOf(), payload), name).toBeUndefined();
  }
  const reminder = JSON.stringify(await hook(s, 'session-start', envOf(), { ...here, source: 'compact' }));
  expect(reminder).toContain(id);
  expect(reminder).not.toContain('Other work');
});
