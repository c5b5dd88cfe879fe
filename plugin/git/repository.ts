/** The questions that changes put to git's trees, history and reflogs. */

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Checkout, findCheckout } from '../project/checkout.ts';
import type { FileChange } from '../rules/model/change.ts';
import { isNearAncestor, listedFiles, rawDifference, resolvedName } from './direct/answers.ts';
import { OBJECT_ID } from './direct/refs.ts';
import { GitFailure, gitWithObjects } from './objects.ts';
import { filesWithoutMarks, overlookedPlans, withoutMarks } from './plan-marks.ts';
import { fromRaw } from './raw-paths.ts';

/** A file's mode and blob id; undefined where there is no file. */
export type Version = string | undefined;

export interface Commit {
  id: string;
  parents: string[];
  /** In whole seconds, as git keeps it. */
  second: number;
  subject: string;
  files: FileChange[];
}

export type ReflogEntry = Pick<Commit, 'id' | 'second' | 'subject'>;

export const modeOf = (version: string): string => version.slice(0, 6);
export const idOf = (version: string): string => version.slice(7);
export const secondOf = (at: number): number => Math.floor(at / 1000);

export function checkoutOf(workdir: string): Checkout {
  const checkout = findCheckout(workdir);
  if (!checkout) throw new GitFailure(`${workdir} is not a git checkout.`);
  return checkout;
}

export const ask = async (checkout: Checkout, args: string[], input?: string | Buffer): Promise<string> =>
  (await gitWithObjects(checkout, args, { input })).toString().replace(/\n$/, '');

/** For commands whose exit code 1 means "there is none". */
export const askIfAny = (checkout: Checkout, args: string[]): Promise<string | undefined> =>
  ask(checkout, args).catch((error: unknown) => {
    if (error instanceof GitFailure && error.exitCode === 1) return undefined;
    throw error;
  });

export async function resolveName(checkout: Checkout, name: string, kind = 'commit'): Promise<string | undefined> {
  const args = ['rev-parse', '-q', '--verify', '--end-of-options', `${name}^{${kind}}`];
  return (resolvedName(checkout, name, kind) ?? (await askIfAny(checkout, args))) || undefined;
}

export const tipOf = async (checkout: Checkout, branch?: string): Promise<string | undefined> =>
  branch && resolveName(checkout, `refs/heads/${branch}`);

export const treeOf = async (checkout: Checkout, commit?: string): Promise<string> =>
  (commit && resolvedName(checkout, commit, 'tree')) ||
  ask(checkout, commit ? ['rev-parse', '--verify', `${commit}^{tree}`] : ['mktree']);

export async function mergeBase(checkout: Checkout, commit: string, ...others: string[]): Promise<string | undefined> {
  const [other = '', ...more] = others;
  if (more.length === 0 && OBJECT_ID.test(commit) && OBJECT_ID.test(other)) {
    if (isNearAncestor(checkout, other, commit)) return other;
    if (isNearAncestor(checkout, commit, other)) return commit;
  }
  return askIfAny(checkout, ['merge-base', commit, ...others]);
}

export const isAncestor = async (checkout: Checkout, commit: string, of: string): Promise<boolean> =>
  commit === of ||
  isNearAncestor(checkout, commit, of) ||
  (await askIfAny(checkout, ['merge-base', '--is-ancestor', commit, of])) !== undefined;

export const RAW = ['-r', '-z', '--raw', '--no-abbrev', '--no-renames', '--ignore-submodules=none'];
/** The user's settings must not change what a log prints. */
const LOG = ['--literal-pathspecs', '-c', 'log.follow=false', 'log', '--no-show-signature', '--no-color', '--no-notes'];
/** More would not fit on a command line everywhere. */
const MOST_PATHS = 100;

const limitTo = (paths: string[] = []) => ['--', ...(paths.length > MOST_PATHS ? [] : paths)];

function rawFile(record: string, path = ''): FileChange {
  const [was, is, from, to] = record.slice(1).split(' ');
  const version = (mode?: string, id?: string) => (mode === '000000' ? undefined : `${mode} ${id}`);
  return { path, before: version(was, from), after: version(is, to) };
}

/** Reads what `diff-tree` prints with `RAW`, split at each NUL. */
export const rawFiles = (parts: string[]): FileChange[] =>
  parts.flatMap((part, at) => (at % 2 === 0 && part ? [rawFile(part, parts[at + 1])] : []));

export async function treeDifference(checkout: Checkout, from: string, to: string): Promise<FileChange[]> {
  if (from === to) return [];
  const files =
    rawDifference(checkout, from, to)?.map((file) => ({ ...file, path: fromRaw(file.path) })) ??
    rawFiles((await ask(checkout, ['diff-tree', ...RAW, from, to, '--'])).split('\0'));
  return filesWithoutMarks(checkout, files);
}

