import {
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { conflict } from '../../../rules/text/fault.ts';
import { ITEMS_FOLDER } from './pages.ts';

export interface Changes {
  written: number;
  unchanged: number;
  removed: number;
}

/** It names the page, so that a copy which someone keeps under another name is theirs. */
const markOf = (name: string): string => `<!-- taskorch export wrote ${name} and will overwrite it. -->\n`;

/** Undefined where nothing is; empty for a link or a folder, which is never one of our pages. */
function textAt(file: string): string | undefined {
  const stats = lstatSync(file, { throwIfNoEntry: false });
  if (!stats) return undefined;
  // A checkout on Windows, or an editor, may have changed the line ends or added a BOM.
  return stats.isFile() ? readFileSync(file, 'utf8').replace(/^\ufeff|\r(?=\n)/g, '') : '';
}

/** A reader sees the old page or the new one, never a part. */
function replace(file: string, text: string): void {
  const draft = `${file}.${process.pid}.tmp`;
  try {
    writeFileSync(draft, text);
    renameSync(draft, file);
  } finally {
    rmSync(draft, { force: true });
  }
}

/** Makes the folder hold these pages and no other of ours. If someone's own file is in the way, nothing is written. */
export function writePages(folder: string, pages: Map<string, string>): Changes {
  const changed: [file: string, text: string][] = [];
  for (const [name, body] of pages) {
    const file = join(folder, name);
    const [before, after] = [textAt(file), `${markOf(name)}\n${body}`];
    if (before !== undefined && !before.startsWith(markOf(name))) {
      throw conflict(`${file} was not written by taskorch, so no page was changed. Move it, or name another folder.`);
    }
    if (before !== after) changed.push([file, after]);
  }

  mkdirSync(join(folder, ITEMS_FOLDER), { recursive: true });
  for (const [file, text] of changed) replace(file, text);
  const stale = readdirSync(join(folder, ITEMS_FOLDER))
    .map((name) => `${ITEMS_FOLDER}/${name}`)
    .filter((name) => name.endsWith('.md') && !pages.has(name) && textAt(join(folder, name))?.startsWith(markOf(name)));
  for (const name of stale) rmSync(join(folder, name), { force: true });
  return { written: changed.length, unchanged: pages.size - changed.length, removed: stale.length };
}

/** Pages that git ignores are no part of a check's fingerprint, nor of an agent's commit. */
export function hideFromGit(folder: string): void {
  const file = join(folder, '.gitignore');
  if (existsSync(file)) return;
  mkdirSync(folder, { recursive: true });
  writeFileSync(file, '*\n');
}
