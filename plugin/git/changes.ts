import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Checkout } from '../project/checkout.ts';
import { findCheckout } from '../project/checkout.ts';
import { idNamed, OBJECT_ID } from './direct/refs.ts';
import { treeDifference } from './repository.ts';
import { gitEnvironment, isOwnFile } from './run-git.ts';
import { readWorkingTree, uncommittedIn } from './working-tree.ts';

/** Finding one takes longer than reading its HEAD. A linked worktree is not kept, as another may take its path. */
const mainCheckouts = new Map<string, Checkout>();

/** The commit that is checked out, read from git's files where they say, as every move records it. */
export function headCommit(workdir: string): string | undefined {
  const checkout = mainCheckouts.get(workdir) ?? findCheckout(workdir);
  if (!checkout) return undefined;
  if (checkout.gitDir === checkout.commonDir) mainCheckouts.set(workdir, checkout);
  const read = idNamed(checkout, 'HEAD');
  if (read !== undefined) return read || undefined;
  if (!existsSync(join(checkout.gitDir, 'HEAD'))) return undefined;
  const options = { cwd: checkout.top, env: gitEnvironment(), timeout: 10_000, windowsHide: true };
  const said = spawnSync('git', ['rev-parse', '-q', '--verify', 'HEAD'], options).stdout?.toString().trim();
  return said && OBJECT_ID.test(said) ? said : undefined;
}

/**
 * The files committed since a commit, modified or untracked: sorted, and relative to the top of the checkout.
 * Undefined outside git, or if that commit is gone.
 */
export async function changedFiles(workdir: string, sinceCommit?: string): Promise<string[] | undefined> {
  const checkout = findCheckout(workdir);
  if (!checkout || (sinceCommit !== undefined && !/^[0-9a-f]{4,64}$/i.test(sinceCommit))) return undefined;
  try {
    const [uncommitted, committed] = await Promise.all([
      readWorkingTree(checkout).then((working) => uncommittedIn(checkout, working)),
      sinceCommit ? treeDifference(checkout, sinceCommit, 'HEAD') : [],
    ]);
    const paths = new Set([...committed.map(({ path }) => path), ...uncommitted]);
    return [...paths].filter((path) => !isOwnFile(path)).sort();
  } catch {
    return undefined;
  }
}
