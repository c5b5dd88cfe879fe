import { expect, test } from 'vitest';
import { serve } from '../support/server.ts';

const CONFIG = `
work_item_schemas:
  planned: { notes: [{ key: plan, role: queue, required: true }] }
  reviewed: { notes: [{ key: verdict, role: review, required: true }] }
  tested: { checks: [test] }
  box: { lifecycle: manual }
  shelf: { lifecycle: permanent }
  again: { lifecycle: auto-reopen }
checks: { test: exit 0 }
`;

async function family(s, fields = {}, size = 1) {
  const ids = [await s.create({ title: 'Sign-in', ...fields })];
  for (let n = 1; n <= size; n++) ids.push(await s.create({ title: `Task ${n}`, parentId: ids[0] }));
  return ids;
}
const events = async (s, id, trigger) => (await s.advance(id, trigger)).cascadeEvents ?? [];
const steps = (list) => list.map(({ event, targetId, applied }) => [event, targetId, applied]);
const pending = async (s, itemId) => (await s.call('get_context', { itemId })).pendingCascades ?? [];

test('all four cascades go up the tree, with their fields', async () => {
  const s = await serve();
  const root = await s.create();
  const [feature, a, b] = await family(s, { parentId: root }, 2);
  expect(steps(await events(s, a, 'start'))).toEqual([
    ['first_task_started', feature, true],
    ['first_task_started', root, true],
  ]);
  expect(await events(s, a, 'complete')).toEqual([]);
  const [tasks, features] = await events(s, b, 'complete');
  expect(tasks).toEqual({
    event: 'all_tasks_complete',
    targetType: 'feature',
    targetId: feature,
    targetName: 'Sign-in',
    currentStatus: 'work',
    suggestedStatus: 'terminal',
    flow: 'default_flow',
    automatic: true,
    reason: 'All 2 tasks are done',
    applied: true,
    itemId: feature,
    title: 'Sign-in',
    previousRole: 'work',
    targetRole: 'terminal',
  });
  expect(features).toMatchObject({
    event: 'all_features_complete',
    targetType: 'project',
    targetId: root,
    applied: true,
  });
  expect(await s.get(root)).toMatchObject({ role: 'terminal', statusLabel: 'done' });
  expect(steps(await events(s, a, 'reopen'))).toEqual([
    ['child_reopened', feature, true],
    ['child_reopened', root, true],
  ]);
  expect(await s.get(root)).toMatchObject({ role: 'work', statusLabel: 'in-progress' });
  await s.advance(a, 'complete');
  await s.create({ parentId: feature });
  expect((await s.get(root)).role).toBe('work');
});

test("a cascade waits on the parent's gates, and is pending until the parent moves", async () => {
  const s = await serve(CONFIG);
  const [planned, step] = await family(s, { type: 'planned' });
  expect(await events(s, step, 'start')).toMatchObject([
    { event: 'first_task_started', applied: false, waitingOn: { notes: ['plan'] } },
  ]);
  await s.note(planned, 'plan', 'One step');
  await s.advance(planned, 'start');
  expect(await pending(s, planned)).toEqual([]);

  const [tested, task] = await family(s, { type: 'tested' });
  const waiting = (await events(s, task, 'complete')).at(-1);
  expect(waiting).toMatchObject({ automatic: true, applied: false, waitingOn: { checks: ['test'] } });
  expect(await s.call('get_context', { itemId: tested })).toMatchObject({ pendingCascades: [waiting], evidence: [] });
  expect((await s.call('get_context')).pendingCascades).toEqual([waiting]);
  await s.advance(task, 'reopen');
  expect(await pending(s, tested)).toEqual([]);
  await s.advance(task, 'complete');
  expect((await s.advance(tested, 'complete')).applied).toBe(true);
  expect((await s.call('get_context')).pendingCascades).toEqual([]);

  const [, part] = await family(s, { type: 'reviewed' });
  expect((await events(s, part, 'complete')).at(-1)).toMatchObject({ suggestedStatus: 'review', applied: true });
});

test('manual and permanent parents start and reopen, but never finish by themselves', async () => {
  const s = await serve(CONFIG);
  for (const [type, role] of [
    ['box', 'work'],
    ['shelf', 'work'],
    ['again', 'terminal'],
  ]) {
    const [parent, task] = await family(s, { type });
    await s.advance(task, 'complete');
    expect([(await s.get(parent)).role, await pending(s, parent)], type).toEqual([role, []]);
    await s.advance(parent, 'complete');
    expect(steps(await events(s, task, 'reopen')), type).toEqual([['child_reopened', parent, true]]);
  }
});

test('a pending completion lapses when the config makes its parent manual', async () => {
  const s = await serve(CONFIG);
  const [parent, task] = await family(s, { type: 'tested' });
  await s.advance(task, 'complete');
  s.project.setConfig(CONFIG.replace('tested: {', 'tested: { lifecycle: manual,'));
  expect(await pending(s, parent)).toEqual([]);
  expect((await s.call('get_context')).pendingCascades).toEqual([]);
  await s.call('run_checks', { itemId: parent });
  expect((await s.get(parent)).role).toBe('work');
});

test('lost children, confirm and a blocked parent each stop a completion', async () => {
  const s = await serve();
  for (const [how, lose] of [
    ['cancelled', (id) => s.advance(id, 'cancel')],
    ['deleted', (id) => s.call('manage_items', { operation: 'delete', itemIds: [id] })],
    ['moved out', async (id) => s.update(id, { parentId: await s.create() })],
  ]) {
    const [parent, a, b] = await family(s, {}, 2);
    await s.advance(a, 'complete');
    await lose(b);
    expect(await pending(s, parent), how).toMatchObject([
      { automatic: false, applied: false, reason: expect.stringMatching(`${how}: .*Task 2`) },
    ]);
    expect((await s.advance(parent, 'complete')).statusLabel).toBe('done');
  }
  const [, only] = await family(s);
  expect(await events(s, only, 'cancel')).toMatchObject([{ suggestedStatus: 'cancelled', automatic: false }]);

  const [held, a, b] = await family(s, {}, 2);
  await s.advance(a, 'complete');
  await s.advance(held, 'block');
  expect((await s.advance(b, 'start')).heldBy).toEqual([{ itemId: held, reason: 'blocked' }]);
  await s.advance(b, 'cancel');
  expect((await s.get(held)).role).toBe('blocked');

  s.project.setConfig('cascade: confirm');
  const [, task] = await family(s);
  expect((await events(s, task, 'complete')).at(-1)).toMatchObject({
    automatic: false,
    applied: false,
    waitingOn: { approval: 'finish' },
  });
});
