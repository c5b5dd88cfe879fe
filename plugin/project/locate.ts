import { existsSync, realpathSync } from 'node:fs';
import { basename, delimiter, dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Fault } from '../rules/text/fault.ts';
import { shellWord } from '../rules/text/printable.ts';
import { bareHomes, isBare } from './bare.ts';
import {
  checkoutAt,
  findCheckout,
  isCatchAll,
  isRegistered,
  mainTop,
  readGitFile,
  realFolder,
  upFrom,
} from './checkout.ts';
import { hasConfig, MARKER } from './marker.ts';
import { knownStore, newStore, storeBeforeRename } from './nested-stores.ts';
import { isPostgres, withProject } from './postgres-url.ts';
import type { Location } from './types.ts';

interface Hints {
  cwd?: string;
  /** The MCP client's roots, as paths or `file://` URIs. */
  clientRoots?: string[];
}

type Root = Pick<Location, 'root' | 'why'>;

const hasMarker = (folder: string): boolean => realFolder(join(folder, MARKER)) !== undefined;

/** The same folder in the repository's main checkout. */
function inMainCheckout(folder: string, git: Location['git']): string | undefined {
  const main = git && mainTop(git.commonDir);
  return main && join(main, relative(git.top, folder));
}

/** Where a config binds every branch, best first. Empty in the main checkout, whose own config does. */
function bindingHomes(folder: string, git: Location['git']): string[] {
  const twin = inMainCheckout(folder, git);
  if (!git || twin === folder) return [];
  if (twin && hasConfig(twin)) return [twin];
  if (!isBare(git.commonDir)) return twin ? [twin] : [];
  return bareHomes(git.commonDir).binding.map((top) => join(top, relative(git.top, folder)));
}

/** The main checkout's config wins, so that a branch can't bring weaker gates and an untracked config still holds. */
function homeOf(root: string, git: Location['git']): Pick<Location, 'home' | 'properHome' | 'bare'> {
  const homes = bindingHomes(root, git);
  const [home, [properHome]] = [homes.find(hasConfig), homes];
  if (home || !properHome || !git) return { home: home ?? root };
  const bare = isBare(git.commonDir);
  const others = bare ? bareHomes(git.commonDir).others : [];
  const folders = [root, ...others.map((top) => join(top, relative(git.top, root)))];
  return { home: folders.find(hasConfig) ?? root, properHome, ...(bare && { bare }) };
}

function nestedStore(root: string, git: NonNullable<Location['git']>): string | undefined {
  if (!existsSync(join(git.commonDir, 'taskorchestrator', 'projects'))) return undefined;
  const below = relative(git.top, root);
  return knownStore(git, below) ?? storeBeforeRename(git, below);
}

/** A worktree whose repository was moved looks like a project of its own, with no items and perhaps no gates. */
function refuseCutOffWorktree(root: string, git: Location['git']): void {
  for (const folder of upFrom(root)) {
    if (folder === git?.top) return;
    const dotGit = join(folder, '.git');
    const pointer = existsSync(dotGit) && readGitFile(dotGit)?.match(/^gitdir: *(.+[\\/]worktrees[\\/].+)/)?.[1];
    if (!pointer || existsSync(resolve(folder, pointer))) continue;
    throw new Fault(
      'CONFIG_ERROR',
      `${folder} is a worktree whose repository is no longer at ${pointer}, so its items and gates can't be found. In the repository, run: git worktree repair ${shellWord(folder)}`,
    );
  }
}

function namedRoot(): Root | undefined {
  const variable = ['TASKORCH_ROOT', 'AGENT_CONFIG_DIR'].find((name) => process.env[name]);
  if (!variable) return undefined;
  const named = resolve(process.env[variable] ?? '');
  const root = realFolder(basename(named) === MARKER ? dirname(named) : named);
  if (root) return { root, why: `${variable} names it` };
  throw new Fault(
    'CONFIG_ERROR',
    `${variable} names ${named}, which is not a folder. Set it to the project's folder, or unset it.`,
  );
}

function pathOfRoot(root: string): string {
  try {
    return root.startsWith('file:') ? fileURLToPath(root) : root;
  } catch {
    return ''; // A folder on another machine.
  }
}

function currentFolder(): string {
  try {
    // `process.cwd()` goes on giving the old name of a folder that was renamed.
    return realpathSync.native('.');
  } catch {
    return ''; // It was deleted under us.
  }
}

/** Where to look from, best first. A variable that the client left unexpanded names no folder, and drops out. */
function startingPoints(hints: Hints): { source: string; start: string }[] {
  const workspaces = process.env.WORKSPACE_FOLDER_PATHS ?? '';
  const sources: [string, string[]][] = [
    ['CLAUDE_PROJECT_DIR', [process.env.CLAUDE_PROJECT_DIR ?? '']],
    ["the client's MCP root", (hints.clientRoots ?? []).map(pathOfRoot)],
    ['WORKSPACE_FOLDER_PATHS', [workspaces, ...workspaces.split(new RegExp(`[,${delimiter}]`))]],
    ['the current folder', [hints.cwd ?? currentFolder()]],
  ];
  return sources.flatMap(([source, paths]) =>
    paths.flatMap((path) => {
      const start = path && realFolder(path);
      return start ? [{ source, start }] : [];
    }),
  );
}

