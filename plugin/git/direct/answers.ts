/**
 * The commonest questions, answered from git's files in microseconds, where a process takes milliseconds.
 * Each gives just what git would, or else undefined, and then git is asked.
 */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Checkout } from '../../project/checkout.ts';
import type { FileChange } from '../../rules/model/change.ts';
import { ASK_GIT, fromFiles, type GitObject, type Read } from './objects.ts';
import { idNamed, isUnreplaced } from './refs.ts';
import { commitAt, FOLDER, filesBetween, treeAt, versionAt } from './trees.ts';

/** How far back a search for an ancestor goes. */
const NEAR_COMMITS = 8;

/** For the commands that heed `git replace`. */
const asShown = <T>(checkout: Checkout, work: (read: Read) => T): T | undefined =>
  fromFiles(checkout, (read) => (isUnreplaced(checkout) ? work(read) : undefined));

function idOfName(checkout: Checkout, name: string): string {
  const id = idNamed(checkout, name);
  if (!id) throw ASK_GIT;
  return id;
}

function objectsNamed(checkout: Checkout, read: Read, names: string[]): Map<string, GitObject> {
  const objects = new Map<string, GitObject>();
  for (const name of names) {
    const [, within, path = ''] = /^([^:]+):(.*)$/s.exec(name) ?? [];
    const id = within ? versionAt(read, idOfName(checkout, within), path)?.split(' ')[1] : idOfName(checkout, name);
    if (id) objects.set(id, read(id));
  }
  return objects;
}

/** As `git --no-replace-objects cat-file --batch`. A name is an id, a ref, or one of those with `:PATH`. */
export const storedObjects = (checkout: Checkout, names: string[]): Map<string, GitObject> | undefined =>
  fromFiles(checkout, (read) => objectsNamed(checkout, read, names));

/** As `git cat-file --batch`, without what is no blob. */
export const shownBlobs = (checkout: Checkout, names: string[]): Map<string, Buffer> | undefined =>
  asShown(checkout, (read) => {
    const objects = [...objectsNamed(checkout, read, names)];
    return new Map(objects.flatMap(([id, { type, body }]) => (type === 'blob' ? [[id, body]] : [])));
  });

/** As `git rev-parse NAME^{KIND}`, with '' for a ref that does not exist. */
export const resolvedName = (checkout: Checkout, name: string, kind: string): string | undefined =>
  asShown(checkout, (read) => {
    const id = idNamed(checkout, name);
    if (!id) return id;
    if (kind === 'tree') return treeAt(read, id);
    return read(id).type === kind ? id : undefined;
  });

/** As `git diff-tree -r`, with raw paths. */
export const rawDifference = (checkout: Checkout, from: string, to: string): FileChange[] | undefined =>
  asShown(checkout, (read) => filesBetween(read, idOfName(checkout, from), idOfName(checkout, to)));

/** Git composes an argument's accents on macOS, and turns its backslashes on Windows. */
const isTakenAsGiven = (path: string): boolean => Buffer.byteLength(path) === path.length && !path.includes('\\');

/** As `git ls-tree -r`, for paths that are no folders. */
export const listedFiles = (checkout: Checkout, tree: string, paths: string[]): Map<string, string> | undefined =>
  asShown(checkout, (read) => {
    const [id, files] = [idOfName(checkout, tree), new Map<string, string>()];
    for (const path of paths.toSorted()) {
      const version = versionAt(read, id, path);
      if (!isTakenAsGiven(path) || version?.startsWith(FOLDER)) throw ASK_GIT;
      if (version) files.set(path, version);
    }
    return files;
  });

/** Only ever says that it is: when `commit` is `of`, or one of the last few commits before it. */
export const isNearAncestor = (checkout: Checkout, commit: string, of: string): true | undefined =>
  asShown(checkout, (read) => {
    if (['shallow', 'info/grafts'].some((file) => existsSync(join(checkout.commonDir, file)))) return undefined;
    const wanted = idOfName(checkout, commit);
    commitAt(read, wanted);
    const near = new Set([idOfName(checkout, of)]);
    for (const id of near) {
      if (near.has(wanted) || near.size > NEAR_COMMITS) break;
      for (const parent of commitAt(read, id).parents) near.add(parent);
    }
    return near.has(wanted) || undefined;
  });
