import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { changedFiles, headCommit } from '../../plugin/git/changes.ts';
import { cleanCommit, driftFrom } from '../../plugin/git/clean-commit.ts';
import { loosePath } from '../../plugin/git/loose-objects.ts';
import { GitFailure, keptFolder, LARGEST_COPIED, objectFolder } from '../../plugin/git/objects.ts';
import { ask, checkoutOf, filesOf, treeDifference } from '../../plugin/git/repository.ts';
import { gitEnvironment } from '../../plugin/git/run-git.ts';
import { keepObjects, takeSnapshot } from '../../plugin/git/snapshot.ts';
import { hasReftable, initRepository } from '../support/reftable.ts';
import { type Project, scratchFolder, scratchProject } from '../support/scratch.ts';

afterEach(() => void vi.unstubAllEnvs());

const FILES = { 'a.txt': 'a', 'src/b.txt': 'b', '.gitignore': 'build/\n' };
const sample = () => scratchProject({ files: FILES });

async function treeOf(dir: string) {
  const taken = await takeSnapshot(dir);
  expect(taken).toBeDefined();
  return taken?.tree;
}

const differing = async ({ dir }: Project, from: string, to?: string) =>
  (await treeDifference(checkoutOf(dir), from, to ?? (await treeOf(dir)))).map(({ path }) => path);
const textOf = ({ dir }: Project, name: string) => ask(checkoutOf(dir), ['cat-file', 'blob', name]);

const CHANGES: Record<string, (project: Project) => void> = {
  'an edit of the same size': (p) => p.write('a.txt', 'b'),
  'a new file': (p) => p.write('new/naïve "name"\n.txt', ''),
  'a large file': (p) => p.write('large.bin', Buffer.alloc(LARGEST_COPIED + 1, 1)),
  'a deletion': (p) => rmSync(join(p.dir, 'a.txt')),
  'a rename': (p) => renameSync(join(p.dir, 'a.txt'), join(p.dir, 'c.txt')),
  'a mode': (p) => chmodSync(join(p.dir, 'a.txt'), 0o755),
  'a link': (p) => symlinkSync('nowhere', join(p.dir, 'link')),
  'a name that is not UTF-8': (p) => {
    if (process.platform === 'linux') writeFileSync(Buffer.concat([Buffer.from(`${p.dir}/`), Buffer.of(0xff)]), '');
    else p.write('ÿ', '');
  },
  'a folder turned into a link': (p) => {
    renameSync(join(p.dir, 'src'), join(p.dir, 'lib'));
    symlinkSync('lib', join(p.dir, 'src'));
  },
  'a file turned into a folder': (p) => {
    rmSync(join(p.dir, 'a.txt'));
    p.write('a.txt/inner', 'a');
  },
};

test.each(Object.keys(CHANGES))('%s changes the snapshot; staging and committing it do not', async (name) => {
  const project = sample();
  const before = await treeOf(project.dir);
  CHANGES[name](project);
  const after = await treeOf(join(project.dir, 'src'));
  expect(after).not.toBe(before);
  project.git('add', '--all');
  expect(await treeOf(project.dir)).toBe(after);
  project.git('commit', '-m', 'Change');
  expect(after).toBe(project.git('rev-parse', 'HEAD^{tree}'));
  const head = project.git('rev-parse', 'HEAD');
  expect(await takeSnapshot(project.dir)).toMatchObject({ tree: after, head, branch: 'main', committed: true });
});

test('ignored files, our own logs and a touch change nothing', async () => {
  const project = sample();
  const before = await treeOf(project.dir);
  for (const file of ['build/out', '.claude/metrics/cascade-events.csv', '.taskorchestrator/tasks.db-wal'])
    project.write(file, 'x');
  vi.stubEnv('TASKORCH_DB', 'my.db');
  project.write('my.db-wal', 'x');
  utimesSync(join(project.dir, 'a.txt'), 1, 1);
  expect(await treeOf(project.dir)).toBe(before);
  expect(await changedFiles(project.dir)).toEqual([]);
});

