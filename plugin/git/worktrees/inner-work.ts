import { join } from 'node:path';
import { type Checkout, checkoutAt } from '../../project/checkout.ts';
import { some } from '../../rules/text/text.ts';
import { unusualEntries } from '../index-file.ts';
import { fromRaw } from '../raw-paths.ts';
import type { WorkingTree } from '../working-tree.ts';
import { isSubmodule } from './files.ts';
import { git } from './git.ts';

/** A worktree has its own copy of each submodule's repository, and a commit made there would go with it. */
async function withOwnCommits(checkout: Checkout): Promise<string[]> {
  const found: string[] = [];
  for (const { path, version } of await unusualEntries(checkout)) {
    const inner = isSubmodule(version) && checkoutAt(join(checkout.top, fromRaw(path)));
    if (!inner) continue;
    const fetched = await git(inner.top, ['rev-parse', '-q', '--verify', 'FETCH_HEAD'], { mayRefuse: true });
    const known = ['--remotes', '--tags', ...(fetched ? [fetched] : [])];
    if (await git(inner.top, ['rev-list', '-n1', 'HEAD', '--not', ...known, '--'])) found.push(fromRaw(path));
  }
  return found;
}

/** The work in a saved worktree that its branch can't hold, if there is any: the cause and the fix. */
export async function unsavable(worktree: Checkout, working: WorkingTree): Promise<string | undefined> {
  const { dirtySubmodules, nestedRepositories } = working;
  if (dirtySubmodules.length)
    return `A commit here can't hold what is uncommitted in the submodule ${some(dirtySubmodules, 20)}. Undo it there.`;
  if (nestedRepositories.length)
    return `A commit here can't hold the repository in ${some(nestedRepositories, 20)}. Remove its .git to keep the files, or have git ignore it.`;
  const own = await withOwnCommits(worktree);
  return own.length
    ? `The submodule ${some(own, 20)} is at a commit that exists only in this worktree. Undo it, or have a person push it.`
    : undefined;
}
