/**
 * A hash of every file's path, mode and content. The index supplies the blob ids of unchanged files; the others get
 * the id that git would give them, so staging and committing change nothing, and nothing is written.
 *
 * Paths are held as latin1, one character a byte, since a file's name need not be valid UTF-8.
 */
import { createHash } from 'node:crypto';
import { createReadStream, lstatSync, readdirSync, readFileSync, readlinkSync, type Stats } from 'node:fs';
import { join, relative, resolve, sep } from 'node:path';
import { setImmediate as yieldToOthers } from 'node:timers/promises';
import { type Checkout, checkoutAt, findCheckout, realFolder } from '../project/checkout.ts';
import { trace } from '../project/trace.ts';
import { messageOf } from '../rules/text/fault.ts';
import { headCommit } from './changes.ts';
import { isOwnFile, listGit, readGit } from './run-git.ts';

interface Fingerprint {
  tree: string;
  commit?: string;
}

const SUBMODULE = '160000';
const STREAM_ABOVE_BYTES = 2 ** 20;
const FILES_PER_TURN = 200;
const HAS_MODES = process.platform !== 'win32';

const decode = (path: string): string => Buffer.from(path, 'latin1').toString();

function statOf(file: Buffer): Stats | undefined {
  try {
    return lstatSync(file);
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    throw error;
  }
}

async function blobEntry(file: Buffer, stats: Stats, algorithm: string): Promise<string> {
  const hash = createHash(algorithm);
  if (stats.isSymbolicLink()) {
    const target = readlinkSync(file, 'buffer');
    return `120000 ${hash.update(`blob ${target.length}\0`).update(target).digest('hex')}`;
  }
  if (!stats.isFile()) return 'special';
  hash.update(`blob ${stats.size}\0`);
  if (stats.size <= STREAM_ABOVE_BYTES) hash.update(readFileSync(file));
  else for await (const chunk of createReadStream(file)) hash.update(chunk);
  return `${HAS_MODES && stats.mode & 0o100 ? '100755' : '100644'} ${hash.digest('hex')}`;
}

async function folderEntry(outer: Checkout, folder: string, opaque: boolean): Promise<string | undefined> {
  const inner = checkoutAt(folder);
  // Another worktree of this repository is someone else's work, even when it lies inside this one.
  if (inner) return inner.commonDir === outer.commonDir ? undefined : `${SUBMODULE} ${await hashCheckout(inner)}`;
  if (opaque && readdirSync(folder).length > 0) throw new Error(`git does not list the files in ${folder}`);
  return undefined;
}

/** Tells the product's own files, which include a store that `TASKORCH_DB` puts inside the checkout. */
function ownFileTest(top: string): (path: string) => boolean {
  const named = process.env.TASKORCH_DB;
  const store = named ? Buffer.from(relative(top, resolve(top, named)).replaceAll(sep, '/')).toString('latin1') : '';
  const storeFiles = new Set(store ? ['', '-wal', '-shm', '-journal'].map((suffix) => store + suffix) : []);
  return (path) => isOwnFile(path) || storeFiles.has(path);
}

async function hashCheckout(checkout: Checkout): Promise<string> {
  const { top } = checkout;
  const list = (...args: string[]): Promise<string[]> => listGit(top, [`--work-tree=${top}`, ...args], 'latin1');
  const [indexed, touched, untracked] = await Promise.all([
    list('ls-files', '-z', '--stage', '-v'),
    list('-c', `core.fileMode=${HAS_MODES}`, 'diff-files', '-z', '--name-only', '--ignore-submodules=all'),
    list('ls-files', '-z', '--others', '--exclude-standard'),
  ]);

  const entries = new Map<string, string>();
  const unknown = new Set([...touched, ...untracked]);
  const submodules = new Set<string>();
  // Each line is "TAG MODE ID STAGE\tPATH". Any tag but H marks a file that git does not look at, or a conflict.
  for (const line of indexed) {
    const tab = line.indexOf('\t');
    const path = line.slice(tab + 1);
    if (line.startsWith(SUBMODULE, 2)) submodules.add(path);
    if (line[0] !== 'H' || submodules.has(path)) unknown.add(path);
    else if (!unknown.has(path)) entries.set(path, line.slice(2, tab - 2));
  }

  const isOwn = ownFileTest(top);
  const format = unknown.size > 0 ? await readGit(top, ['rev-parse', '--show-object-format']) : '';
  const algorithm = format.trim() === 'sha256' ? 'sha256' : 'sha1';
  let count = 0;
  for (const listed of unknown) {
    if (isOwn(listed)) continue;
    if (++count % FILES_PER_TURN === 0) await yieldToOthers();
    const path = listed.replace(/\/$/, '');
    const file = Buffer.concat([Buffer.from(top + sep), Buffer.from(path, 'latin1')]);
    const stats = statOf(file);
    if (!stats) continue;
    const entry = stats.isDirectory()
      ? await folderEntry(checkout, join(top, decode(path)), path !== listed || submodules.has(path))
      : await blobEntry(file, stats, algorithm);
    if (entry) entries.set(path, entry);
  }

  const paths = [...entries.keys()].filter((path) => !isOwn(path)).sort();
  const listing = paths.map((path) => `${entries.get(path)} ${path}\0`).join('');
  return createHash('sha256').update(listing, 'latin1').digest('hex');
}

/** Git sees no change inside a folder that it ignores, so a project there has no fingerprint. */
async function isIgnored(top: string, workdir: string): Promise<boolean> {
  if (realFolder(workdir) === top) return false;
  return readGit(workdir, ['check-ignore', '--quiet', '--no-index', '.']).then(
    () => true,
    (error: { code?: unknown }) => error.code !== 1,
  );
}

/** The state of the whole checkout that holds `workdir`. Undefined outside git, or when unsure: nothing is reused then. */
export async function fingerprint(workdir: string): Promise<Fingerprint | undefined> {
  const checkout = findCheckout(workdir);
  if (!checkout) return undefined;
  try {
    const [tree, ignored] = await Promise.all([hashCheckout(checkout), isIgnored(checkout.top, workdir)]);
    const commit = headCommit(workdir);
    return ignored ? undefined : { tree, ...(commit && { commit }) };
  } catch (error) {
    trace(`no fingerprint of ${workdir}: ${messageOf(error)}`);
    return undefined;
  }
}
