import path from 'node:path';
import { expect, test } from 'vitest';
import { run, taskorch, taskorchInTerminal } from '../support/cli.ts';
import { serve } from '../support/server.ts';

const CONFIG = `
work_item_schemas:
  both: { approval: both }
  first: { approval: start }
  last: { approval: finish }
  tested: { approval: finish, checks: [test] }
  reviewed: { approval: start, notes: [{ key: verdict, role: review, required: true, independent: true }] }
traits:
  risky: { approval: both }
flows:
  guarded: { tags: [guarded], approval: both }
  confirmed: { tags: [confirmed], cascade: confirm }
checks: { test: test ! -e broken }
`;

const approve = (s, id, answer = 'y') => taskorchInTerminal(s.project, ['approve', id], [answer]);
const roleOf = async (s, id) => (await s.get(id)).role;

test.each([{ type: 'both' }, { traits: 'risky' }, { tags: 'guarded' }])('%j gates start and finish', async (fields) => {
  const s = await serve(CONFIG);
  const id = await s.create(fields);
  for (const [point, role] of [
    ['start', 'work'],
    ['finish', 'terminal'],
  ]) {
    expect((await s.advance(id, 'start', { actor: { id: 'me', kind: 'user' } })).awaitingApproval).toBe(point);
    expect(await approve(s, id)).toMatchObject({ code: 0 });
    expect(await roleOf(s, id)).toBe(role);
  }
  expect(JSON.stringify(await s.update(id, { title: 'Other' }))).toContain('read-only');
});

test('requiresVerification and cascade: confirm gate the finish, and cascades are reported', async () => {
  const s = await serve(CONFIG);
  const parentId = await s.create({ tags: 'confirmed' });
  const id = await s.create({ parentId, requiresVerification: true, title: 'A\u001b[2Jtask' });
  await s.raw('advance_item', { itemId: id, trigger: 'complete', approved: true, person: true });
  expect((await s.advance(id, 'complete')).awaitingApproval).toBe('finish');
  const { stdout } = await approve(s, id);
  expect(stdout).toContain('waits on approval');
  expect(stdout).not.toContain('\u001b[2J');
  await approve(s, parentId);
  expect(await roleOf(s, parentId)).toBe('terminal');
});

test('an ancestor holds back its tree, which is listed as blocked and hears of a rejection', async () => {
  const s = await serve(CONFIG);
  const top = await s.create({ type: 'first' });
  const middle = await s.create({ parentId: top });
  const leaf = await s.create({ parentId: middle });
  const paused = await s.create();
  await s.advance(paused, 'hold');
  const blocked = async () => (await s.call('get_blocked_items')).blockedItems.map((i) => [i.itemId, i.blockType]);
  expect(await blocked()).toEqual([
    [middle, 'approval'],
    [leaf, 'approval'],
    [paused, 'explicit'],
  ]);
  await taskorchInTerminal(s.project, ['reject', top, '--reason', 'Too wide']);
  expect(JSON.stringify(await s.advance(leaf, 'start'))).toContain('Too wide');
  await approve(s, top);
  expect(await blocked()).toEqual([[paused, 'explicit']]);
  expect((await s.advance(leaf, 'start')).applied).toBe(true);
});

test('an approval given ahead of time lapses when the text changes', async () => {
  const s = await serve(CONFIG);
  const id = await s.create({ type: 'last' });
  await approve(s, id);
  await s.note(id, 'extra', 'Something new');
  expect((await s.advance(id, 'complete')).awaitingApproval).toBe('finish');
  const other = await s.create({ type: 'last' });
  expect((await approve(s, other)).stdout).toContain('Approved ahead of time');
  expect(await roleOf(s, other)).toBe('queue');
  expect((await s.advance(other, 'complete')).applied).toBe(true);
});

test('checks are run before showing, and one that fails leaves no approval behind', async () => {
  const s = await serve(CONFIG);
  const id = await s.create({ type: 'tested' });
  const trusted = () => taskorchInTerminal(s.project, ['approve', id], ['y'], { env: { TASKORCH_TRUST: '1' } });
  await s.advance(id, 'complete');
  s.project.write('broken', '');
  expect(await trusted()).toMatchObject({ code: 1, stdout: expect.stringContaining('test: failed') });
  s.project.git('clean', '--force', 'broken');
  expect((await s.advance(id, 'complete')).awaitingApproval).toBe('finish');
  expect((await trusted()).code).toBe(0);
  expect(await roleOf(s, id)).toBe('terminal');
});

