import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import type { Checkout } from '../project/checkout.ts';
import { findCheckout, readGitFile } from '../project/checkout.ts';
import { treeDifference } from './repository.ts';
import { gitEnvironment, isOwnFile } from './run-git.ts';
import { readWorkingTree, uncommittedIn } from './working-tree.ts';

const COMMIT = /^([0-9a-f]{40}|[0-9a-f]{64})$/;
const MAX_SYMBOLIC_REFS = 5;
/** What the file HEAD says where the refs are in a reftable. */
const NOT_IN_FILES = 'ref: refs/heads/.invalid';

/** Finding one takes longer than reading its HEAD. A linked worktree is not kept, as another may take its path. */
const mainCheckouts = new Map<string, Checkout>();

function packedRef(commonDir: string, ref: string): string | undefined {
  const packed = `${readGitFile(join(commonDir, 'packed-refs')) ?? ''}\n`;
  const end = packed.indexOf(` ${ref}\n`);
  return end < 0 ? undefined : packed.slice(packed.lastIndexOf('\n', end) + 1, end);
}

/** The commit that is checked out, read from git's files where they say, as every move records it. */
export function headCommit(workdir: string): string | undefined {
  const checkout = mainCheckouts.get(workdir) ?? findCheckout(workdir);
  if (!checkout) return undefined;
  if (checkout.gitDir === checkout.commonDir) mainCheckouts.set(workdir, checkout);
  let value = readGitFile(join(checkout.gitDir, 'HEAD'));
  if (value === NOT_IN_FILES) {
    const options = { cwd: checkout.top, env: gitEnvironment(), timeout: 10_000, windowsHide: true };
    value = spawnSync('git', ['rev-parse', '-q', '--verify', 'HEAD'], options).stdout?.toString().trim();
  }
  for (let hops = 0; value?.startsWith('ref: ') && hops < MAX_SYMBOLIC_REFS; hops++) {
    const ref = value.slice('ref: '.length);
    value = readGitFile(join(checkout.commonDir, ref)) ?? packedRef(checkout.commonDir, ref);
  }
  return value && COMMIT.test(value) ? value : undefined;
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
