import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { verdictIn } from '../../plugin/rules/policy/verdict.ts';
import { run, taskorch, taskorchInTerminal } from '../support/cli.ts';
import { serve } from '../support/server.ts';
import { addWorktree, commit } from '../support/worktrees.ts';

const CONFIG = `
work_item_schemas:
  reviewed: { notes: [{ key: review, role: review, required: true, independent: true }] }
  judged: { notes: [{ key: review, role: review, required: true, verdict: true }] }
  signed: { approval: finish }
  tested: { checks: [test] }
checks: { test: test ! -e broken }
`;
const [BUILDER, REVIEWER] = [{ actor: { id: 'builder' } }, { actor: { id: 'reviewer' } }];
const DONE = { applied: true, newRole: 'terminal' };
const refusedAs = (words) => ({ missingNotes: [{ key: 'review', problem: expect.stringContaining(words) }] });
const asPerson = (s, ...args) => taskorchInTerminal(s.project, args, ['y'], { env: { TASKORCH_TRUST: '1' } });
const start = (options = {}) => serve(CONFIG, { files: { 'code.txt': 'one\n' }, ...options });

async function inReview(s, type = 'reviewed', place = s.project) {
  const id = await s.create({ type });
  await s.advance(id, 'start', { ...BUILDER, workdir: place.dir });
  place.write('code.txt', 'two\n');
  expect(await s.advance(id, 'start', BUILDER)).toMatchObject({ newRole: 'review' });
  return id;
}

test.each([
  ['Fail', 'fail'],
  ['Verdict: FAIL\n\nThe token is logged.', 'fail'],
  ['## Review\n\n**Changes requested**: no test.', 'fail'],
  ['Rejected, as it drops the index.', 'fail'],
  ['❌ The migration is missing', 'fail'],
  ['Not approved', 'fail'],
  ['Pass. One test would fail without the fix.', 'pass'],
  ['# Verdict\nApproved', 'pass'],
  ['LGTM', 'pass'],
  ['Failure modes are all handled.', undefined],
  ['Fail-safe defaults are in place.', undefined],
  ['Passwords are hashed.', undefined],
])('the verdict of %j is %s', (body, verdict) => expect(verdictIn(body)).toBe(verdict));

