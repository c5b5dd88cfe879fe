/**
 * Reads git's index, as gitformat-index(5) describes it. `git ls-files --debug` has the same facts, but for a large
 * checkout printing them takes as long as all the rest of a snapshot.
 */

import { copyFileSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Checkout } from '../project/checkout.ts';
import { algorithmOf, ID_BYTES } from './loose-objects.ts';
import { GitFailure, gitWithObjects } from './objects.ts';
import { zipped } from './raw-paths.ts';
import type { Version } from './repository.ts';
import { WATCHFUL, withSettings } from './run-git.ts';

export interface IndexEntry {
  path: string;
  version: string;
  /** Git does not expect the file to be there, as in a sparse checkout. */
  skipped: boolean;
  /** Git would not notice an edit. */
  unwatched: boolean;
}

const [HEADER, CTIME, MTIME, MODE, ID] = [12, 0, 8, 24, 40];
const [ASSUME_UNCHANGED, EXTENDED, SKIP_WORKTREE] = [0x8000, 0x4000, 0x4000];
const [REGULAR, FOLDER] = [0o10, 0o04];

/** The entries of an index; with `writtenAt`, the second of its last write, only those that are not plain watched files. */
function parse(bytes: Buffer, idBytes: number, writtenAt?: number): IndexEntry[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const format = bytes.length > HEADER && bytes.toString('latin1', 0, 4) === 'DIRC' ? view.getUint32(4) : 0;
  if (format < 2 || format > 4) throw new GitFailure("Git's index is damaged, or of an unknown version.");
  const entries: IndexEntry[] = [];
  let path = '';
  for (let at = HEADER, left = view.getUint32(8); left > 0; left--) {
    const flags = view.getUint16(at + ID + idBytes);
    let name = at + ID + idBytes + (flags & EXTENDED ? 4 : 2);
    const skipped = !!(flags & EXTENDED && view.getUint16(name - 2) & SKIP_WORKTREE);
    // Version 4 gives the number of bytes to drop from the path before, and then what follows.
    let dropped = -1;
    if (format === 4)
      do dropped = (dropped + 1) * 128 + (view.getUint8(name) & 127);
      while (view.getUint8(name++) & 128);
    const end = format === 4 || (flags & 0xfff) === 0xfff ? bytes.indexOf(0, name) : name + (flags & 0xfff);
    if (format === 4) path = path.slice(0, path.length - dropped) + bytes.toString('latin1', name, end);

    // Git compares whole seconds. It distrusts an mtime as young as the index, but not such a ctime, so it misses a
    // second edit within that second whose mtime is set back.
    const ctime = view.getUint32(at + CTIME);
    const backdated = writtenAt !== undefined && ctime >= writtenAt - 1 && view.getUint32(at + MTIME) < ctime;
    const unwatched = skipped || backdated || !!(flags & ASSUME_UNCHANGED);
    const mode = view.getUint32(at + MODE);
    if (mode >> 12 !== FOLDER && (writtenAt === undefined || unwatched || mode >> 12 !== REGULAR)) {
      if (format !== 4) path = bytes.toString('latin1', name, end);
      const version = `${mode.toString(8)} ${bytes.toString('hex', at + ID, at + ID + idBytes)}`;
      entries.push({ path, version, skipped, unwatched });
    }
    at = format === 4 ? end + 1 : at + ((end - at + 8) & ~7);
  }
  return entries;
}

/** Gives `work` an index of its own, which sets off no hook, and returns the bytes that it ends with. */
async function scratchIndex(
  checkout: Checkout,
  work: (update: Update, file: string) => Promise<unknown>,
): Promise<Buffer> {
  const folder = mkdtempSync(join(tmpdir(), 'taskorch-index-'));
  const file = join(folder, 'index');
  const settings = ['splitIndex=false', 'sparseCheckout=false', 'safecrlf=false', `hooksPath=${folder}`];
  const git = [...WATCHFUL, ...withSettings(...settings.map((one) => `core.${one}`)), `--work-tree=${checkout.top}`];
  const env = { GIT_INDEX_FILE: file };
  try {
    await work((args, input) => gitWithObjects(checkout, [...git, 'update-index', ...args], { env, input }), file);
    return readFileSync(file);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

type Update = (args: string[], input?: Buffer) => Promise<unknown>;

/** The entries that `work` puts into an empty index with `git update-index`. */
export const entriesMadeBy = async (checkout: Checkout, work: (update: Update) => Promise<void>) =>
  parse(await scratchIndex(checkout, work), ID_BYTES[algorithmOf(checkout)]);

/** What `git status` does not tell all about: links, submodules, and files in which it would overlook an edit. */
export async function unusualEntries(checkout: Checkout): Promise<IndexEntry[]> {
  const file = join(checkout.gitDir, 'index');
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats) return [];
  const isSplit = readdirSync(checkout.gitDir).some((name) => name.startsWith('sharedindex.'));
  const bytes = isSplit
    ? await scratchIndex(checkout, (update, copy) => {
        copyFileSync(file, copy);
        return update(['--no-split-index']);
      })
    : readFileSync(file);
  return parse(bytes, ID_BYTES[algorithmOf(checkout)], Math.floor(stats.mtimeMs / 1000));
}

export interface FileToHash {
  path: string;
  /** The index's version, on which the file's mode and line endings may depend. */
  indexed?: Version;
  /** Whether its content goes into our object folder. */
  copied: boolean;
}

/** The versions that `git add` would give these files, filters included. One that has just gone has none. */
export async function hashFiles(checkout: Checkout, files: FileToHash[]): Promise<Map<string, Version>> {
  if (files.length === 0) return new Map();
  const entries = await entriesMadeBy(checkout, async (update) => {
    const seeds = files.flatMap(({ path, indexed }) => (indexed ? [`${indexed}\t${path}`] : []));
    if (seeds.length > 0) await update(['-z', '--index-info'], zipped(seeds));
    for (const copied of [true, false]) {
      const paths = files.filter((file) => file.copied === copied).map(({ path }) => path);
      const options = ['--force-write-index', '--add', '--remove', '--replace', ...(copied ? [] : ['--info-only'])];
      if (paths.length > 0) await update([...options, '-z', '--stdin'], zipped(paths));
    }
  });
  const versions = new Map(entries.map(({ path, version }) => [path, version]));
  return new Map(files.map(({ path }) => [path, versions.get(path)]));
}
