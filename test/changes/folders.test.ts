import { readFileSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { taskorch, taskorchInTerminal } from '../support/cli.ts';
import { COUNT, gatedBy, runs } from '../support/gated-check.ts';
import { connect, serve } from '../support/server.ts';
import { addWorktree, commit } from '../support/worktrees.ts';

const SOUND = `${COUNT}; test ! -e broken`;
const TRUSTING = { env: { TASKORCH_TRUST: '1' } };
const DONE = { applied: true, newRole: 'terminal' };
const failedIn = ({ dir, branch = 'main' }) => ({ failedChecks: [{ status: 'failed', workdir: dir, branch }] });
const from = (tree) => ({ origin: { session: 's1', cwd: tree.dir } });

async function started(schema = {}, { run = SOUND, where = undefined, files = {} } = {}) {
  const s = await serve(gatedBy(run, { schema }), { files: { 'code.txt': 'one\n', ...files } });
  const tree = addWorktree(s.project, 'side');
  const id = await s.create({ type: 'task' });
  expect(await s.advance(id, 'start', where && { workdir: tree.dir })).toMatchObject({ applied: true });
  return { s, project: s.project, tree, id };
}

describe('checks run where the change is', () => {
  test('in the worktree that the agent entered after the start', async () => {
    const { s, project, tree, id } = await started();
    tree.write('broken', '');
    project.write('by-others.txt', '');
    expect(await s.advance(id, 'complete', from(tree))).toMatchObject(failedIn(tree));
    expect(await s.advance(id, 'complete'), 'it is remembered').toMatchObject(failedIn(tree));
    renameSync(path.join(tree.dir, 'broken'), path.join(tree.dir, 'mended'));
    expect(await s.advance(id, 'complete')).toMatchObject({ ...DONE, workdir: tree.dir, branch: 'side' });
    const { stdout } = await taskorch(project, ['diff', id, '--files']);
    expect(stdout).toBe('added     mended\n');
  });

  test.each(['advance_item', 'run_checks'])('in the workdir that %s names, from then on', async (tool) => {
    const { s, tree, id } = await started();
    tree.write('broken', '');
    const trigger = tool === 'advance_item' ? { trigger: 'complete' } : {};
    expect(JSON.stringify(await s.call(tool, { itemId: id, workdir: tree.dir, ...trigger }))).toContain('"failed"');
    expect(await s.advance(id, 'complete')).toMatchObject(failedIn(tree));
  });

  test.each([
    ['requeue', ['requeue', 'start']],
    ['requeue, straight from the queue', ['requeue']],
    ['reopen', ['cancel', 'reopen', 'start']],
    ['reopen, straight from the queue', ['cancel', 'reopen']],
    ['a pause', ['block', 'resume']],
  ])('in its worktree after %s', async (_, triggers) => {
    const { s, tree, id } = await started({}, { where: 'tree' });
    tree.write('broken', '');
    for (const trigger of triggers) expect(await s.advance(id, trigger)).toMatchObject({ applied: true });
    expect(await s.advance(id, 'complete')).toMatchObject(failedIn(tree));
  });

  test('in its worktree when a person approves from their own checkout', async () => {
    const { s, project, tree, id } = await started({ approval: 'finish' }, { where: 'tree' });
    tree.write('code.txt', 'two\n');
    expect(await s.advance(id, 'complete')).toMatchObject({ awaitingApproval: 'finish' });
    tree.write('broken', '');
    const refused = await taskorchInTerminal(project, ['approve', id], ['y'], TRUSTING);
    expect(refused).toMatchObject({ code: 1, stdout: expect.stringContaining('Check test failed') });
    rmSync(path.join(tree.dir, 'broken'));
    project.write('broken', '');
    expect(await taskorchInTerminal(project, ['approve', id], ['y'], TRUSTING)).toMatchObject({ code: 0 });
    expect((await s.get(id)).role).toBe('terminal');
  });
});

describe('a folder that lacks the change verifies nothing', () => {
  test('a clean checkout that is named', async () => {
    const { s, project, tree, id } = await started({}, { where: 'tree' });
    tree.write('broken', '');
    const refused = await s.advance(id, 'complete', { workdir: project.dir });
    expect(refused).toMatchObject({ applied: false, errorCode: 'wrong_workdir', workdir: tree.dir });
    expect((await s.error('run_checks', { itemId: id, workdir: project.dir })).message).toContain('does not hold it');
    expect((await s.advance(id, 'complete', { workdir: project.env.HOME })).error).toContain('not a worktree');
    expect(runs(project)).toBe(0);
  });

  test('a clean worktree, for work that was done in the main checkout', async () => {
    const { s, project, tree, id } = await started();
    project.write('broken', '');
    expect(await s.advance(id, 'complete', { workdir: tree.dir })).toMatchObject({ errorCode: 'wrong_workdir' });
    expect(await s.advance(id, 'complete', from(tree))).toMatchObject(failedIn(project));
  });

  test('the main checkout once the worktree is gone, until its branch is merged', async () => {
    const { s, project, tree, id } = await started({}, { where: 'tree' });
    commit(tree, { 'code.txt': 'two\n' });
    tree.remove();
    for (const rest of [{}, { workdir: project.dir }])
      expect((await s.advance(id, 'complete', rest)).error).toMatch(/is gone. Merge side/);
    project.git('merge', '--quiet', 'side');
    expect(await s.advance(id, 'complete')).toMatchObject({ ...DONE, notice: expect.stringContaining('is gone') });
    expect((await taskorch(project, ['diff', id])).stdout).toContain('-one\n+two\n');
  });

  test('an attempt that went with its worktree can be given up', async () => {
    const { s, project, tree, id } = await started({}, { where: 'tree' });
    tree.write('broken', '');
    expect(await s.advance(id, 'complete')).toMatchObject(failedIn(tree));
    tree.remove();
    expect((await s.advance(id, 'complete')).error).toContain('requeue it and start it with a workdir');
    await s.advance(id, 'requeue');
    expect(await s.advance(id, 'complete')).toMatchObject({ errorCode: 'wrong_workdir' });
    await s.advance(id, 'start', { workdir: project.dir });
    expect(await s.advance(id, 'complete')).toMatchObject(DONE);
  });

  test.each([
    ['stashed', (project) => project.git('stash', '--include-untracked'), 'stash@{0}'],
    [
      'left on a branch',
      (project) => {
        project.git('switch', '--create', 'attempt');
        commit(project);
        project.git('switch', 'main');
      },
      'the branch attempt',
    ],
  ])('its own folder, once the work is %s', async (_, hide, place) => {
    const { s, project, id } = await started();
    project.write('broken', '');
    hide(project);
    expect((await s.advance(id, 'complete')).error).toContain(place);
  });
});

test('a feature is closed by itself only in its own folder', async () => {
  const s = await serve(gatedBy(SOUND));
  const tree = addWorktree(s.project, 'lead');
  const lead = await tree.serve();
  const parentId = await lead.create({ type: 'task' });
  tree.write('broken', '');
  await s.advance(await s.create({ type: 'task', parentId }), 'complete');
  expect((await s.get(parentId)).role).toBe('work');
  expect(await s.advance(parentId, 'complete')).toMatchObject(failedIn(tree));
});

describe('a pass', () => {
  const passIn = async (s, itemId, rest = {}) => (await s.call('run_checks', { itemId, ...rest })).checks[0];

  test('is not reused in another worktree, nor when fresh', async () => {
    const { s, project, tree, id } = await started();
    expect(await passIn(s, id)).toMatchObject({ reused: false });
    expect(await passIn(s, id)).toMatchObject({ reused: true });
    expect(await passIn(s, id, { fresh: true })).toMatchObject({ reused: false });
    expect(await passIn(s, await s.create({ type: 'task' }), { workdir: tree.dir })).toMatchObject({ reused: false });
    expect(runs(project)).toBe(3);
  });

  test('is not reused after a later failure, though the files are the same again', async () => {
    const { s, project, id } = await started();
    await passIn(s, id);
    project.write('broken', '');
    expect(await passIn(s, id)).toMatchObject({ status: 'failed' });
    rmSync(path.join(project.dir, 'broken'));
    expect(await passIn(s, id)).toMatchObject({ status: 'passed', reused: false });
  });

  test('is not reused after an edit behind a symlink, or in a nested repository', async () => {
    const { s, project, id } = await started({}, { files: { '.gitignore': 'hidden/\n' } });
    project.write('hidden/settings', 'one');
    symlinkSync('hidden/settings', path.join(project.dir, 'settings'));
    project.write('nested/code', 'one');
    project.git('-C', 'nested', 'init', '--quiet');
    await passIn(s, id);
    for (const file of ['hidden/settings', 'nested/code']) {
      project.write(file, 'two');
      expect(await passIn(s, id), file).toMatchObject({ status: 'passed', reused: false });
    }
  });

  test('names a commit only where the files are that commit’s', async () => {
    const { s, project, id } = await started({}, { files: { broken: '' } });
    rmSync(path.join(project.dir, 'broken'));
    const evidence = async () => (await s.call('get_context', { itemId: id })).evidence[0];
    await passIn(s, id);
    expect(await evidence()).not.toHaveProperty('commit');
    const head = commit(project);
    await passIn(s, id, { fresh: true });
    expect(await evidence()).toMatchObject({ commit: head, snapshot: project.git('rev-parse', 'HEAD^{tree}') });
  });

  test('counts after a check that rewrote files only if a second run is clean', async () => {
    const formatter = await started({}, { run: `${COUNT}; echo tidy > code.txt` });
    expect(await formatter.s.advance(formatter.id, 'complete')).toMatchObject(DONE);
    expect(runs(formatter.project)).toBe(2);

    const { s, project, id } = await started({}, { run: 'echo more >> report.txt' });
    expect((await s.advance(id, 'complete')).error).toMatch(/verified nothing.*report.txt.*have git ignore/);
    project.write('.gitignore', 'report.txt\n');
    expect(await s.advance(id, 'complete')).toMatchObject(DONE);
    expect(readFileSync(path.join(project.dir, 'report.txt'), 'utf8')).toBe('more\nmore\nmore\n');
  });

  test('does not count where a later check broke what an earlier one passed', async () => {
    const config = {
      checks: { test: SOUND, make: 'touch broken' },
      work_item_schemas: { task: { checks: ['test', 'make'] } },
    };
    const s = await serve(JSON.stringify(config));
    expect(await s.advance(await s.create({ type: 'task' }), 'complete')).toMatchObject(failedIn(s.project));
  });
});

test('outside git, and where git fails, checks run and the reply says that nothing is bound', async () => {
  const plain = await serve(gatedBy(SOUND), { git: false });
  const finished = await plain.advance(await plain.create({ type: 'task' }), 'complete');
  expect(finished).toMatchObject({ ...DONE, unbound: expect.stringContaining('not in git') });

  const { project, id } = await started();
  const distrusting = await connect(project, { env: { TASKORCH_TRUST: '1', GIT_TEST_ASSUME_DIFFERENT_OWNER: '1' } });
  expect(await distrusting.advance(id, 'complete')).toMatchObject({
    ...DONE,
    unbound: expect.stringContaining('Git failed'),
  });
});