describe('a review', () => {
  test('that says Fail keeps the gate shut, and a verdict note must say Pass', async () => {
    const s = await start();
    for (const [type, neutral] of [
      ['reviewed', DONE],
      ['judged', refusedAs('must open with its verdict')],
    ]) {
      const id = await inReview(s, type);
      await s.note(id, 'review', 'Fail: it logs the token.', REVIEWER);
      expect(await s.advance(id, 'complete')).toMatchObject(refusedAs('its verdict is a failure'));
      await s.note(id, 'review', 'I read the diff and ran the tests.', REVIEWER);
      expect(await s.advance(id, 'complete')).toMatchObject(neutral);
    }
  });

  test('lapses when the code changes, and the refusal names the files', async () => {
    const s = await start();
    const id = await inReview(s);
    await s.note(id, 'review', 'Pass', REVIEWER);
    s.project.write('code.txt', 'three\n');
    s.project.write('extra.txt', '');
    expect(await s.advance(id, 'complete')).toMatchObject(refusedAs('code.txt, extra.txt'));
    expect((await s.call('get_context', { itemId: id })).gateStatus.canAdvance).toBe(false);
    await s.note(id, 'review', 'Pass', REVIEWER);
    expect(await s.advance(id, 'complete')).toMatchObject(DONE);
  });

  test('stands when the change is committed, rebased and merged unaltered', async () => {
    const s = await start();
    const tree = addWorktree(s.project, 'side');
    const id = await inReview(s, 'reviewed', tree);
    await s.note(id, 'review', 'Pass', REVIEWER);
    commit(tree);
    commit(s.project, { 'by-others.txt': 'theirs' });
    tree.git('rebase', '--quiet', 'main');
    expect((await s.call('get_context', { itemId: id })).gateStatus.canAdvance).toBe(true);
    s.project.git('merge', '--quiet', '--squash', 'side');
    commit(s.project);
    tree.remove();
    expect(await s.advance(id, 'complete')).toMatchObject(DONE);
  });

  test('minds only the files that it judged, where another item is in work in the folder', async () => {
    const s = await start();
    const id = await inReview(s);
    await s.note(id, 'review', 'Pass', REVIEWER);
    await s.advance(await s.create({ type: 'tested' }), 'start');
    s.project.write('theirs.txt', '');
    s.project.write('code.txt', 'three\n');
    expect((await s.advance(id, 'complete')).error).toMatch(/in code.txt;/);
    s.project.write('code.txt', 'two\n');
    expect(await s.advance(id, 'complete')).toMatchObject(DONE);
  });

  test('of a feature lapses with a fix task, and can’t come from whoever built a task', async () => {
    const s = await start();
    const parentId = await s.create({ type: 'reviewed' });
    const build = async (who) => {
      const id = await s.create({ parentId });
      await s.advance(id, 'start', { actor: { id: who } });
      s.project.write(`${who}.txt`, '');
      await s.advance(id, 'complete', { actor: { id: who } });
      expect((await s.get(parentId)).role).toBe('review');
    };
    await s.advance(parentId, 'start', { actor: { id: 'lead' } });
    await build('first');
    await s.note(parentId, 'review', 'Pass', REVIEWER);
    await build('fixer');
    expect(await s.advance(parentId, 'complete')).toMatchObject({ missingNotes: [{ key: 'review' }] });
    await s.note(parentId, 'review', 'Pass', { actor: { id: 'first' } });
    expect(await s.advance(parentId, 'complete')).toMatchObject(refusedAs('did the work'));
    await s.note(parentId, 'review', 'Pass', REVIEWER);
    expect(await s.advance(parentId, 'complete')).toMatchObject(DONE);
  });

  test('is briefed with the files, and a command that prints the change', async () => {
    const s = await start();
    const id = await inReview(s, 'judged');
    const brief = JSON.stringify(await s.call('get_context', { itemId: id, brief: true }));
    expect(brief).toContain(`diff ${id}`);
    expect(brief).toContain('on main: code.txt');
    expect(brief).toContain('open with Pass or Fail');
  });
});

describe('an approval', () => {
  test('lapses when the code changes', async () => {
    const s = await start();
    const id = await s.create({ type: 'signed' });
    await s.advance(id, 'start');
    expect((await asPerson(s, 'approve', id)).stdout).toContain('Approved ahead of time');
    s.project.write('code.txt', 'two\n');
    expect((await s.advance(id, 'complete')).error).toMatch(/approval has lapsed.* code.txt/);
    await asPerson(s, 'approve', id);
    expect((await s.get(id)).role).toBe('terminal');
  });

  test('shows the diff, every file, and the cancelled, deleted and waived tasks', async () => {
    const s = await start();
    const parentId = await s.create({ type: 'signed' });
    const [built, cancelled, deleted] = [
      await s.create({ parentId, type: 'tested' }),
      await s.create({ parentId, title: 'Rate limit' }),
      await s.create({ parentId, title: 'Audit log' }),
    ];
    await s.advance(built, 'start');
    for (let n = 0; n < 60; n++) s.project.write(`src/${n}.txt`, `line ${n}\u001b[2J\n`);
    s.project.write('broken', '');
    await asPerson(s, 'waive', built, 'test', '--reason', 'Red on main too');
    expect(await s.advance(built, 'complete')).toMatchObject(DONE);
    await s.advance(cancelled, 'cancel');
    await s.call('manage_items', { operation: 'delete', itemIds: [deleted] });
    const { stdout } = await asPerson(s, 'approve', parentId);
    for (const words of [
      'Changed files (61)',
      'added     src/59.txt',
      '+line 59',
      'Rate limit',
      'Audit log',
      'Red on main too',
    ])
      expect(stdout).toContain(words);
    expect(stdout).not.toContain('\u001b');
  });

  test.each([
    ['before the first commit', (project) => project.git('update-ref', '-d', 'HEAD'), 'code.txt'],
    [
      'that git is told to overlook',
      (project) => project.git('update-index', '--assume-unchanged', 'code.txt'),
      'code.txt',
    ],
    [
      'in a submodule',
      (project) => {
        project.write('lib/code.txt', 'one\n');
        project.git('-C', 'lib', 'init', '--quiet');
        commit({ git: (...args) => project.git('-C', 'lib', ...args) });
        project.git('submodule', '--quiet', 'add', './lib', 'lib');
        commit(project);
      },
      'lib/code.txt',
    ],
  ])('shows an edit %s', async (_, prepare, file) => {
    const s = await start();
    prepare(s.project);
    const id = await s.create({ type: 'signed' });
    await s.advance(id, 'start');
    s.project.write(file, 'two\n');
    const { stdout } = await asPerson(s, 'approve', id);
    expect(stdout).toContain('Changed files (1)');
    expect(stdout).toContain('-one\n+two');
  });
});

