/** A base for work that nobody saw begin. */

import type { Base, Change, Snapshot } from '../../rules/model/change.ts';
import { madeSince } from '../authorship.ts';
import { committedBase } from '../change.ts';
import { ask, checkoutOf, filesOf, reflogOf, secondOf, treeOf, treeWith, type Version } from '../repository.ts';

/** The commit that was checked out at a time. In a linked worktree, the fork point. */
export async function baseAsOf(now: Snapshot, at: number): Promise<Base> {
  const checkout = checkoutOf(now.workdir);
  if (!now.head || checkout.gitDir !== checkout.commonDir) return committedBase(now);
  const log = await reflogOf(checkout, 'HEAD');
  // A clone that was made later has a log that begins later, and git can be told to keep none.
  const head =
    log.find((entry) => !madeSince(checkout, entry, at))?.id ??
    log.findLast(({ subject }) => subject.startsWith('clone:'))?.id ??
    ((await ask(checkout, ['rev-list', '-1', '--first-parent', `--min-age=${secondOf(at) - 1}`, now.head, '--'])) ||
      undefined);
  if (head === now.head) return committedBase(now);
  return { tree: await treeOf(checkout, head), head, branch: now.branch, at };
}

/** The base with these finished changes, oldest first. An edit that none of them was judged on stays out of it. */
export async function baseAfter(base: Base, finished: Change[], now: Snapshot): Promise<Base> {
  const paths = [...new Set(finished.flatMap(({ files }) => files.map(({ path }) => path)))];
  if (paths.length === 0) return base;
  const checkout = checkoutOf(now.workdir);
  const judged: Map<string, Version> = await filesOf(checkout, base.tree, paths);
  const present = await filesOf(checkout, now.tree, paths);
  const versions = new Map<string, Version>();
  for (const { files, branch } of finished)
    for (const { path, before, after } of files) {
      if (judged.get(path) !== before) continue;
      judged.set(path, after);
      // The work of another branch may never have come here.
      if (branch === now.branch || present.get(path) === after) versions.set(path, after);
    }
  return { ...base, tree: await treeWith(checkout, base.tree, versions) };
}
