import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { taskorch } from '../support/cli.ts';
import { serveHttp } from '../support/http.ts';
import { scratchProject } from '../support/scratch.ts';
import { connect, serve } from '../support/server.ts';
import { addWorktree, commit } from '../support/worktrees.ts';
import { moves } from './feature.ts';

const CONFIG = `
checks: { test: test ! -e broken }
work_item_schemas:
  task: { checks: [test] }
  box: { checks: [test], lifecycle: manual }
  judged: { checks: [test], notes: [{ key: review, role: review, required: true, verdict: true }] }
  read: { checks: [test], notes: [{ key: review, role: review, required: true }] }
`;
const DONE = { applied: true, newRole: 'terminal' };
const ASTRAY = { applied: false, errorCode: 'wrong_workdir' };
const from = (tree) => ({ origin: { session: 's1', cwd: tree.dir } });

async function started(type, where) {
  const s = await serve(CONFIG, { files: { 'code.txt': 'one\n' } });
  const tree = addWorktree(s.project, 'side');
  const parentId = await s.create({ type: 'box' });
  const id = await s.create({ type, parentId });
  await moves(s, id, 'start', where === 'tree' ? { workdir: tree.dir } : {});
  return { s, project: s.project, tree, id, parentId };
}

describe('a folder that lacks the change verifies nothing', () => {
  test('a new worktree at the path of the old one', async () => {
    const { s, project, tree, id } = await started('task', 'tree');
    commit(tree, { broken: '' });
    tree.remove();
    project.git('worktree', 'add', '--quiet', '-b', 'other', tree.dir);
    expect(await s.advance(id, 'complete')).toMatchObject({ ...ASTRAY, error: expect.stringContaining('branch side') });
    tree.git('switch', '--quiet', 'side');
    expect(await s.advance(id, 'complete')).toHaveProperty('failedChecks');
    tree.git('mv', 'broken', 'mended');
    expect(await s.advance(id, 'complete')).toMatchObject(DONE);
  });

  test('one that is halfway through a rebase', async () => {
    const { s, project, tree, id } = await started('task', 'tree');
    commit(tree, { 'code.txt': 'two\n' });
    commit(tree, { broken: '' });
    commit(project, { 'code.txt': 'theirs\n' });
    expect(() => tree.git('rebase', 'main')).toThrow();
    tree.write('code.txt', 'both\n');
    expect(await s.advance(id, 'complete')).toMatchObject({ ...ASTRAY, error: expect.stringContaining('rebase') });
    tree.git('add', '--all');
    tree.git('-c', 'core.editor=true', 'rebase', '--continue');
    expect(await s.advance(id, 'complete')).toHaveProperty('failedChecks');
  });

  test('one that is named while the work is stashed', async () => {
    const { s, project, tree, id } = await started('task', 'tree');
    tree.write('broken', '');
    tree.git('stash', '--include-untracked');
    expect(await s.advance(id, 'complete', { workdir: project.dir })).toMatchObject(ASTRAY);
    project.git('stash', 'apply');
    expect(await s.advance(id, 'complete', { workdir: project.dir })).toHaveProperty('failedChecks');
  });

  test('a reviewer’s own worktree', async () => {
    const { s, project, tree, id } = await started('read');
    project.write('code.txt', 'two\n');
    await moves(s, id, 'start');
    project.write('broken', '');
    tree.write('scratch.txt', '');
    await s.note(id, 'review', 'I read the diff and ran the tests.');
    expect(await s.advance(id, 'complete', from(tree))).toMatchObject({ failedChecks: [{ workdir: project.dir }] });
  });

  test('another clone into which the item was imported', async () => {
    const { project, id } = await started('task');
    project.write('broken', '');
    const [clone, file] = ['clone', 'export.jsonl'].map((name) => path.join(project.dir, '..', name));
    project.git('clone', '--quiet', '.', clone);
    writeFileSync(file, (await taskorch(project, ['export'])).stdout);
    expect(await taskorch(project, ['import', file], { cwd: clone })).toMatchObject({ code: 0 });
    const there = await connect(project, { cwd: clone, env: { TASKORCH_TRUST: '1' } });
    expect(await there.advance(id, 'complete')).toMatchObject(ASTRAY);
    writeFileSync(path.join(clone, 'broken'), '');
    expect(await there.advance(id, 'complete', { workdir: clone })).toHaveProperty('failedChecks');
  });
});