test('whoever asked for an approved start is not an independent reviewer', async () => {
  const s = await serve(CONFIG);
  const id = await s.create({ type: 'reviewed' });
  const as = { actor: { id: 'worker', kind: 'subagent' } };
  await s.advance(id, 'start', as);
  await approve(s, id);
  await s.advance(id, 'start', as);
  await s.note(id, 'verdict', 'Looks right', as);
  expect((await s.advance(id, 'complete', as)).missingNotes).toMatchObject([{ key: 'verdict' }]);
});

test('no terminal, a no and a rejection leave it shut; the printed command opens it', async () => {
  const s = await serve(CONFIG);
  const id = await s.create({ type: 'last' });
  await s.advance(id, 'complete');
  for (const args of [['approve', id], ['reject', id, '--reason=x'], ['override', id, '--reason=x'], ['refill']]) {
    expect(await taskorch(s.project, args)).toMatchObject({ code: 1, stderr: expect.stringContaining('terminal') });
  }
  expect((await approve(s, id, 'n')).code).toBe(1);
  expect((await taskorchInTerminal(s.project, ['reject', id])).code).toBe(2);
  await taskorchInTerminal(s.project, ['reject', id, '--reason', 'No way back']);
  const refusal = await s.advance(id, 'complete');
  expect(refusal.rejection).toBe('No way back');
  const NODE_OPTIONS = `--require "${path.join(import.meta.dirname, '../support/terminal.cjs')}"`;
  const env = { ...s.project.env, NODE_OPTIONS, TEST_ANSWERS: '["y"]' };
  await run('sh', ['-c', refusal.error.split('in a terminal: ')[1]], { env, cwd: s.project.env.HOME });
  expect(await roleOf(s, id)).toBe('terminal');
});

test('an override allows the change that was shown, once', async () => {
  const s = await serve(CONFIG);
  const id = await s.create({ type: 'both', requiresVerification: true });
  const override = () => taskorchInTerminal(s.project, ['override', id, '--reason', 'Wrong type'], ['y']);
  const retype = async (type) => (await s.update(id, { type })).failures;
  expect((await override()).stdout).toContain('allows the next one');
  expect(await retype('last')).toBeUndefined();
  await retype('both');
  expect(await retype('last')).toHaveLength(1);
  expect((await override()).code).toBe(0);
  expect((await s.update(id, { type: 'first', requiresVerification: false })).failures).toHaveLength(1);
  expect(await retype('last')).toBeUndefined();
  await retype('both');
  expect(await retype('last')).toHaveLength(1);
  expect(JSON.stringify(await s.history(id))).toContain('Wrong type');
});

test("an override takes a deleted item's id", async () => {
  const s = await serve(CONFIG);
  const parentId = await s.create();
  const id = await s.create({ parentId });
  await s.call('manage_items', { operation: 'delete', itemIds: [id] });
  await s.advance(parentId, 'cancel');
  const restore = async () => (await s.call('manage_items', { operation: 'restore', itemIds: [id] })).failures;
  expect(await restore()).toHaveLength(1);
  await taskorchInTerminal(s.project, ['override', id, '--reason', 'Still needed'], ['y']);
  expect(await restore()).toBeUndefined();
});

test.each([
  ['its title is edited', (s, id) => s.update(id, { title: 'Another' })],
  ['its description is edited', (s, id) => s.update(id, { description: 'Also drop the table' })],
  ['a note is written', (s, id) => s.note(id, 'aside', 'One more thing')],
  ['a note is deleted', (s, id) => s.call('manage_notes', { operation: 'delete', itemId: id, key: 'plan' })],
  ['it is reworked', (s, id) => s.advance(id, 'rework')],
])('an approval given ahead lapses once %s', async (_, change) => {
  const s = await serve('work_item_schemas: { last: { approval: finish, notes: [{ key: remark, role: review }] } }');
  const [kept, changed] = [await s.create({ type: 'last' }), await s.create({ type: 'last' })];
  for (const id of [kept, changed]) {
    await s.note(id, 'plan', 'Add a column');
    await s.advance(id, 'start');
    await s.advance(id, 'start');
    expect((await approve(s, id)).stdout).toContain('ahead of time');
  }
  await change(s, changed);
  expect(await s.advance(changed, 'complete')).toMatchObject({ applied: false, awaitingApproval: 'finish' });
  expect(await s.advance(kept, 'complete')).toMatchObject({ applied: true });
});