describe('a waiver', () => {
  test('excuses one check for one item and its present change, and marks the item', async () => {
    const s = await start();
    const [id, other] = [await s.create({ type: 'tested' }), await s.create({ type: 'tested' })];
    await s.advance(id, 'start');
    s.project.write('broken', '');
    const waive = ['waive', id, 'test', '--reason', 'Red on main too'];
    expect(await taskorch(s.project, waive)).toMatchObject({ code: 1, stderr: expect.stringContaining('terminal') });
    expect((await asPerson(s, 'waive', id, 'tset', '--reason', 'Why')).stderr).toContain('test, landed');
    expect((await asPerson(s, 'waive', id, 'test')).stderr).toContain('--reason');
    expect(await asPerson(s, ...waive)).toMatchObject({ code: 0 });
    expect(await s.advance(other, 'complete')).toHaveProperty('failedChecks');
    await s.advance(other, 'cancel');
    s.project.write('code.txt', 'two\n');
    expect(await s.advance(id, 'complete')).toHaveProperty('failedChecks');
    await asPerson(s, ...waive);
    expect(await s.advance(id, 'complete')).toMatchObject(DONE);
    await s.advance(id, 'reopen');
    expect(await s.get(id)).toMatchObject({ waived: ['test'] });
    expect(await s.advance(id, 'complete')).toHaveProperty('failedChecks');
  });
});

test('taskorch diff prints a patch that remakes the change, after its worktree and branch are gone', async () => {
  const s = await start();
  const tree = addWorktree(s.project, 'side');
  const id = await s.create({ type: 'tested' });
  expect((await taskorch(s.project, ['diff', id])).stderr).toContain('has not been started');
  await s.advance(id, 'start', { workdir: tree.dir });
  commit(tree, { 'code.txt': 'two\n', 'logo.bin': Buffer.from([0, 255, 1]) });
  const made = tree.git('rev-parse', 'HEAD^{tree}');
  await s.advance(id, 'complete');
  tree.remove();
  s.project.git('branch', '-D', 'side');
  s.project.git('reflog', 'expire', '--expire=now', '--all');
  s.project.git('gc', '--quiet', '--prune=now');
  const patch = path.join(s.project.env.HOME, 'patch');
  writeFileSync(patch, (await taskorch(s.project, ['diff', id])).stdout);
  await run('git', ['apply', '--index', patch], { cwd: s.project.dir, env: s.project.env });
  expect(s.project.git('write-tree')).toBe(made);
});

test('views tell done on a branch from done in the default branch', async () => {
  const s = await start();
  const tree = addWorktree(s.project, 'side');
  const id = await s.create({ type: 'tested' });
  await s.advance(id, 'start', { workdir: tree.dir });
  tree.write('code.txt', 'two\n');
  await s.advance(id, 'complete');
  const views = async () => [
    (await s.call('get_context', { itemId: id })).change.inDefaultBranch,
    ...(await Promise.all([['show', id], ['status']].map((args) => taskorch(s.project, args)))).map(
      ({ stdout }) => stdout.match(/done, (not committed|.*)/)?.[1],
    ),
  ];
  expect(await views()).toEqual([false, 'not committed', 'not committed']);
  commit(tree);
  expect(await views()).toEqual([false, 'on branch side', 'on branch side']);
  s.project.git('merge', '--quiet', 'side');
  expect(await views()).toEqual([true, 'in main', undefined]);
});
