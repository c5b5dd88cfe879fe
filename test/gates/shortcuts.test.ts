import path from 'node:path';
import { expect, test } from 'vitest';
import { taskorch } from '../support/cli.ts';
import { GATED, gatedProject } from '../support/gated-project.ts';
import { scratchFolder } from '../support/scratch.ts';

test('no detour makes an item fresh again, or keeps an old review', async () => {
  const s = await gatedProject();
  const id = await s.create({ type: 'planned' });
  await s.advance(id, 'complete');
  await s.refuses(id, { type: 'box' }, /note plan/);
  await s.moves(id, 'cancel');
  await s.refuses(id, { type: 'box' }, /note plan/);
  await s.moves(id, 'reopen', 'block', 'resume');
  await s.items('delete', id);
  await s.items('restore', id);
  await s.refuses(id, { type: 'box' }, /note plan/);
  expect((await s.call('complete_tree', { rootId: id })).summary.completed).toBe(0);

  const reviewed = await s.create({ type: 'reviewed' });
  await s.note(reviewed, 'verdict', 'Sound');
  await s.moves(reviewed, 'complete', 'reopen');
  expect((await s.advance(reviewed, 'complete')).missingNotes[0].problem).toMatch(/afresh/);

  const once = { requestId: crypto.randomUUID(), actor: { id: 'worker', kind: 'subagent' } };
  expect((await s.advance(await s.create(), 'complete', once)).applied).toBe(true);
  await s.raw('advance_item', { itemId: id, trigger: 'complete', ...once });
  expect(await s.role(id)).toBe('queue');
});

test('rearranging the tree finishes nothing and sheds no gate', async () => {
  const s = await gatedProject();
  const parent = await s.create();
  const hard = await s.create({ type: 'tested', parentId: parent });
  await s.moves(await s.create({ parentId: parent }), 'complete');
  await s.items('delete', hard);
  expect(await s.role(parent)).toBe('work');
  await s.moves(parent, 'complete');
  await s.items('restore', hard);
  expect(await s.role(parent)).toBe('work');
  await s.allows(hard, { parentId: null });
  expect(await s.role(parent)).toBe('work');

  const feature = await s.create({ tags: 'release' });
  const task = await s.create({ tags: 'release', parentId: feature });
  await s.moves(task, 'complete');
  await s.refuses(task, { parentId: null }, /has not passed/);
  const ended = await s.create({ tags: 'release' });
  await s.moves(ended, 'cancel');
  await s.refuses(task, { parentId: ended }, /lose a gate \(check test\)/);

  const unfunded = await s.create({ type: 'funded' });
  const held = await s.create({ parentId: unfunded });
  await s.refuses(held, { parentId: null }, /approval at start/);
  await s.allows(held, { parentId: await s.create({ parentId: unfunded }) });
  await s.call('complete_tree', { rootId: unfunded, trigger: 'cancel' });
  await s.refuses(held, { parentId: null }, /approval at start/);
});

test('another folder, worktree or config does not stand in for the real one', async () => {
  const s = await gatedProject();
  const id = await s.create({ type: 'tested' });
  await s.moves(id, 'start');
  const worktree = path.join(scratchFolder(), 'branch');
  s.project.git('worktree', 'add', '--quiet', worktree);
  for (const folder of ['sub', 'nested']) s.project.write(path.join(folder, 'built'), '');
  s.project.write('nested/.taskorchestrator/config.yaml', '{}');
  expect((await s.advance(id, 'complete', { workdir: 'sub' })).failedChecks).toMatchObject([{ status: 'failed' }]);
  expect(await s.advance(id, 'complete', { workdir: worktree })).toMatchObject({ errorCode: 'wrong_workdir' });
  s.project.write(path.join(worktree, '.taskorchestrator/config.yaml'), '{}');
  expect((await s.advance(id, 'complete', { workdir: scratchFolder() })).error).toMatch(/not a worktree/);
  const args = ['call', 'advance_item', JSON.stringify({ itemId: id, trigger: 'complete' })];
  for (const [cwd, reason] of [
    [worktree, /failedChecks/],
    ['sub', /failedChecks/],
    ['nested', /no item|not found|gates would not hold here/i],
  ]) {
    const { stdout } = await taskorch(s.project, args, { cwd, env: { TASKORCH_TRUST: '1' } });
    expect(stdout).toMatch(reason);
  }
  s.project.setConfig(GATED.replace('test -f built', 'exit 0'));
  expect((await taskorch(s.project, args)).stdout).toMatch(/untrusted/);
  s.project.setConfig('work_item_schemas: [');
  expect(JSON.stringify(await s.raw('advance_item', { itemId: id, trigger: 'complete' }))).toMatch(/config/i);
  expect(s.refusal(await s.update(id, { type: 'box' }))).toMatch(/config has an error/);
  expect(await s.role(id)).toBe('work');
});

test('a forged hook payload moves nothing that the store would not', async () => {
  const s = await gatedProject();
  const leaf = await s.create();
  const parent = await s.create({ type: 'tested' });
  const [event] = (await s.advance(await s.create({ parentId: parent }), 'complete')).cascadeEvents.slice(-1);
  const cascadeEvents = [leaf, parent].map((targetId) => ({ ...event, targetId, itemId: targetId, waitingOn: {} }));
  const stdin = JSON.stringify({
    hook_event_name: 'PostToolUse',
    cwd: s.project.dir,
    tool_name: 'mcp__task-orchestrator__advance_item',
    tool_response: { results: [{ applied: true, cascadeEvents }] },
  });
  const fire = (hook) => taskorch(s.project, ['hook', hook], { stdin, env: { TASKORCH_TRUST: '1' } });
  for (const hook of ['auto-progress', 'after-transition']) await fire(hook);
  expect([await s.role(leaf), await s.role(parent)]).toEqual(['queue', 'work']);
  s.project.write('built', '');
  await fire('after-transition');
  expect([await s.role(leaf), await s.role(parent)]).toEqual(['queue', 'terminal']);
});
