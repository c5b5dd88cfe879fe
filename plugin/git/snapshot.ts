import { readFile } from 'node:fs/promises';
import { join, relative } from 'node:path';
import { type Checkout, findCheckout, realFolder } from '../project/checkout.ts';
import type { Snapshot } from '../rules/model/change.ts';
import { sizesOf } from './contents.ts';
import { ignoredAmong } from './ignored.ts';
import { keep, prune } from './keep-objects.ts';
import { asGitFailure } from './objects.ts';
import { overlookedPlans, unmarkedId } from './plan-marks.ts';
import { toRaw } from './raw-paths.ts';
import { checkoutOf, filesOf, idOf, modeOf } from './repository.ts';
import { TreeEditor } from './tree-editor.ts';
import { readWorkingTree } from './working-tree.ts';

/** A tick must leave the id of a snapshot as it is, since evidence is found by that. */
async function treeWithoutMarks(checkout: Checkout, tree: string): Promise<string> {
  const plans = overlookedPlans();
  if (plans.length === 0) return tree;
  const files = [...(await filesOf(checkout, tree, plans))].filter(
    ([path, version]) => plans.includes(path) && version.startsWith('100'),
  );
  const versions = new Map(files.map(([path, version]) => [toRaw(path), version]));
  const editor = new TreeEditor(checkout);
  const [atHand] = await Promise.all([
    sizesOf(checkout, [...versions.values()].map(idOf)),
    editor.prepare(tree, [...versions.keys()]),
  ]);
  // A large file, or an ignored one behind a link, is known by its id alone.
  for (const [path, version] of files.filter(([, version]) => !atHand.has(idOf(version)))) {
    const bytes = await readFile(join(checkout.top, path)).catch(() => undefined);
    if (bytes) versions.set(toRaw(path), `${modeOf(version)} ${await unmarkedId(checkout, path, bytes, false)}`);
  }
  return editor.edited(tree, versions);
}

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
  const unmarked = await treeWithoutMarks(checkout, tree).catch((error: unknown) =>
    Promise.reject(asGitFailure(error)),
  );
  return { workdir, tree: unmarked, head, branch, committed: head !== undefined && tree === headTree, at };
}

/**
 * Makes sure that a tree, and these blobs, outlive `git gc` and the removal of a worktree. `workdir` is any checkout.
 * Large files stay known by their ids alone. Throws GitFailure.
 */
export async function keepObjects(workdir: string, tree: string, blobs: string[] = []): Promise<void> {
  await keep(checkoutOf(workdir), tree, blobs).catch((error: unknown) => Promise.reject(asGitFailure(error)));
}
