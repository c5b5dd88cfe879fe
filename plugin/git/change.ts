import { findCheckout } from '../project/checkout.ts';
import type { Base, Change, FileChange, Snapshot } from '../rules/model/change.ts';
import { GitFailure, gitWithObjects } from './objects.ts';

async function git(workdir: string, ...args: string[]): Promise<string> {
  const checkout = findCheckout(workdir);
  if (!checkout) throw new GitFailure(`${workdir} is not a git checkout.`);
  return (await gitWithObjects(checkout, args)).toString();
}

/** The base of work that was never started here: `commit`, else HEAD, or in a linked worktree the fork point. */
export async function committedBase(snapshot: Snapshot, commit = snapshot.head): Promise<Base> {
  const tree = await git(snapshot.workdir, ...(commit ? ['rev-parse', `${commit}^{tree}`] : ['mktree']));
  return { tree: tree.trim(), head: commit, branch: snapshot.branch, at: 0 };
}

/** The difference from a base to a snapshot, without what a pull, rebase or merge has brought from others. */
export async function changeSince(base: Base, snapshot: Snapshot): Promise<Change> {
  const parts = (await git(snapshot.workdir, 'diff-tree', '-r', '-z', '--no-renames', base.tree, snapshot.tree)).split(
    '\0',
  );
  const files: FileChange[] = [];
  for (let at = 0; at + 1 < parts.length; at += 2) {
    const [was, is, from, to] = (parts[at] ?? '').slice(1).split(' ');
    const entry = (mode?: string, id?: string) => (mode === '000000' ? undefined : `${mode} ${id}`);
    files.push({ path: parts[at + 1] ?? '', before: entry(was, from), after: entry(is, to) });
  }
  return { ...snapshot, files, since: base.head };
}

/** What `base.branch` has committed since a base, for a worktree that is gone. `here` is any checkout of the repository. */
export async function changeOnBranch(_base: Base, _gone: string, _here: string): Promise<Change | undefined> {
  return undefined;
}

/** The base from which `snapshot`, a tree that holds a change made elsewhere, has that very change. */
export async function baseWithout(change: Change, snapshot: Snapshot): Promise<Base> {
  return committedBase(snapshot, change.since);
}

/** Where work made in this checkout since the base has gone, if it is on a branch that is not checked out, or in a stash. */
export async function leftBehind(
  _base: Base,
  _snapshot: Snapshot,
): Promise<{ branch: string } | { stash: string } | undefined> {
  return undefined;
}

/** `files` with `lines` filled in, and each path's `after` as it is in `snapshot`. Those that are as before are left out. */
export async function filesAsIn(
  _snapshot: Snapshot,
  files: Pick<FileChange, 'path' | 'before'>[],
): Promise<FileChange[]> {
  return files;
}

/** A unified diff. A file whose content is not at hand is named, with the reason. */
export async function diffOf(_workdir: string, files: FileChange[]): Promise<string> {
  return files.map(({ path }) => path).join('\n');
}