test.each(['requeue', 'cancel reopen'])(
  'work that is taken up in its folder after %s is still the item’s',
  async (triggers) => {
    const { s, tree, id, parentId } = await started('task', 'tree');
    commit(tree, { 'code.txt': 'two\n' });
    for (const trigger of triggers.split(' ')) await moves(s, id, trigger);
    await moves(s, id, 'start', { workdir: tree.dir });
    await moves(s, id, 'complete');
    expect(await s.advance(parentId, 'complete')).toMatchObject({ unlanded: [{ branch: 'side' }] });
  },
);

test('over HTTP a review lapses when the folder that has the named commit is edited', async () => {
  const project = scratchProject({ config: CONFIG });
  const server = await serveHttp(project, { env: { TASKORCH_TRUST: '1' } });
  const token = await server.token('agent');
  const call = async (tool, args) => (await server.post(tool, args, token)).body;
  const { items } = await call('manage_items', { operation: 'create', items: [{ title: 'Remote', type: 'judged' }] });
  const itemId = items[0].id;
  const advance = async (trigger, rest = {}) => (await call('advance_item', { itemId, trigger, ...rest })).results[0];
  const review = () => call('manage_notes', { operation: 'upsert', notes: [{ itemId, key: 'review', body: 'Pass' }] });
  await advance('start');
  expect(await advance('start', { commit: commit(project, { code: 'one' }) })).toMatchObject({ newRole: 'review' });
  await review();
  project.write('code', 'two');
  expect(await advance('complete')).toMatchObject({ missingNotes: [{ key: 'review' }] });
  await review();
  expect(await advance('complete')).toMatchObject(DONE);
});

test('a worktree inside the checkout is no part of its change', async () => {
  const { s, project, id } = await started('judged');
  project.write('code.txt', 'two\n');
  await moves(s, id, 'start');
  await s.note(id, 'review', 'Pass');
  project.git('worktree', 'add', '--quiet', '.claude/worktrees/agent');
  project.write('.claude/worktrees/agent/code.txt', 'theirs\n');
  expect(await s.advance(id, 'complete')).toMatchObject(DONE);
});

test('an item that a lead started outside its own worktree is checked where it was started', async () => {
  const s = await serve(CONFIG);
  const tree = addWorktree(s.project, 'lead');
  tree.write('mine', '');
  const lead = await tree.serve();
  const id = await lead.create({ type: 'task' });
  await moves(lead, id, 'start', { workdir: s.project.dir });
  s.project.write('broken', '');
  expect(await lead.advance(id, 'complete')).toHaveProperty('failedChecks');
});

test('a commit that was left on a detached HEAD is missed', async () => {
  const { s, project, id } = await started('task');
  project.git('switch', '--quiet', '--detach');
  const left = commit(project, { broken: '' });
  project.git('switch', '--quiet', 'main');
  expect(await s.advance(id, 'complete')).toMatchObject({
    ...ASTRAY,
    error: expect.stringContaining(left.slice(0, 12)),
  });
});

test.each([false, true])(
  'work that was done in a worktree before its start must land (committed: %s)',
  async (commits) => {
    const s = await serve(CONFIG);
    const tree = addWorktree(s.project, 'side');
    const parentId = await s.create({ type: 'box' });
    const id = await s.create({ type: 'task', parentId });
    tree.write('code.txt', 'two\n');
    if (commits) commit(tree);
    for (const trigger of ['start', 'complete']) await moves(s, id, trigger, from(tree));
    expect(await s.advance(parentId, 'complete')).toMatchObject({ unlanded: [{ itemId: id, uncommitted: !commits }] });
  },
);