function walkUp(source: string, start: string): Root | undefined {
  if (isCatchAll(start)) {
    return hasConfig(start) ? { root: start, why: `it is ${source}, and has a config` } : undefined;
  }
  const git = findCheckout(start);
  for (const root of upFrom(start)) {
    if (isCatchAll(root)) break;
    const found = (what: string): Root => ({ root, why: `the nearest folder with ${what}, from ${source}` });
    if (hasMarker(root)) return found(`${MARKER}/`);
    if (root === git?.top) return found('.git');
    if (bindingHomes(root, git).some(hasConfig)) return found(`${MARKER}/ in the main checkout`);
    // Its config is gone, and the project above has other gates, or none.
    if (git && nestedStore(root, git)) return found('a store of its own');
  }
  return { root: start, why: `it is ${source}, with no ${MARKER}/ or .git in or above it` };
}

/**
 * A client's settings name one folder, and reach every worktree with the repository. Checks that ran in the named
 * folder would pass for files that the agent never touched.
 */
function inClientsWorktree(named: Root, hints: Hints): Root {
  const git = findCheckout(named.root);
  if (!git) return named;
  for (const { source, start } of startingPoints(hints)) {
    const root = checkoutOf({ root: named.root, git }, start);
    if (!root) continue;
    const isAnother = root !== named.root && root !== inMainCheckout(named.root, git);
    return isAnother ? { root, why: `${named.why}, and ${source} is in this worktree of it` } : named;
  }
  return named;
}

function foundRoot(hints: Hints): Root {
  const points = startingPoints(hints);
  for (const { source, start } of points) {
    const found = walkUp(source, start);
    if (found) return found;
  }
  const cause = points[0]
    ? `${points[0].source} is ${points[0].start}, which is not a project's folder`
    : 'the current folder no longer exists';
  throw new Fault('CONFIG_ERROR', `No project found: ${cause}. Start in the project's folder, or set TASKORCH_ROOT.`);
}

/** Another project's own store, opened under this project's config, would have none of its gates. */
function refuseAnothersStore(file: string, home: string): string {
  const real = existsSync(file) ? realpathSync.native(file) : '';
  const owner = /^(.*)[\\/](?:\.git[\\/]taskorchestrator|\.taskorchestrator)[\\/]tasks\.db$/s.exec(real)?.[1];
  if (!owner || owner === home || !hasConfig(owner)) return file;
  throw new Fault(
    'CONFIG_ERROR',
    `TASKORCH_DB names the store of the project in ${owner}, whose gates would not hold here. Set TASKORCH_ROOT to that folder.`,
  );
}

function storeOf(root: string, home: string, git: Location['git'], namedFrom: string): string {
  const named = process.env.TASKORCH_DB;
  if (named && isPostgres(named)) return withProject(named, process.env.TASKORCH_PROJECT);
  if (named) return refuseAnothersStore(resolve(namedFrom, named), home);
  const beforeGit = join(inMainCheckout(root, git) ?? root, MARKER, 'tasks.db');
  if (existsSync(beforeGit)) return beforeGit;
  refuseCutOffWorktree(root, git);
  if (!git) return beforeGit;
  // A project below the top has its own gates, so it must not reach the items of the one above.
  const below = relative(git.top, root);
  return below ? (nestedStore(root, git) ?? newStore(git, below)) : join(git.commonDir, 'taskorchestrator', 'tasks.db');
}

/** Finds the project, its config and its store. It only reads. */
export function locate(hints: Hints = {}): Location {
  const named = namedRoot();
  const { root, why } = named ? inClientsWorktree(named, hints) : foundRoot(hints);
  const checkout = findCheckout(root);
  const git = checkout && { top: checkout.top, commonDir: checkout.commonDir };
  const homes = homeOf(root, git);
  return { root, why, ...homes, store: storeOf(root, homes.home, git, named?.root ?? root), ...(git && { git }) };
}

/** The project's folder from the top of its repository, which is the same on every machine; undefined with no config. */
export const gatedFolder = ({ root, home, git }: Location, held = false): string | undefined =>
  held || hasConfig(home) ? relative(git?.top ?? root, root).replaceAll('\\', '/') : undefined;

/** A path that stands for the project: the same from all its worktrees, and before and after `git init`. */
export function projectKey({ root, git }: Location): string {
  return inMainCheckout(root, git) ?? (git ? join(git.commonDir, relative(git.top, root)) : root);
}

/** The project's root in the worktree that holds `dir`; undefined if `dir` is gone or belongs to something else. */
export function checkoutOf({ root, git }: Pick<Location, 'root' | 'git'>, dir: string): string | undefined {
  const start = realFolder(resolve(root, dir));
  if (!start) return undefined;
  if (!git) return upFrom(start).includes(root) ? root : undefined;
  for (const folder of upFrom(start)) {
    const checkout = checkoutAt(folder);
    if (checkout?.commonDir === git.commonDir && (folder === git.top || isRegistered(checkout))) {
      return realFolder(join(folder, relative(git.top, root)));
    }
  }
  return undefined;
}