const LAYOUTS = ['--index-version=2', '--index-version=4', '--split-index'];
test.each(['--assume-unchanged', '--skip-worktree'].flatMap((flag) => LAYOUTS.map((layout) => [flag, layout])))(
  '%s hides no edit, with %s',
  async (flag, layout) => {
    const project = scratchProject({ files: { ...FILES, [`src/${'a'.repeat(200)}`]: '' } });
    const [before, commit] = [await treeOf(project.dir), await cleanCommit(project.dir)];
    project.git('update-index', ...layout.split('='));
    project.git('update-index', flag, 'src/b.txt');
    expect(await treeOf(project.dir)).toBe(before);
    project.write('src/b.txt', 'edited');
    expect(await differing(project, before)).toEqual(['src/b.txt']);
    await expect(cleanCommit(project.dir)).rejects.toThrow('differs from its commit: src/b.txt');
    expect(await driftFrom(commit, project.dir)).toBe('it changed src/b.txt');
  },
);

test.each(['--no-sparse-index', '--sparse-index'])('what a sparse checkout lacks is not deleted (%s)', async (flag) => {
  const project = sample();
  const before = await treeOf(project.dir);
  project.git('sparse-checkout', 'set', '--cone', flag, 'other');
  expect(existsSync(join(project.dir, 'src'))).toBe(false);
  expect(await takeSnapshot(project.dir)).toMatchObject({ tree: before, committed: true });
  project.write('src/b.txt', 'edited');
  expect(await differing(project, before)).toEqual(['src/b.txt']);
});

test.each(['trustctime=false', 'checkStat=minimal', 'ignoreStat=true', 'fsmonitor=printf "token\\0" #'])(
  'an edit that keeps size and mtime counts, with core.%s',
  async (setting) => {
    const project = sample();
    const backdated = (text: string) => {
      project.write('a.txt', text);
      utimesSync(join(project.dir, 'a.txt'), 1000, 1000);
    };
    project.git('config', ...`core.${setting}`.split('='));
    backdated('1');
    project.git('commit', '-am', 'Old');
    backdated('2');
    expect(await textOf(project, `${await treeOf(project.dir)}:a.txt`)).toBe('2');
  },
);

test("line endings and modes follow the repository's settings", async () => {
  const project = scratchProject({ files: { 'old.txt': 'a\r\n', 'plain.txt': '' } });
  project.git('config', 'core.fileMode', 'false');
  project.write('.gitattributes', '* text=auto\n');
  for (const file of ['old.txt', 'new.txt']) project.write(file, 'b\r\n');
  for (const file of ['old.txt', 'plain.txt']) chmodSync(join(project.dir, file), 0o755);
  const tree = await treeOf(project.dir);
  project.git('add', '--all');
  expect(tree).toBe(project.git('write-tree'));
});

test('after any edits, the tree is the one that git would commit', async () => {
  const project = sample();
  const path = fc.array(fc.constantFrom('a', 'a.b', 'a-', 'é\n'), { minLength: 1, maxLength: 3 });
  const step = fc.tuple(fc.constantFrom('write', 'write', 'remove', 'stage'), path, fc.nat(2));
  const property = fc.asyncProperty(fc.array(step, { minLength: 2, maxLength: 8 }), async (steps) => {
    for (const [kind, names, text] of steps) {
      if (kind === 'stage') project.git('add', '--all');
      else {
        // Makes way: a file where a folder must be, and whatever is at the path itself.
        for (const depth of names.keys())
          try {
            rmSync(join(project.dir, ...names.slice(0, depth + 1)), { recursive: depth === names.length - 1 });
          } catch {}
        if (kind === 'write') project.write(names.join('/'), `${text}`);
      }
    }
    const tree = await treeOf(project.dir);
    project.git('add', '--all');
    project.git('commit', '--allow-empty', '-m', 'Step');
    expect(tree).toBe(project.git('rev-parse', 'HEAD^{tree}'));
  });
  await fc.assert(property, { seed: 1, numRuns: 40, endOnFailure: true });
});

