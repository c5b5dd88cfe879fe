/** An item's change: what it is measured from, and which files it is made of. */

import type { Checkout } from '../project/checkout.ts';
import type { Base, Change, FileChange, Snapshot } from '../rules/model/change.ts';
import { madeIn, madeSince, movedByOthers } from './authorship.ts';
import { Contents } from './contents.ts';
import { defaultBranch } from './default-branch.ts';
import { holdsCommit } from './landing.ts';
import { GitFailure } from './objects.ts';
import { filesWithoutMarks, overlookedPlans } from './plan-marks.ts';
import {
  ask,
  checkoutOf,
  filesOf,
  mergeBase,
  reflogOf,
  resolveName,
  stashesOf,
  tipOf,
  treeDifference,
  treeOf,
  treeWith,
  type Version,
} from './repository.ts';

const branchRefs = (branch?: string) => (branch ? [`refs/heads/${branch}`] : []);

async function forkPoint(checkout: Checkout, head: string, branch?: string): Promise<string> {
  const trunk = await defaultBranch(checkout);
  const onTrunk = trunk !== undefined && trunk.branch === branch;
  for (const ref of [...branchRefs(onTrunk ? undefined : branch), 'HEAD']) {
    // The graph forgets where a branch began once it is merged. Its log does not.
    const first = (await reflogOf(checkout, ref)).at(-1);
    const began =
      first &&
      (ref === 'HEAD'
        ? first.subject === ''
        : /^branch: Created from (?!(refs\/remotes\/)?origin\/)/.test(first.subject));
    const fork = began && (await mergeBase(checkout, first.id, head));
    if (fork) return fork;
  }
  return (trunk && (await mergeBase(checkout, trunk.head, head))) ?? head;
}

/** The base of work that was never started here: `commit`, else HEAD, or in a linked worktree the fork point. */
export async function committedBase(snapshot: Snapshot, commit?: string): Promise<Base> {
  const checkout = checkoutOf(snapshot.workdir);
  const { branch } = snapshot;
  const linked = checkout.gitDir !== checkout.commonDir;
  const head = commit ?? (snapshot.head && linked ? await forkPoint(checkout, snapshot.head, branch) : snapshot.head);
  return { tree: await treeOf(checkout, head), head, branch, at: 0 };
}

/** Those files that differ, sorted, with `lines`. */
async function described(checkout: Checkout, all: FileChange[]): Promise<FileChange[]> {
  const files = (await filesWithoutMarks(checkout, all))
    .filter(({ before, after }) => before !== after)
    .sort((a, b) => (a.path < b.path ? -1 : 1));
  const contents = new Contents(checkout);
  await contents.load(files.flatMap(({ before, after }) => (after ? [before, after] : [])));
  return files.map((file) => ({ ...file, lines: contents.digest(file) }));
}

/** A change that was stored before one of its files became a tracked plan, as it would be measured now. */
export async function withoutOldMarks(change: Change, workdir: string): Promise<Change> {
  const plans = overlookedPlans();
  const isPlan = ({ path }: FileChange) => plans.includes(path);
  if (!change.files.some(isPlan)) return change;
  const renewed = await described(checkoutOf(workdir), change.files.filter(isPlan));
  const files = change.files.flatMap((file) =>
    isPlan(file) ? renewed.filter(({ path }) => path === file.path) : file,
  );
  return { ...change, files };
}

async function measure(checkout: Checkout, base: Base, snapshot: Snapshot, logs: string[]): Promise<Change> {
  let { tree } = base;
  const difference = await treeDifference(checkout, tree, snapshot.tree).catch(async (error: unknown) => {
    if (!(error instanceof GitFailure) || (await resolveName(checkout, tree, 'tree'))) throw error;
    tree = await treeOf(checkout, base.head);
    return treeDifference(checkout, tree, snapshot.tree);
  });
  const files = new Map(difference.map((file) => [file.path, file]));
  const moved = await movedByOthers(checkout, { ...base, tree }, snapshot, logs);
  if (moved.size > 0) {
    const now = await filesOf(checkout, snapshot.tree, [...moved.keys()]);
    for (const [path, before] of moved) files.set(path, { path, before, after: now.get(path) });
  }
  const began = base.at || undefined;
  return { ...snapshot, files: await described(checkout, [...files.values()]), since: base.head, began };
}

/** The difference from a base to a snapshot, without what a pull, rebase or merge has brought from others. */
export async function changeSince(base: Base, snapshot: Snapshot): Promise<Change> {
  return measure(checkoutOf(snapshot.workdir), base, snapshot, ['HEAD', ...branchRefs(snapshot.branch)]);
}

