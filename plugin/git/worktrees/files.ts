/** Brings a worktree's index or files to a known state. Paths are raw. */
import { rmdirSync, rmSync } from 'node:fs';
import { join, posix } from 'node:path';
import { type Checkout, checkoutAt } from '../../project/checkout.ts';
import type { FileChange } from '../../rules/model/change.ts';
import { conflict } from '../../rules/text/fault.ts';
import { rawDifference } from '../direct/answers.ts';
import { unusualEntries } from '../index-file.ts';
import { gitWithObjects } from '../objects.ts';
import { fileAt, fromRaw, statsUnder, unzipped, zipped } from '../raw-paths.ts';
import { idOf, modeOf, RAW, rawFiles } from '../repository.ts';
import type { WorkingTree } from '../working-tree.ts';
import { git, runGit } from './git.ts';

export const isSubmodule = (version?: string): boolean => version?.startsWith('160000 ') ?? false;

/** Every difference, also in the marks of a plan. */
export async function differences(checkout: Checkout, from: string, to: string): Promise<FileChange[]> {
  if (from === to) return [];
  const args = ['diff-tree', ...RAW, from, to, '--'];
  return rawDifference(checkout, from, to) ?? rawFiles(unzipped(await gitWithObjects(checkout, args)));
}

export async function updateIndex({ top }: Checkout, options: string[], rows: string[]): Promise<void> {
  if (rows.length) await git(top, ['update-index', '-z', ...options], { input: zipped(rows) });
}

/** A merge would leave a marked file as it is, and so undo another item's change to it. */
export async function clearMarks(checkout: Checkout): Promise<void> {
  const statOf = statsUnder(checkout.top);
  const marked = (await unusualEntries(checkout)).filter(({ unwatched, path }) => unwatched && statOf(path));
  const paths = marked.map(({ path }) => path);
  for (const mark of ['--no-assume-unchanged', '--no-skip-worktree'])
    await updateIndex(checkout, [mark, '--stdin'], paths);
}

/** Makes the index hold exactly the snapshot, whose objects the repository then has. */
export async function stageSnapshot(checkout: Checkout, working: WorkingTree): Promise<void> {
  const { headTree, committable, isIndexHead } = working;
  const [changed] = await Promise.all([
    differences(checkout, headTree, committable),
    isIndexHead || git(checkout.top, ['read-tree', '--reset', headTree]),
  ]);
  const removed = `0 ${'0'.repeat(headTree.length)}`;
  // A file's entry starts from its old blob, by which git decides on line endings.
  const rows = changed.map(({ path, before, after }) => {
    const entry = after && `${modeOf(after)} ${idOf(isSubmodule(after) ? after : (before ?? after))}`;
    return `${entry ?? removed}\t${path}`;
  });
  await updateIndex(checkout, ['--index-info'], rows);
  const files = changed.flatMap(({ path, after }) => (after && !isSubmodule(after) ? path : []));
  await updateIndex(checkout, ['--add', '--replace', '--stdin'], files);
  if (changed.length && (await git(checkout.top, ['write-tree'])) !== committable)
    throw conflict(`A file in ${checkout.top} changed while it was being saved. End what writes there, and try again.`);
}

/** With the folders that this empties. Nothing is reached through a link. */
export function removeFiles({ top }: Checkout, paths: string[]): void {
  const statOf = statsUnder(top);
  for (const path of paths.filter((path) => statOf(path)?.isDirectory() === false)) {
    rmSync(fileAt(top, path), { force: true });
    try {
      for (let folder = posix.dirname(path); folder !== '.'; folder = posix.dirname(folder))
        rmdirSync(fileAt(top, folder));
    } catch {
      // It holds something else.
    }
  }
}

/** A submodule left at its old commit would read as a change back to that. */
export async function updateSubmodules({ top }: Checkout, changes: FileChange[]): Promise<void> {
  for (const { path, after = '' } of changes) {
    const inner = isSubmodule(after) && checkoutAt(join(top, fromRaw(path)));
    if (!inner) continue;
    const known = await runGit(inner.top, ['cat-file', '-e', idOf(after)], { mayRefuse: true });
    if (!known.ok) await git(inner.top, ['fetch', '--quiet']);
    await git(inner.top, ['checkout', '--quiet', '--detach', idOf(after)]);
  }
}

/** Gives the index that commit's files, and writes those of `changes`, whose `after` is the commit's version. */
export async function putBack(checkout: Checkout, commit: string, changes: FileChange[]): Promise<void> {
  await git(checkout.top, ['read-tree', '--reset', commit]);
  removeFiles(
    checkout,
    changes.flatMap(({ path, after }) => (after ? [] : path)),
  );
  const paths = changes.flatMap(({ path, after }) => (after ? path : []));
  if (paths.length) await git(checkout.top, ['checkout-index', '-f', '-u', '-z', '--stdin'], { input: zipped(paths) });
  await updateSubmodules(checkout, changes);
}
