import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { taskorch } from '../support/cli.ts';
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

test('work that is taken up again in its folder is still the item’s', async () => {
  const { s, tree, id, parentId } = await started('task', 'tree');
  commit(tree, { 'code.txt': 'two\n' });
  await moves(s, id, 'requeue');
  await moves(s, id, 'start', { workdir: tree.dir });
  await moves(s, id, 'complete');
  expect(await s.advance(parentId, 'complete')).toMatchObject({ unlanded: [{ branch: 'side' }] });
});

test('a review lapses though the move named a commit', async () => {
  const { s, project, id } = await started('judged');
  await moves(s, id, 'start', { commit: commit(project, { 'code.txt': 'two\n' }) });
  await s.note(id, 'review', 'Pass');
  project.write('code.txt', 'three\n');
  expect(await s.advance(id, 'complete')).toMatchObject({ missingNotes: [{ key: 'review' }] });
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