/** What `base.branch` has committed since a base, for a worktree that is gone. `here` is any checkout of the repository. */
export async function changeOnBranch(base: Base, gone: string, here: string): Promise<Change | undefined> {
  const checkout = checkoutOf(here);
  const { branch } = base;
  const head = await tipOf(checkout, branch);
  if (!head || head === base.head) return undefined;
  const tip = { workdir: gone, tree: await treeOf(checkout, head), head, branch, committed: true, at: Date.now() };
  const change = await measure(checkout, base, tip, branchRefs(branch));
  // What was uncommitted at the start went with the folder, and the branch did not undo it.
  const start = await treeOf(checkout, base.head && (await resolveName(checkout, base.head)));
  const touched = new Set((await treeDifference(checkout, start, tip.tree)).map(({ path }) => path));
  const files = change.files.filter(({ path }) => touched.has(path));
  return files.length > 0 ? { ...change, files } : undefined;
}

/** The base from which `snapshot`, a tree that holds a change made elsewhere, has that very change. */
export async function baseWithout({ files }: Change, snapshot: Snapshot): Promise<Base> {
  const checkout = checkoutOf(snapshot.workdir);
  const now = await filesOf(
    checkout,
    snapshot.tree,
    files.map(({ path }) => path),
  );
  const contents = new Contents(checkout);
  await contents.load(
    files.flatMap(({ path, before, after }) => (now.get(path) === after ? [] : [before, after, now.get(path)])),
  );
  const versions = new Map<string, Version>();
  for (const file of files) versions.set(file.path, await contents.without(file, now.get(file.path)));
  const { head, branch, at } = snapshot;
  return { tree: await treeWith(checkout, snapshot.tree, versions), head, branch, at };
}

/** Where work made in this checkout since the base has gone, if it is on a branch that is not checked out, or in a stash. */
export async function leftBehind(
  base: Base,
  snapshot: Snapshot,
): Promise<{ branch: string } | { commit: string } | { stash: string } | undefined> {
  const checkout = checkoutOf(snapshot.workdir);
  const log = snapshot.head ? await reflogOf(checkout, 'HEAD') : [];
  const made = [...(await madeIn(checkout, log, base.at))];
  const visited = new Set([base.branch, snapshot.branch]);
  for (const { subject, second } of log)
    if (second + 1 > base.at / 1000) visited.add(subject.match(/^checkout: moving from (\S+) to /)?.[1]);

  for (const branch of made.length > 0 ? visited : []) {
    // From a detached HEAD, the log names a commit.
    if (branch && made.includes(branch) && !(await holdsCommit(snapshot, branch))) return { commit: branch };
    const tip = branch !== snapshot.branch && (await tipOf(checkout, branch));
    if (!branch || !tip) continue;
    const only = await ask(checkout, ['rev-list', tip, ...(snapshot.head ? [`^${snapshot.head}`] : []), '--']);
    const last = made.find((id) => only.includes(id));
    if (last && !(await holdsCommit(snapshot, last))) return { branch };
  }

  // All worktrees share one stash, and a branch is checked out in one of them at a time.
  for (const stash of await stashesOf(checkout)) {
    const branch = stash.subject.match(/^(?:WIP on|On) (.+?): /)?.[1];
    const madeHere = branch === '(no branch)' ? !snapshot.branch : branch !== undefined && visited.has(branch);
    if (!madeHere || !madeSince(checkout, stash, base.at)) continue;
    const [, untracked] = stash.trees;
    const files = await treeDifference(checkout, `${stash.id}^`, stash.id);
    if (untracked) for (const [path, after] of await filesOf(checkout, untracked)) files.push({ path, after });
    const paths = files.map(({ path }) => path);
    const start = (await resolveName(checkout, base.tree, 'tree')) ?? (await treeOf(checkout, base.head));
    const [then, now] = [await filesOf(checkout, start, paths), await filesOf(checkout, snapshot.tree, paths)];
    const contents = new Contents(checkout);
    await contents.load(files.flatMap(({ path, before, after }) => [before, after, now.get(path)]));
    if (files.some((file) => file.after !== then.get(file.path) && !contents.holds(file, now.get(file.path))))
      return { stash: stash.name };
  }
  return undefined;
}

/** `files` with `lines` filled in, and each path's `after` as it is in `snapshot`. Those that are as before are left out. */
export async function filesAsIn(
  snapshot: Snapshot,
  files: Pick<FileChange, 'path' | 'before'>[],
): Promise<FileChange[]> {
  if (files.length === 0) return [];
  const checkout = checkoutOf(snapshot.workdir);
  const now = await filesOf(
    checkout,
    snapshot.tree,
    files.map(({ path }) => path),
  );
  return described(
    checkout,
    files.map(({ path, before }) => ({ path, before, after: now.get(path) })),
  );
}
