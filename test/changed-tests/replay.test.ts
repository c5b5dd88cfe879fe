import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { COUNT, runs } from '../support/gated-check.ts';
import { scratchFolder } from '../support/scratch.ts';
import { connect } from '../support/server.ts';
import { commit } from '../support/worktrees.ts';
import { codeWith, DONE, shop, TEST, testOf } from './shop.ts';

/** Every file outside .git, ignored or not. */
const contentsOf = ({ dir }) =>
  readdirSync(dir, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && !entry.parentPath.includes('.git'))
    .map((entry) => [
      path.join(entry.parentPath, entry.name),
      readFileSync(path.join(entry.parentPath, entry.name), 'utf8'),
    ])
    .sort();

test('it costs nothing where no old test changed, and one run where the old tests still pass', async () => {
  const s = await shop();
  const first = await s.begin();
  s.project.write('test/more.test.mjs', testOf(2, 4));
  expect(await s.finish(first)).toMatchObject(DONE);
  expect(runs(s.project)).toBe(1);
  commit(s.project);
  const second = await s.begin();
  s.project.write(TEST, testOf(2, 4, 6));
  expect(await s.finish(second)).toMatchObject(DONE);
  expect(runs(s.project)).toBe(3);
});

test('it leaves the user’s files as they were, also when it is killed', async () => {
  const TMPDIR = scratchFolder();
  const inCopy = 'test ! -e .git';
  const run = `if ${inCopy}; then mkdir -p node_modules/.cache; for f in price.mjs dist/app node_modules/.cache/c; do echo >> $f; done; touch "$HOME/copied"; until test -e "$HOME/go"; do sleep 0.05; done; fi; node --test`;
  const s = await shop({ check: { run }, env: { TMPDIR }, files: { '.gitignore': 'node_modules\ndist\n' } });
  for (const file of ['dist/app', 'node_modules/.cache/c', 'node_modules/dep/index.js']) s.project.write(file, 'mine');
  const id = await s.begin();
  s.triple();
  const before = contentsOf(s.project);
  s.finish(id).catch(() => {});
  await vi.waitUntil(() => existsSync(path.join(s.project.env.HOME, 'copied')), { timeout: 60_000 });
  process.kill(s.pid, 'SIGKILL');
  expect(contentsOf(s.project)).toEqual(before);

  s.project.write(path.join(s.project.env.HOME, 'go'), '');
  const next = await connect(s.project, { env: { TASKORCH_TRUST: '1', TMPDIR } });
  expect(await next.advance(id, 'complete')).toHaveProperty('changedTests');
  await vi.waitUntil(() => !readdirSync(TMPDIR).some((name) => name.includes('replay')), { timeout: 60_000 });
  expect(contentsOf(s.project)).toEqual(before);
});

test('where the copy can’t run even the new tests, it says so, and each edited test is a finding', async () => {
  const s = await shop({ check: { run: 'git rev-parse --git-dir && node --test' } });
  const id = await s.begin();
  s.project.write(TEST, testOf(2, 4));
  expect(await s.finish(id)).toMatchObject({
    changedTests: [{ file: TEST, why: expect.stringContaining("can't be replayed") }],
    error: expect.stringMatching(/can't run even the new tests.*not a git repository/),
  });
});

describe('fail_first', () => {
  const NO_TEST = { changedTests: [{ why: 'the change has no test that fails without it' }] };
  const FIXED = 'export const price = (n) => (n > 1 ? 3 : 2);\n';

  test('wants a test that fails on the base', async () => {
    const s = await shop();
    const id = await s.begin({ type: 'bug' });
    s.project.write('price.mjs', FIXED);
    expect(await s.finish(id)).toMatchObject(NO_TEST);
    s.project.write('test/idle.test.mjs', testOf(2));
    expect(await s.finish(id)).toMatchObject(NO_TEST);
    s.project.write('test/bug.test.mjs', testOf(2, 3));
    expect(await s.finish(id)).toMatchObject(DONE);
  });

  test('takes a test that was failing already, or a note', async () => {
    const s = await shop({ files: { [TEST]: testOf(2, 3) } });
    const red = await s.begin({ type: 'bug' });
    s.project.write('price.mjs', FIXED);
    expect(await s.finish(red)).toMatchObject(DONE);
    const untestable = await s.begin({ type: 'bug' });
    s.project.write('logo.txt', 'sharper');
    await s.note(untestable, 'test-changes', 'A blurred logo is nothing that a test can see.');
    expect(await s.finish(untestable)).toMatchObject(DONE);
  });

  test('sees the base through a workspace link', async () => {
    const viaPackage = (text) => text.replace('../price.mjs', 'prices/index.mjs');
    const s = await shop({
      files: {
        '.gitignore': 'node_modules\n',
        'packages/prices/index.mjs': codeWith(2),
        [TEST]: viaPackage(testOf(2)),
      },
    });
    mkdirSync(path.join(s.project.dir, 'node_modules'));
    symlinkSync(path.join(s.project.dir, 'packages/prices'), path.join(s.project.dir, 'node_modules/prices'));
    const id = await s.begin({ type: 'bug' });
    s.project.write('packages/prices/index.mjs', FIXED);
    s.project.write('test/bug.test.mjs', viaPackage(testOf(2, 3)));
    expect(await s.finish(id)).toEqual(
      expect.not.objectContaining({ changedTests: expect.anything(), applied: false }),
    );
    expect((await s.get(id)).role).toBe('terminal');
  });

  test('claims nothing about the base where an editable install leads back', async () => {
    const s = await shop({ files: { '.gitignore': '.venv\n' } });
    s.project.write('.venv/pyvenv.cfg', '');
    s.project.write('.venv/lib/python3.11/site-packages/__editable__.shop.pth', `${s.project.dir}/src\n`);
    const id = await s.begin({ type: 'bug' });
    s.project.write('price.mjs', FIXED);
    s.project.write('test/idle.test.mjs', testOf(2));
    expect(await s.finish(id)).toMatchObject({ ...DONE, notice: expect.stringContaining('editable install') });
  });
});

describe('a failed check', () => {
  test('offers block, and says whether the base fails too', async () => {
    const s = await shop();
    const id = await s.begin();
    s.project.write('price.mjs', codeWith(5));
    const own = await s.finish(id);
    expect(own.error).toContain('use the block trigger');
    expect(own.failedChecks[0]).not.toHaveProperty('failingAtStart');
    commit(s.project);
    await s.advance(id, 'cancel');
    s.project.write('notes.txt', 'So that no run is on record for this base.');

    const heir = await s.begin();
    s.project.write('other.txt', '');
    expect(await s.finish(heir)).toMatchObject({
      failedChecks: [{ failingAtStart: true }],
      error: expect.stringContaining(`waive ${heir} test`),
    });
  });

  test('is not blamed on the base where only the copy is broken', async () => {
    const s = await shop({ check: { run: 'git rev-parse --git-dir && node --test' } });
    const id = await s.begin();
    s.project.write('price.mjs', codeWith(5));
    expect((await s.finish(id)).failedChecks[0]).not.toHaveProperty('failingAtStart');
  });

  test('that passes on the same files is marked flaky', async () => {
    const s = await shop({ check: { run: `${COUNT}; test "$(wc -l < "$HOME/runs")" -gt 1`, retries: 1 } });
    const id = await s.begin();
    expect(await s.finish(id)).toMatchObject({ ...DONE, flaky: ['test'] });
    expect((await s.call('get_context', { itemId: id })).evidence).toMatchObject([{ status: 'passed', flaky: true }]);
  });
});