test('edits inside a submodule and a nested repository count', async () => {
  const project = sample();
  project.git('-c', 'protocol.file.allow=always', 'submodule', 'add', sample().dir, 'module');
  project.git('config', 'submodule.module.ignore', 'all');
  project.git('commit', '-m', 'Module');
  expect((await takeSnapshot(project.dir))?.committed).toBe(true);
  project.git('clone', sample().dir, 'nested');
  const edits = { 'module/a.txt': 'module', 'module/new.txt': 'module', 'nested/a.txt': 'nested/a.txt' };
  for (const [file, named] of Object.entries(edits)) {
    const before = await treeOf(project.dir);
    project.write(file, 'edited');
    expect(await differing(project, before)).toEqual([named]);
  }
  await expect(cleanCommit(project.dir)).rejects.toThrow(/module.*nested/);
  expect(await driftFrom(project.git('rev-parse', 'HEAD'), project.dir)).toBe('it changed module/a.txt');
  rmSync(join(project.dir, 'nested'), { recursive: true });
  project.git('submodule', 'deinit', '--force', 'module');
  expect((await takeSnapshot(project.dir))?.committed).toBe(true);
});

test('an ignored file counts where a link leads to it, and is not copied', async () => {
  const project = sample();
  const files = ['build/secret', 'build/folder/inner'];
  for (const file of files) project.write(file, 'first');
  const links = { file: 'build/secret', folder: 'build/folder', top: '.', loop: 'loop', out: project.env.HOME };
  for (const [link, target] of Object.entries(links)) symlinkSync(target, join(project.dir, link));
  project.git('add', '--all');
  project.git('commit', '-m', 'Links');
  for (const file of files) {
    const before = await treeOf(project.dir);
    for (const edited of [file, 'build/other', '../home/other']) project.write(edited, `edited with ${file}`);
    expect(await differing(project, before)).toEqual([file]);
    await expect(textOf(project, `${await treeOf(project.dir)}:${file}`)).rejects.toThrow(GitFailure);
  }
  expect(await cleanCommit(project.dir)).toBe(project.git('rev-parse', 'HEAD'));
});

test('a large file goes in by its id alone', async () => {
  const project = sample();
  CHANGES['a large file'](project);
  const [tree, id] = [await treeOf(project.dir), project.git('hash-object', 'large.bin')];
  await keepObjects(project.dir, tree, [id]);
  expect((await filesOf(checkoutOf(project.dir), tree)).get('large.bin')).toBe(`100644 ${id}`);
  await expect(textOf(project, id)).rejects.toThrow(GitFailure);
});

async function fromFirstFileToConflict(option: string) {
  const project = scratchProject({ files: FILES, git: false });
  const { dir, git, write } = project;
  initRepository(project, [option]);
  const first = await takeSnapshot(dir);
  expect(first).toMatchObject({ head: undefined, branch: 'main', committed: false });
  expect([headCommit(dir), await changedFiles(dir)]).toEqual([undefined, Object.keys(FILES).sort()]);
  await keepObjects(dir, first.tree);
  git('add', '--all');
  git('commit', '-m', 'Start');
  const head = git('rev-parse', 'HEAD');
  expect(await takeSnapshot(dir)).toMatchObject({ tree: first.tree, head, committed: true });
  expect([headCommit(dir), await cleanCommit(dir)]).toEqual([head, head]);
  for (const branch of ['one', 'two']) {
    git('switch', '--create', branch, 'main');
    write('a.txt', branch);
    git('commit', '-am', branch);
  }
  expect(() => git('merge', 'one')).toThrow();
  expect(await textOf(project, `${await treeOf(dir)}:a.txt`)).toContain('<<<<<<<');
  git('merge', '--abort');
  git('switch', '--detach');
  expect(await takeSnapshot(dir)).toMatchObject({ branch: undefined, committed: true });
}

test.each(['sha1', 'sha256'])('it works before the first commit and in a conflict, with %s', (format) =>
  fromFirstFileToConflict(`--object-format=${format}`),
);

