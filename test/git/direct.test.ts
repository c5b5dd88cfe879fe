import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  isNearAncestor,
  listedFiles,
  rawDifference,
  resolvedName,
  storedObjects,
} from '../../plugin/git/direct/answers.ts';
import { loosePath, readObjects } from '../../plugin/git/loose-objects.ts';
import { unzipped } from '../../plugin/git/raw-paths.ts';
import { checkoutOf, isAncestor, RAW, rawFiles, tipOf, treeOf } from '../../plugin/git/repository.ts';
import { scratchProject } from '../support/scratch.ts';

function sample() {
  const { dir, env } = scratchProject({ files: { 'a.txt': 'a' } });
  const bytes = (args: string[], input = '') => execFileSync('git', args, { cwd: dir, env, input });
  const git = (...args: string[]) => bytes(args).toString().trim();
  const store = (text: string) => bytes(['hash-object', '-w', '--stdin'], text).toString().trim();
  const commit = (subject: string) => {
    writeFileSync(join(dir, 'a.txt'), subject);
    git('commit', '-qam', subject);
    return git('rev-parse', 'HEAD');
  };
  return { checkout: checkoutOf(dir), bytes, git, store, commit };
}

test('the differences and files of random trees are those that git gives, in its order', () => {
  const { checkout, bytes, git, store } = sample();
  const [one, two] = [store('1'), store('2')];
  const version = fc.constantFrom(`100644 ${one}`, `100644 ${two}`, `100755 ${one}`, `120000 ${two}`, `160000 ${one}`);
  const path = fc.array(fc.constantFrom('a', 'a.b', 'a-', 'a0', 'é', 'b c\n'), { minLength: 1, maxLength: 3 });
  const trees = fc.sample(fc.array(fc.tuple(path, version), { minLength: 1, maxLength: 12 }), {
    seed: 17,
    numRuns: 20,
  });
  let before = git('rev-parse', 'HEAD');
  for (const [at, files] of trees.entries()) {
    // Most trees build on the last, so that some folders are the same in both.
    if (at % 4 === 0) git('read-tree', '--empty');
    const rows = files.map(([names, version]) => `${version}\t${names.join('/')}\0`);
    bytes(['update-index', '-z', '--index-info'], rows.join(''));
    const after = git('write-tree');
    const said = rawFiles(unzipped(bytes(['diff-tree', ...RAW, before, after])));
    expect(rawDifference(checkout, before, after)).toEqual(said);
    const plain = said.filter((file) => file.after && !file.path.includes('\xc3'));
    const paths = ['none/none', ...plain.map((file) => file.path)];
    expect(listedFiles(checkout, after, paths)).toEqual(new Map(plain.map((file) => [file.path, file.after])));
    before = after;
  }
});

test('a branch is found when it is loose, packed, moved after packing and deleted', async () => {
  const { checkout, git, commit } = sample();
  const [first, second] = [commit('one'), commit('two')];
  git('branch', 'x/ü', first);
  expect(resolvedName(checkout, 'refs/heads/x/ü', 'commit')).toBe(first);
  git('pack-refs', '--all');
  expect(resolvedName(checkout, 'refs/heads/x/ü', 'commit')).toBe(first);
  git('branch', '-f', 'x/ü', second);
  expect(await tipOf(checkout, 'x/ü')).toBe(second);
  expect(await tipOf(checkout, 'x/ü~1')).toBe(first);
  expect(await tipOf(checkout, 'x')).toBeUndefined();
  git('branch', '-D', 'x/ü');
  expect(resolvedName(checkout, 'refs/heads/x/ü', 'commit')).toBe('');
});

test('a packed object is remembered only for as long as its pack is there', async () => {
  const { checkout, git, commit } = sample();
  const id = commit('soon dropped');
  git('gc', '-q');
  expect(storedObjects(checkout, [id])).toBeUndefined();
  const objects = await readObjects(checkout, [id]);
  expect(storedObjects(checkout, [id])).toEqual(objects);
  git('reset', '-q', '--hard', 'HEAD~1');
  git('reflog', 'expire', '--expire=now', '--all');
  git('gc', '-q', '--prune=now');
  expect((await readObjects(checkout, [id])).size).toBe(0);
});

test('a replaced commit, and an object with another content, are left to git', async () => {
  const { checkout, git, commit, store } = sample();
  const [first, second] = [commit('one'), commit('two')];
  expect([isNearAncestor(checkout, first, second), isNearAncestor(checkout, second, first)]).toEqual([true, undefined]);
  git('replace', second, git('commit-tree', '-m', 'other', `${first}^{tree}`));
  for (const pack of [false, true]) {
    if (pack) git('pack-refs', '--all');
    expect(await isAncestor(checkout, first, second)).toBe(false);
    expect(await treeOf(checkout, second)).toBe(git('rev-parse', `${first}^{tree}`));
  }
  const id = store('whole');
  const file = loosePath(join(checkout.commonDir, 'objects'), id);
  rmSync(file);
  writeFileSync(file, deflateSync('blob 5\0other'));
  expect(storedObjects(checkout, [id])).toBeUndefined();
});
