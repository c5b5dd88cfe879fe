import { join } from 'node:path';
import { findCheckout, readGitFile } from '../project/checkout.ts';
import { isOwnFile, listGit } from './run-git.ts';

const COMMIT = /^([0-9a-f]{40}|[0-9a-f]{64})$/;
const MAX_SYMBOLIC_REFS = 5;

function packedRef(commonDir: string, ref: string): string | undefined {
  const packed = `${readGitFile(join(commonDir, 'packed-refs')) ?? ''}\n`;
  const end = packed.indexOf(` ${ref}\n`);
  return end < 0 ? undefined : packed.slice(packed.lastIndexOf('\n', end) + 1, end);
}

/** The commit that is checked out, read from git's files, as every move records it. Undefined if they don't say. */
export function headCommit(workdir: string): string | undefined {
  const checkout = findCheckout(workdir);
  if (!checkout) return undefined;
  let value = readGitFile(join(checkout.gitDir, 'HEAD'));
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
  const top = findCheckout(workdir)?.top;
  if (!top || (sinceCommit !== undefined && !/^[0-9a-f]{4,64}$/i.test(sinceCommit))) return undefined;
  try {
    const [status, committed] = await Promise.all([
      listGit(top, ['status', '--porcelain', '-z', '--no-renames', '--untracked-files=all']),
      sinceCommit ? listGit(top, ['diff-tree', '-r', '-z', '--name-only', sinceCommit, 'HEAD', '--']) : [],
    ]);
    const paths = new Set([...committed, ...status.map((entry) => entry.slice('XY '.length))]);
    return [...paths].filter((path) => !isOwnFile(path)).sort();
  } catch {
    return undefined;
  }
}
