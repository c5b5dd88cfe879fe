import { relative } from 'node:path';
import { findCheckout, realFolder } from '../project/checkout.ts';
import type { Snapshot } from '../rules/model/change.ts';
import { ignoredAmong } from './ignored.ts';
import { keep, prune } from './keep-objects.ts';
import { asGitFailure } from './objects.ts';
import { toRaw } from './raw-paths.ts';
import { checkoutOf } from './repository.ts';
import { readWorkingTree } from './working-tree.ts';

/** The whole checkout that holds `workdir`. Undefined outside git, or in a folder that it ignores. Throws GitFailure. */
export async function takeSnapshot(workdir: string): Promise<Snapshot | undefined> {
  const checkout = findCheckout(workdir);
  if (!checkout) return undefined;
  const at = Date.now();
  const folder = toRaw(relative(checkout.top, realFolder(workdir) ?? workdir));
  if (folder && (await ignoredAmong(checkout, [folder])).length > 0) return undefined;
  // First, or an old object that this snapshot needs again could go.
  await prune(checkout);
  const { tree, head, headTree, branch } = await readWorkingTree(checkout);
  return { workdir, tree, head, branch, committed: head !== undefined && tree === headTree, at };
}

/**
 * Makes sure that a tree, and these blobs, outlive `git gc` and the removal of a worktree. `workdir` is any checkout.
 * Large files stay known by their ids alone. Throws GitFailure.
 */
export async function keepObjects(workdir: string, tree: string, blobs: string[] = []): Promise<void> {
  await keep(checkoutOf(workdir), tree, blobs).catch((error: unknown) => Promise.reject(asGitFailure(error)));
}