async function listTree(checkout: Checkout, tree: string, paths?: string[]): Promise<Map<string, string>> {
  const listed = await ask(checkout, ['--literal-pathspecs', 'ls-tree', '-r', '-z', tree, ...limitTo(paths)]);
  const rows = listed.matchAll(/(\d+) \w+ (\w+)\t([^\0]*)\0/g);
  return new Map([...rows].map(([, mode, id, path = '']) => [path, `${mode} ${id}`]));
}

/** The files of a tree or commit. It may give more than `paths`. */
export async function filesOf(checkout: Checkout, tree: string, paths: string[] = []): Promise<Map<string, string>> {
  const areFew = paths.length > 0 && paths.length <= MOST_PATHS;
  const files = (areFew && listedFiles(checkout, tree, paths)) || (await listTree(checkout, tree, paths));
  const plans = overlookedPlans().map((path) => ({ path, after: files.get(path) }));
  for (const { path, after } of await filesWithoutMarks(checkout, plans)) if (after) files.set(path, after);
  return files;
}

/** Commits, children first. With `paths`, those that changed them, a merge once for each parent that it differs from. */
export async function commitsIn(checkout: Checkout, range: string[], paths?: string[]): Promise<Commit[]> {
  const files = paths ? [...RAW, '--root', '--full-history', '--diff-merges=separate'] : ['-z'];
  const args = [...LOG, '--topo-order', '--format=%H/%P/%ct/%s', ...files, '--ignore-missing', ...range];
  const parts = (await ask(checkout, [...args, ...limitTo(paths)])).split('\0');
  const commits: Commit[] = [];
  for (let at = 0; at < parts.length; at++) {
    const part = parts[at]?.trimStart() ?? '';
    if (part.startsWith(':')) commits.at(-1)?.files.push(rawFile(part, parts[++at]));
    else if (part) {
      const [id = '', parents, second, ...subject] = part.split('/');
      commits.push({
        id,
        parents: parents ? parents.split(' ') : [],
        second: Number(second),
        subject: subject.join('/'),
        files: [],
      });
    }
  }
  const unmarked = await withoutMarks(
    checkout,
    commits.map((commit) => commit.files),
  );
  return commits.map((commit, at) => ({ ...commit, files: unmarked[at] ?? [] }));
}

/** The range from `since`, if there is one, to `tip`. */
export const rangeOf = (since: string | undefined, tip: string): string[] => (since ? [tip, `^${since}`] : [tip]);

/** Newest first. Empty where the ref, or its log, does not exist. */
export async function reflogOf(checkout: Checkout, ref: string): Promise<ReflogEntry[]> {
  const log = await ask(checkout, [...LOG, '-g', '--date=unix', '--format=%H %gd %gs', '--ignore-missing', ref, '--']);
  const rows = log.matchAll(/^(\w+) \S*@\{(\d+)\} ?(.*)$/gm);
  return [...rows].map(([, id = '', second, subject = '']) => ({ id, second: Number(second), subject }));
}

/** Newest first. `trees` are the stashed files: the tracked ones, and those that were not. */
export async function stashesOf(checkout: Checkout): Promise<(ReflogEntry & { name: string; trees: string[] })[]> {
  const entries = await reflogOf(checkout, 'refs/stash');
  if (entries.length === 0) return [];
  const commits = await commitsIn(checkout, ['--no-walk', ...entries.map(({ id }) => id)]);
  const untracked = (id: string) => commits.find((commit) => commit.id === id)?.parents.slice(2) ?? [];
  return entries.map((entry, at) => ({ ...entry, name: `stash@{${at}}`, trees: [entry.id, ...untracked(entry.id)] }));
}

/** Writes a tree that is `tree` with these versions of its files. Their blobs need not exist. */
export async function treeWith(checkout: Checkout, tree: string, versions: Map<string, Version>): Promise<string> {
  if (versions.size === 0) return tree;
  const folder = mkdtempSync(join(tmpdir(), 'taskorch-index-'));
  const env = { GIT_INDEX_FILE: join(folder, 'index') };
  const settings = ['splitIndex=false', 'sparseCheckout=false', 'fsmonitor=false', `hooksPath=${folder}`];
  const git = (args: string[], input?: string) =>
    gitWithObjects(checkout, [...settings.flatMap((setting) => ['-c', `core.${setting}`]), ...args], { env, input });
  const rows = [...versions].map(([path, version]) => `${version ?? `0 ${'0'.repeat(tree.length)}`}\t${path}\0`);
  try {
    await git(['read-tree', tree]);
    await git(['update-index', '-z', '--index-info'], rows.join(''));
    return (await git(['write-tree', '--missing-ok'])).toString().trim();
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
