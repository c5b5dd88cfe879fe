/** The files that no commit holds and that a new worktree still needs: `.env`, say, and local permission rules. */
import { constants, existsSync } from 'node:fs';
import { copyFile, mkdir, readlink, rename, rm, symlink } from 'node:fs/promises';
import { join, posix, relative, resolve, sep } from 'node:path';
import type { Checkout } from '../../project/checkout.ts';
import { leftOutOf, setLeftOut } from '../../project/left-out.ts';
import { messageOf } from '../../rules/text/fault.ts';
import { ignoredAmong } from '../ignored.ts';
import { fileAt, fromRaw, statsUnder, toRaw } from '../raw-paths.ts';
import { isOwnFile } from '../run-git.ts';
import { git } from './git.ts';
import type { Worktree } from './record.ts';

const LIST = '.worktreeinclude';
const LOCAL_RULES = '.claude/settings.local.json';

/** Beside the worktree, so that a copy that is cut short is neither work nor taken for whole. */
export const partialCopyOf = (top: string): string => `${top}.copying`;

/** What the list in `folder` matches, as a `.gitignore` there would, and git ignores too. */
async function listedIn(source: Checkout, folder: string): Promise<string[]> {
  if (!existsSync(join(source.top, folder, LIST))) return [];
  const args = ['ls-files', '-z', '--others', '--ignored', '--full-name', `--exclude-per-directory=${LIST}`];
  const matched = (await git(join(source.top, folder), args)).split('\0');
  // Git names a repository inside this one with a slash, and does not look into it.
  return ignoredAmong(
    source,
    matched.filter((path) => path && !path.endsWith('/') && !isOwnFile(path)),
  );
}

/** Copies them from the person's checkout, never over a file and never through a link. Gives warnings. */
export async function copyLocalFiles(source: Checkout, worktree: Worktree): Promise<string[]> {
  const { top } = worktree;
  const project = relative(top, worktree.workdir).replaceAll(sep, '/');
  const folders = [...new Set(['', project])];
  const listed = await Promise.all(folders.map((folder) => listedIn(source, folder)));
  const rules = folders.map((folder) => toRaw(posix.join(folder, LOCAL_RULES)));
  const statOf = statsUnder(top);
  const isFree = (path: string) =>
    !statOf(path) &&
    path.split('/').every((_, at, parts) => at === 0 || (statOf(parts.slice(0, at).join('/'))?.isDirectory() ?? true));
  let paths = [...new Set([...listed.flat(), ...rules.filter((path) => existsSync(fileAt(source.top, path)))])].filter(
    isFree,
  );
  if (paths.length === 0) return [];
  const tracked = new Set((await git(top, ['ls-files', '-z'])).split('\0'));
  paths = paths.filter((path) => !tracked.has(path));
  setLeftOut(worktree, [...leftOutOf(worktree), ...paths.map((path): [string, true] => [path, true])]);

  const warnings: string[] = [];
  const sourceStat = statsUnder(source.top);
  const partial = partialCopyOf(top);
  for (const path of paths) {
    const [from, to] = [fileAt(source.top, path), fileAt(top, path)];
    try {
      await rm(partial, { force: true });
      await mkdir(fileAt(top, posix.dirname(path)), { recursive: true });
      // A relative link may lead out of the checkout, and from the worktree to nothing.
      const target = sourceStat(path)?.isSymbolicLink() ? await readlink(from) : undefined;
      const isInner = target !== undefined && !posix.join(posix.dirname(path), target).startsWith('..');
      if (target === undefined) await copyFile(from, partial, constants.COPYFILE_FICLONE);
      else await symlink(isInner ? target : resolve(source.top, fromRaw(posix.dirname(path)), target), partial);
      await rename(partial, to);
    } catch (error) {
      warnings.push(`${fromRaw(path)} could not be copied into the worktree: ${messageOf(error)}`);
    }
  }
  return warnings.slice(0, 5);
}
