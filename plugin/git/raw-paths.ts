/** A file's name need not be valid UTF-8, so a snapshot holds each path as latin1, one character a byte. */
import { lstatSync, type Stats } from 'node:fs';
import { sep } from 'node:path';

export const toRaw = (path: string): string => Buffer.from(path.replaceAll(sep, '/')).toString('latin1');
export const fromRaw = (path: string): string => Buffer.from(path, 'latin1').toString();

/** The folder that holds a path; empty at the top. */
export const folderOf = (path: string): string => path.slice(0, Math.max(0, path.lastIndexOf('/')));

export const fileAt = (top: string, path: string): Buffer => Buffer.from(`${toRaw(top)}/${path}`, 'latin1');

/** To and from git's `-z`. */
export const zipped = (rows: string[]): Buffer => Buffer.from(rows.map((row) => `${row}\0`).join(''), 'latin1');
export const unzipped = (output: Buffer): string[] => output.toString('latin1').split('\0').filter(Boolean);

/** Looks at paths as git does: nothing lies behind a link. Each folder is looked at once. */
export function statsUnder(top: string): (path: string) => Stats | undefined {
  const folders = new Map([['', true]]);
  function statOf(path: string): Stats | undefined {
    const folder = folderOf(path);
    if (!folders.has(folder)) folders.set(folder, statOf(folder)?.isDirectory() ?? false);
    return folders.get(folder) ? lstatSync(fileAt(top, path), { throwIfNoEntry: false }) : undefined;
  }
  return statOf;
}
