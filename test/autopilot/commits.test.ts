import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { LARGEST_COPIED } from '../../plugin/git/objects.ts';
import { hasReftable } from '../support/reftable.ts';
import { scratchProject } from '../support/scratch.ts';
import { pilot } from './pilot.ts';

test.each([
  ['assume-unchanged', 'h'],
  ['skip-worktree', 'S'],
])('an edit that %s hides is dirt, and in a task it is committed', async (mark, tag) => {
  const p = await pilot(['One']);
  const { git, write } = p.project;
  git('update-index', `--${mark}`, 'lib.sh', 'run.sh');
  const original = `${git('show', 'HEAD:lib.sh')}\n`;
  write('lib.sh', `${original}# local\n`);
  expect(await p.error('start')).toMatch(/not clean: lib.sh/);
  write('lib.sh', original);
  await p.do('start');
  await p.redThenGreen('one');
  expect(await p.do('commit')).toMatchObject({ phase: 'done', commits: 1 });
  expect(git('show', 'HEAD:lib.sh')).toContain('one()');
  expect(git('ls-files', '-v', 'lib.sh', 'run.sh')).toBe(`${tag} lib.sh\n${tag} run.sh`);
});

test('work in a submodule is refused until it is committed there, and a nested repository until it is ignored', async () => {
  const p = await pilot(['One']);
  const { git, write } = p.project;
  const { dir } = scratchProject({ files: { a: 'a' } });
  git('-c', 'protocol.file.allow=always', 'submodule', 'add', dir, 'module');
  git('commit', '-m', 'Module');
  await p.do('start', { maxAttempts: 1 });
  await p.redThenGreen('one');
  write('module/a', 'edited');
  for (const operation of ['commit', 'complete'])
    expect(await p.error(operation)).toMatch(/uncommitted in the submodule module/);
  git('-C', 'module', 'commit', '-am', 'Edit');
  git('clone', dir, 'nested');
  expect(await p.error('complete')).toMatch(/the repository in nested/);
  write('.gitignore', 'nested\n');
  await p.do('complete');
  expect(await p.do('commit')).toMatchObject({ phase: 'done', commits: 1 });
  expect(git('rev-parse', 'HEAD:module')).toBe(git('-C', 'module', 'rev-parse', 'HEAD'));
});

test('a large file and a deletion are committed after gc, and the ignored target of a link is not', async () => {
  const p = await pilot(['One']);
  const { dir, git, write } = p.project;
  await p.do('start');
  write('.gitignore', 'secret\n');
  write('secret', 'key');
  symlinkSync('secret', join(dir, 'link'));
  write('large.bin', Buffer.alloc(LARGEST_COPIED + 1));
  git('rm', 'test/zero.sh');
  await p.redThenGreen('one');
  git('gc', '--prune=now');
  expect(await p.do('commit')).toMatchObject({ phase: 'done', commits: 1 });
  expect(git('diff', '--name-only', 'main')).toBe('.gitignore\nlarge.bin\nlib.sh\nlink\ntest/one.sh\ntest/zero.sh');
  expect(git('status', '--porcelain')).toBe('');
  git('fsck', '--full');
});

test.each([
  ['stages', 'git add lib.sh', 1],
  ['does not stage', '', 2],
])('what a pre-commit hook rewrites and %s is tested and committed', async (_, add, commits) => {
  const p = await pilot(['One']);
  await p.do('start');
  await p.redThenGreen('one');
  p.hook('pre-commit', `grep -q tidy lib.sh || echo "# tidy" >> lib.sh; ${add}`);
  let reply = await p.do('commit');
  if (reply.phase === 'commit') reply = await p.do('commit');
  expect(reply).toMatchObject({ phase: 'done', commits });
  expect(p.project.git('show', 'HEAD:lib.sh')).toContain('# tidy');
  expect(JSON.stringify(await p.server.history(p.ids[0])).match(/green verified/g)).toHaveLength(2);
});

async function fromNoCommit(...options: string[]) {
  const p = await pilot(['One', 'Two'], { git: options });
  const { git } = p.project;
  await p.do('start');
  expect((await p.do('complete')).reason).toMatch(/No test line/);
  await p.redThenGreen('one');
  expect(await p.do('commit')).toMatchObject({ phase: 'red', commits: 1 });
  await p.redThenGreen('two');
  expect(await p.do('commit')).toMatchObject({ phase: 'done', commits: 2, parentRole: 'terminal' });
  expect(git('log', '--format=%s')).toBe('feat: Two\nfeat: One');
  expect(git('ls-tree', '--name-only', 'HEAD~')).toContain('run.sh');
  expect(git('status', '--porcelain')).toBe('');
}

test('a run can make the first commit', () => fromNoCommit());

test.skipIf(!hasReftable)('a run works with reftable and SHA-256', () =>
  fromNoCommit('--ref-format=reftable', '--object-format=sha256'),
);
