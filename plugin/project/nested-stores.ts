/** The stores of projects below the top of a repository. Each is filed under its folder's first name, and stays there. */

import { existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, normalize, relative } from 'node:path';
import { readGitFile, realFolder } from './checkout.ts';
import { hasConfig, MARKER } from './marker.ts';
import type { Location } from './types.ts';

type Git = NonNullable<Location['git']>;

const STORE = 'tasks.db';
/** Under a folder's later name: its first one. */
const FIRST_NAME = `${STORE}.first-name`;
/** Beside a store: what tells its folder from every other, whatever that is called. */
const IDENTITY = `${STORE}.folder`;

const shelfOf = ({ commonDir }: Git, ...path: string[]): string =>
  join(commonDir, 'taskorchestrator', 'projects', ...path);

function identityOf(folder: string): string | undefined {
  const stats = statSync(folder, { bigint: true, throwIfNoEntry: false });
  // An inode alone is soon given to another folder.
  return stats?.birthtimeNs ? `${stats.ino} ${stats.birthtimeNs}` : undefined;
}

/** The store on record for the folder `below`, if there is one. */
export function knownStore(git: Git, below: string): string | undefined {
  if (existsSync(shelfOf(git, below, STORE))) return shelfOf(git, below, STORE);
  const pointer = shelfOf(git, below, FIRST_NAME);
  const first = existsSync(pointer) && readGitFile(pointer);
  return first && existsSync(shelfOf(git, first, STORE)) ? shelfOf(git, first, STORE) : undefined;
}

function namesOnRecord(git: Git): string[] {
  const files = realFolder(shelfOf(git)) ? readdirSync(shelfOf(git), { recursive: true, encoding: 'utf8' }) : [];
  return [...new Set(files.filter((file) => file.endsWith(STORE) || file.endsWith(FIRST_NAME)).map(dirname))];
}

/** The names that git knows the folder `below` by, on any branch. A rename that was pulled leaves no other trace. */
function namesInGit({ top }: Git, below: string): Set<string> {
  const { spawnSync } = process.getBuiltinModule('node:child_process');
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^GIT_(?!CONFIG)/.test(name)));
  const renames = ['-M', '--diff-filter=R', '--name-status', '-z', '--', `*/${MARKER}/config.y*ml`];
  const listed = [
    ['diff', '--cached'],
    ['log', '--all', '--format='],
  ].map(
    (command) =>
      spawnSync('git', [...command, ...renames], {
        cwd: top,
        env,
        encoding: 'utf8',
        timeout: 10_000,
        windowsHide: true,
      }).stdout ?? '',
  );
  const pairs = [...listed.join('').matchAll(/R\d+\0([^\0]+)\0([^\0]+)\0/g)].map((found) =>
    found.slice(1).map((file) => normalize(dirname(dirname(file)))),
  );
  const names = new Set([below]);
  for (const name of names) for (const pair of pairs) if (pair.includes(name)) for (const one of pair) names.add(one);
  return names;
}

/** The store that the folder `below` had under another name. */
export function storeBeforeRename(git: Git, below: string): string | undefined {
  const { top } = git;
  const left = namesOnRecord(git).filter((name) => !hasConfig(join(top, name)));
  if (left.length === 0) return undefined;
  const identity = identityOf(join(top, below));
  const stores = (names: string[]): string[] => names.flatMap((name) => knownStore(git, name) ?? []);
  const same = stores(left).find((store) => identity && readGitFile(join(dirname(store), IDENTITY)) === identity);
  if (same || !hasConfig(join(top, below))) return same;
  const names = namesInGit(git, below);
  return stores(left.filter((name) => names.has(name)))[0];
}

export const newStore = (git: Git, below: string): string => shelfOf(git, below, STORE);

/** Records what lets a nested project find its store again, after a rename or without its config. */
export function markStore({ root, home, store, git }: Location): void {
  if (!git || !store.startsWith(shelfOf(git))) return;
  const [below, first] = [relative(git.top, root), relative(shelfOf(git), dirname(store))];
  const keep = (file: string, value: string | undefined): void => {
    if (!value || readGitFile(file) === value) return;
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, value);
  };
  try {
    keep(shelfOf(git, first, IDENTITY), identityOf(home));
    if (below !== first) keep(shelfOf(git, below, FIRST_NAME), first);
  } catch {
    // A store that can only be read is still found under its own name.
  }
}