test.skipIf(!hasReftable)('it works with reftable', () => fromFirstFileToConflict('--ref-format=reftable'));

test('a worktree has the snapshot of its content, and is no part of the checkout around it', async () => {
  const project = sample();
  const before = await treeOf(project.dir);
  project.git('worktree', 'add', '-b', 'side', 'trees/side');
  expect(await treeOf(join(project.dir, 'trees/side'))).toBe(before);
  project.write('trees/side/a.txt', 'edited');
  expect(await treeOf(join(project.dir, 'trees/side'))).not.toBe(before);
  expect(await treeOf(project.dir)).toBe(before);
});

test('status, the index, the refs, the stash, the hooks and the objects are left alone', async () => {
  const project = sample();
  project.write('a.txt', 'stashed');
  project.git('stash');
  project.write('a.txt', 'staged');
  project.git('add', 'a.txt');
  project.write('a.txt', 'edited');
  project.write('new.txt', 'new');
  project.git('update-index', '--split-index');
  project.write('.git/hooks/post-index-change', '#!/bin/sh\ntouch .git/hook-ran\n');
  chmodSync(join(project.dir, '.git/hooks/post-index-change'), 0o755);
  const git = join(project.dir, '.git');
  const state = () => [
    project.git('--no-optional-locks', 'status', '--porcelain=v2', '--branch'),
    readFileSync(join(git, 'index')),
    project.git('for-each-ref'),
    project.git('stash', 'list'),
    readdirSync(git, { recursive: true, encoding: 'utf8' })
      .filter((file) => !file.startsWith('taskorchestrator'))
      .sort(),
  ];
  const before = state();
  await keepObjects(project.dir, await treeOf(project.dir));
  await changedFiles(project.dir);
  expect(state()).toEqual(before);
});

test('there is none outside git, or in an ignored folder', async () => {
  expect(await takeSnapshot(scratchFolder())).toBeUndefined();
  const project = sample();
  project.write('build/deep/a.txt', '');
  for (const folder of ['build', 'build/deep']) expect(await takeSnapshot(join(project.dir, folder))).toBeUndefined();
});

const lose = (name: string) => (p: Project) => rmSync(loosePath(join(p.dir, '.git/objects'), p.git('rev-parse', name)));
const FAILURES: Record<string, (project: Project) => void> = {
  'a damaged index': (p) => p.write('.git/index', 'damaged'),
  'a damaged branch': (p) => p.write('.git/refs/heads/main', 'damaged'),
  'a missing commit': lose('HEAD'),
  'a missing tree': lose('HEAD^{tree}'),
  "another user's repository": () => vi.stubEnv('GIT_TEST_ASSUME_DIFFERENT_OWNER', '1'),
  'no place for objects': (p) => p.write('.git/taskorchestrator', ''),
  'no git': () => vi.stubEnv('PATH', scratchFolder()),
};

test.each(Object.keys(FAILURES))('%s is a failure, and never "no changes"', async (name) => {
  const project = sample();
  vi.stubEnv('GIT_CONFIG_GLOBAL', join(project.env.HOME, 'none'));
  vi.stubEnv('GIT_CONFIG_NOSYSTEM', '1');
  FAILURES[name](project);
  await expect(takeSnapshot(project.dir)).rejects.toThrow(GitFailure);
});

test("a folder that can't be read is a failure", async () => {
  const { dir } = sample();
  // Permissions don't stop root, but a path that is too long does.
  const deep = (name: string) => join(dir, ...Array(12).fill(name.repeat(200)));
  for (const name of ['x', 'y']) mkdirSync(deep(name), { recursive: true });
  const [from, to] = [join(dir, 'y'.repeat(200)), join(deep('x'), 'y')];
  renameSync(from, to);
  await expect(takeSnapshot(dir).finally(() => renameSync(to, from))).rejects.toThrow(/could not open directory/);
});

