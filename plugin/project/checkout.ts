/** Git's layout, read from its files: starting a git process would cost a hook more than all else it does. */
import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';

export interface Checkout {
  top: string;
  /** Holds this checkout's own HEAD and index. */
  gitDir: string;
  /** Holds what all worktrees of the repository share. */
  commonDir: string;
}

/** The real path of a folder; undefined if there is no such folder. */
export function realFolder(path: string): string | undefined {
  try {
    return statSync(path).isDirectory() ? realpathSync.native(path) : undefined;
  } catch {
    return undefined;
  }
}

export function readGitFile(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8').trim();
  } catch {
    return undefined;
  }
}

/** A folder and those above it, nearest first. */
export function upFrom(folder: string): string[] {
  const parent = dirname(folder);
  return parent === folder ? [folder] : [folder, ...upFrom(parent)];
}

/** The home folder and the file system's root hold everything, so a marker there says nothing of a project below. */
export function isCatchAll(folder: string): boolean {
  if (dirname(folder) === folder) return true;
  try {
    return folder === realFolder(homedir());
  } catch {
    return false; // An account with no home folder.
  }
}

/** The checkout whose top is exactly this folder. */
export function checkoutAt(top: string): Checkout | undefined {
  const dotGit = join(top, '.git');
  if (!existsSync(dotGit)) return undefined;
  let gitDir = realFolder(dotGit);
  if (!gitDir) {
    const pointer = readGitFile(dotGit)?.match(/^gitdir: *(.+)/)?.[1];
    gitDir = pointer && realFolder(resolve(top, pointer));
  }
  if (!gitDir || !existsSync(join(gitDir, 'HEAD'))) return undefined;
  const shared = join(gitDir, 'commondir');
  const commonDir = existsSync(shared) ? realFolder(resolve(gitDir, readGitFile(shared) ?? '.')) : gitDir;
  return commonDir ? { top, gitDir, commonDir } : undefined;
}

/** The nearest checkout that holds a folder. A repository of dotfiles in the home folder holds only that folder. */
export function findCheckout(path: string): Checkout | undefined {
  const start = realFolder(path);
  for (const folder of start ? upFrom(start) : []) {
    const checkout = checkoutAt(folder);
    if (checkout) return folder === start || !isCatchAll(folder) ? checkout : undefined;
  }
  return undefined;
}

/** The top of a repository's main checkout. A bare repository has none. */
export function mainTop(commonDir: string): string | undefined {
  if (basename(commonDir) === '.git') return dirname(commonDir);
  // A submodule's repository lies inside its superproject's, and names its checkout.
  const named = readGitFile(join(commonDir, 'config'))?.match(/^\s*worktree\s*=\s*"?(.+?)"?\s*$/m)?.[1];
  return named && realFolder(resolve(commonDir, named));
}

/** Whether the repository knows this checkout. Any folder can claim to be one with a copied `.git` file. */
export function isRegistered({ top, gitDir, commonDir }: Checkout): boolean {
  if (gitDir === commonDir) return top === mainTop(commonDir);
  const backLink = readGitFile(join(gitDir, 'gitdir'));
  return backLink !== undefined && realFolder(dirname(resolve(gitDir, backLink))) === top;
}
