import { chmodSync, readdirSync, readFileSync, renameSync, rmSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { changedFiles, headCommit } from '../../plugin/git/changes.ts';
import { fingerprint } from '../../plugin/git/fingerprint.ts';
import { type Project, scratchFolder, scratchProject } from '../support/scratch.ts';

const sample = () => scratchProject({ files: { 'a.txt': 'a', 'src/b.txt': 'b', '.gitignore': 'build/\n' } });

async function treeOf(dir: string) {
  const taken = await fingerprint(dir);
  expect(taken).toBeDefined();
  return taken?.tree;
}

const CHANGES: Record<string, (project: Project) => void> = {
  'an edit of the same size': (p) => p.write('a.txt', 'b'),
  'a new file': (p) => p.write('new/naïve "name"\n.txt', ''),
  'a large file': (p) => p.write('large.bin', Buffer.alloc(3_000_000, 1)),
  'a deletion': (p) => rmSync(join(p.dir, 'a.txt')),
  'a rename': (p) => renameSync(join(p.dir, 'a.txt'), join(p.dir, 'c.txt')),
  'a mode': (p) => chmodSync(join(p.dir, 'a.txt'), 0o755),
  'a link': (p) => symlinkSync('nowhere', join(p.dir, 'link')),
  'a file turned into a folder': (p) => {
    rmSync(join(p.dir, 'a.txt'));
    p.write('a.txt/inner', 'a');
  },
};

test.each(Object.keys(CHANGES))('%s changes the fingerprint; staging and committing it do not', async (name) => {
  const project = sample();
  const before = await treeOf(project.dir);
  CHANGES[name](project);
  const after = await treeOf(join(project.dir, 'src'));
  expect(after).not.toBe(before);
  project.git('add', '--all');
  expect(await treeOf(project.dir)).toBe(after);
  project.git('commit', '-m', 'Change');
  expect(await fingerprint(project.dir)).toEqual({ tree: after, commit: project.git('rev-parse', 'HEAD') });
});

test('ignored files, our own logs and a touch change nothing', async () => {
  const project = sample();
  const before = await treeOf(project.dir);
  for (const file of ['build/out', '.claude/metrics/cascade-events.csv', '.taskorchestrator/tasks.db-wal'])
    project.write(file, 'x');
  utimesSync(join(project.dir, 'a.txt'), 1, 1);
  expect(await treeOf(project.dir)).toBe(before);
  expect(await changedFiles(project.dir)).toEqual([]);
});

test.each(['--assume-unchanged', '--skip-worktree'])('%s hides no edit', async (flag) => {
  const project = sample();
  const before = await treeOf(project.dir);
  project.git('update-index', flag, 'a.txt');
  expect(await treeOf(project.dir)).toBe(before);
  project.write('a.txt', 'edited');
  expect(await treeOf(project.dir)).not.toBe(before);
});

test('edits inside a submodule and a nested repository count', async () => {
  const project = sample();
  project.git('-c', 'protocol.file.allow=always', 'submodule', 'add', sample().dir, 'module');
  project.git('clone', sample().dir, 'nested');
  const seen = new Set([await treeOf(project.dir)]);
  for (const file of ['module/a.txt', 'module/new.txt', 'nested/a.txt']) {
    project.write(file, 'edited');
    seen.add(await treeOf(project.dir));
  }
  expect(seen.size).toBe(4);
});

test('a worktree has the fingerprint of its content, and is no part of the checkout around it', async () => {
  const project = sample();
  const before = await treeOf(project.dir);
  project.git('worktree', 'add', '-b', 'side', 'trees/side');
  expect(await treeOf(join(project.dir, 'trees/side'))).toBe(before);
  project.write('trees/side/a.txt', 'edited');
  expect(await treeOf(join(project.dir, 'trees/side'))).not.toBe(before);
  expect(await treeOf(project.dir)).toBe(before);
});

test('the repository is left alone', async () => {
  const project = sample();
  project.write('a.txt', 'edited');
  project.write('new.txt', 'new');
  const git = join(project.dir, '.git');
  const state = () => [readdirSync(git, { recursive: true }), readFileSync(join(git, 'index'))];
  const before = state();
  await treeOf(project.dir);
  await changedFiles(project.dir);
  expect(state()).toEqual(before);
});

test('there is none outside git, in an ignored folder, or with a damaged index', async () => {
  expect(await fingerprint(scratchFolder())).toBeUndefined();
  const project = sample();
  project.write('build/a.txt', '');
  expect(await fingerprint(join(project.dir, 'build'))).toBeUndefined();
  project.write('.git/index', 'damaged');
  expect(await fingerprint(project.dir)).toBeUndefined();
});

test('headCommit agrees with git: loose, packed, detached, in a worktree, and before any commit', () => {
  const project = sample();
  const first = project.git('rev-parse', 'HEAD');
  project.git('worktree', 'add', '-b', 'side', '../side');
  project.git('commit', '--allow-empty', '-m', 'Second');
  const second = project.git('rev-parse', 'HEAD');
  expect(headCommit(join(project.dir, 'src'))).toBe(second);
  project.git('pack-refs', '--all');
  expect(headCommit(project.dir)).toBe(second);
  expect(headCommit(join(project.dir, '../side'))).toBe(first);
  project.git('switch', '--detach', first);
  expect(headCommit(project.dir)).toBe(first);
  project.git('switch', '--orphan', 'empty');
  expect(headCommit(project.dir)).toBeUndefined();
  expect(headCommit(scratchFolder())).toBeUndefined();
});

test('changedFiles lists what was committed since, modified or untracked', async () => {
  const project = sample();
  const since = headCommit(project.dir);
  project.write('src/b.txt', 'committed');
  project.git('commit', '-am', 'Change');
  project.write('a.txt', 'modified');
  project.write('new/é.txt', '');
  expect(await changedFiles(project.dir, since)).toEqual(['a.txt', 'new/é.txt', 'src/b.txt']);
  expect(await changedFiles(project.dir)).toEqual(['a.txt', 'new/é.txt']);
  expect(await changedFiles(project.dir, '0'.repeat(40))).toBeUndefined();
  expect(await changedFiles(scratchFolder())).toBeUndefined();
});