test("a hook's variables lead nowhere, and the user's settings hold", async () => {
  const [project, other] = [sample(), sample()];
  project.write('a.txt', 'edited');
  const tree = await treeOf(project.dir);
  const local = project.git('rev-parse', '--local-env-vars').split('\n');
  const names = [...local.filter((name) => !name.startsWith('GIT_CONFIG_')), 'GIT_NAMESPACE', 'GIT_QUARANTINE_PATH'];
  for (const name of names) vi.stubEnv(name, join(other.dir, '.git'));
  const settings = {
    GIT_CONFIG_COUNT: '1',
    GIT_CONFIG_KEY_0: 'a.b',
    GIT_CONFIG_VALUE_0: 'c',
    GIT_CONFIG_GLOBAL: 'none',
  };
  for (const [name, value] of Object.entries(settings)) vi.stubEnv(name, value);
  expect(names.filter((name) => name in gitEnvironment())).toEqual([]);
  expect(gitEnvironment()).toMatchObject(settings);
  expect(await treeOf(project.dir)).toBe(tree);
});

function collectGarbage({ git }: Project) {
  git('reflog', 'expire', '--expire=now', '--all');
  git('gc', '--prune=now');
}

test('what is kept outlives its worktree, its branch and gc, and the default branch is not copied', async () => {
  const project = sample();
  const { dir, git, write } = project;
  git('worktree', 'add', '-b', 'side', '../side');
  write('../side/lib/committed.txt', 'committed');
  git('-C', '../side', 'add', '--all');
  git('-C', '../side', 'commit', '-m', 'Side');
  write('../side/loose.txt', 'unreachable');
  write('../earlier.txt', 'earlier');
  const [, earlier] = git('hash-object', '-w', '../side/loose.txt', '../earlier.txt').split('\n');
  const tree = await treeOf(join(dir, '../side'));
  await keepObjects(dir, tree, [earlier, git('rev-parse', 'side'), '1'.repeat(40)]);
  git('worktree', 'remove', '--force', '../side');
  git('branch', '-D', 'side');
  collectGarbage(project);
  const names = [`${tree}:lib/committed.txt`, `${tree}:loose.txt`, `${tree}:src/b.txt`, earlier];
  expect(await Promise.all(names.map((name) => textOf(project, name)))).toEqual([
    'committed',
    'unreachable',
    'b',
    'earlier',
  ]);
  expect(existsSync(loosePath(keptFolder(checkoutOf(dir)), git('rev-parse', 'HEAD:src/b.txt')))).toBe(false);
});

test('a kept tree outlives the amending of its commit', async () => {
  const project = sample();
  project.write('src/b.txt', 'first try');
  project.git('commit', '-am', 'Try');
  const tree = await treeOf(project.dir);
  await keepObjects(project.dir, tree);
  project.write('src/b.txt', 'second try');
  project.git('commit', '--amend', '-am', 'Try');
  collectGarbage(project);
  expect(await textOf(project, `${tree}:src/b.txt`)).toBe('first try');
});

test('old snapshots are pruned, at most once a day, unless they are kept', async () => {
  const project = sample();
  const trees = [];
  for (const text of ['kept', 'unkept', 'present']) {
    project.write('a.txt', text);
    trees.push(await treeOf(project.dir));
  }
  await keepObjects(project.dir, trees[0]);
  const [ours, kept] = [objectFolder, keptFolder].map((folder) => folder(checkoutOf(project.dir)));
  for (const folder of [ours, kept])
    for (const file of readdirSync(folder, { recursive: true, encoding: 'utf8' }))
      if (file !== 'pruned') utimesSync(join(folder, file), 1, 1);
  const texts = async () => {
    await treeOf(project.dir);
    return Promise.all(trees.map((tree) => textOf(project, `${tree}:a.txt`).catch(() => 'gone')));
  };
  expect(await texts()).toEqual(['kept', 'unkept', 'present']);
  utimesSync(join(ours, 'pruned'), 1, 1);
  expect(await texts()).toEqual(['kept', 'gone', 'present']);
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
