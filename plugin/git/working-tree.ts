/** A checkout's files as git trees: HEAD's tree, with the few paths that may differ from it looked at again. */
import { readdirSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { type Checkout, checkoutAt } from '../project/checkout.ts';
import { leftOutOf } from '../project/left-out.ts';
import { ignoredTargets } from './ignored.ts';
import { type FileToHash, hashFiles, unusualEntries } from './index-file.ts';
import { asGitFailure, GitFailure, gitWithObjects, LARGEST_COPIED } from './objects.ts';
import { fileAt, fromRaw, statsUnder, toRaw, unzipped } from './raw-paths.ts';
import { treeDifference, type Version } from './repository.ts';
import { isOwnFile, WATCHFUL } from './run-git.ts';
import { readStatus } from './status.ts';
import { TreeEditor } from './tree-editor.ts';

export interface WorkingTree {
  head?: string;
  branch?: string;
  /** Before the first commit, the empty tree. */
  headTree: string;
  /** What a commit of all the files would hold. */
  committable: string;
  /**
   * That, and what no commit here can hold: the files of nested repositories, the ignored files that links lead to,
   * and for a submodule that differs from its commit, the id of its own `tree` in place of that commit's.
   */
  tree: string;
  dirtySubmodules: string[];
  nestedRepositories: string[];
  /** The index is sure to hold just `headTree`. */
  isIndexHead: boolean;
}

const [LINK, SUBMODULE] = ['120000 ', '160000 '];
const AGENTS_WORKTREES = /(^|\/)\.claude\/worktrees\//;

/** Tells the product's own files, which include a store that `TASKORCH_DB` puts inside the checkout. */
function ownFileTest(top: string): (path: string) => boolean {
  const named = process.env.TASKORCH_DB;
  const store = named ? toRaw(relative(top, resolve(top, named))) : '';
  const storeFiles = new Set(store ? ['', '-wal', '-shm', '-journal'].map((suffix) => store + suffix) : []);
  return (path) => isOwnFile(path) || storeFiles.has(path);
}

/** Sorts raw paths by what is there now. */
class Survey {
  /** What differs from HEAD in `committable`, and from that in `tree`. */
  readonly versions = new Map<string, Version>();
  readonly beyond = new Map<string, Version>();
  readonly files: (FileToHash & { committable: boolean })[] = [];
  readonly links: string[] = [];
  readonly dirtySubmodules: string[] = [];
  readonly nestedRepositories: string[] = [];
  private readonly submodules: string[] = [];
  readonly statOf;
  readonly isOwn;

  constructor(private readonly checkout: Checkout) {
    this.statOf = statsUnder(checkout.top);
    this.isOwn = ownFileTest(checkout.top);
  }

  private repositoryAt(path: string): Checkout | undefined {
    return checkoutAt(join(this.checkout.top, fromRaw(path)));
  }

  /** Another worktree of this repository is someone else's work, even when it lies inside this one. */
  private isWorktree(path: string): boolean {
    return this.repositoryAt(path)?.commonDir === this.checkout.commonDir;
  }

  async look(path: string, indexed: Version, committable = true): Promise<void> {
    if (this.isOwn(path) || (!indexed && AGENTS_WORKTREES.test(path))) return;
    const stats = this.statOf(path);
    const wasSubmodule = indexed?.startsWith(SUBMODULE);
    if (stats?.isFile() || stats?.isSymbolicLink()) {
      const copied = stats.size <= LARGEST_COPIED;
      this.files.push({ path, indexed: wasSubmodule ? undefined : indexed, copied, committable });
      if (stats.isSymbolicLink()) this.links.push(path);
      return;
    }
    if (stats && wasSubmodule) return this.submodule(path, indexed);
    if (committable) this.versions.set(path, undefined);
    const inner = stats?.isDirectory() && !this.isWorktree(path) && this.repositoryAt(path);
    if (!inner) return;
    if (committable) this.nestedRepositories.push(fromRaw(path));
    const list = [...WATCHFUL, 'ls-files', '-z', '--cached', '--others', '--exclude-standard'];
    // Our object folder is named, so that none is made in a repository that is not the project's.
    const listed = await gitWithObjects({ ...this.checkout, top: inner.top }, list);
    for (const file of new Set(unzipped(listed)))
      await this.look(`${path}/${file.replace(/\/$/, '')}`, undefined, false);
  }

  private async submodule(path: string, indexed: Version): Promise<void> {
    this.submodules.push(path);
    if (this.isWorktree(path)) return void this.versions.delete(path);
    this.versions.set(path, indexed);
    const inner = this.repositoryAt(path);
    if (!inner) {
      if (readdirSync(fileAt(this.checkout.top, path)).length === 0) return;
      throw new GitFailure(`The submodule ${fromRaw(path)} has files but no repository. Empty it, or check it out.`);
    }
    const working = await readWorkingTree(inner);
    if (working.head) this.versions.set(path, SUBMODULE + working.head);
    if (working.tree !== working.headTree) this.beyond.set(path, SUBMODULE + working.tree);
    if (!isCommitted(working)) this.dirtySubmodules.push(fromRaw(path));
  }

  /** Ignored files may be secret, so only their ids are taken. */
  async followLinks(): Promise<void> {
    const taken = new Set(this.files.map(({ path }) => path));
    const isLeftOut = (path: string) =>
      taken.has(path) ||
      this.isOwn(path) ||
      AGENTS_WORKTREES.test(path) ||
      this.submodules.some((folder) => `${path}/`.startsWith(`${folder}/`)) ||
      this.isWorktree(path);
    for (const path of await ignoredTargets(this.checkout, this.links, isLeftOut))
      this.files.push({ path, copied: false, committable: false });
  }
}

async function read(checkout: Checkout): Promise<WorkingTree> {
  const [status, unusual] = await Promise.all([readStatus(checkout), unusualEntries(checkout)]);
  const { head, branch, staged, touched } = status;
  const survey = new Survey(checkout);
  const { versions, beyond, files, dirtySubmodules, nestedRepositories } = survey;
  for (const [path, version] of staged) if (!survey.isOwn(path)) versions.set(path, version);
  for (const { path, version, skipped, unwatched } of unusual) {
    if (touched.has(path) || (skipped && !survey.statOf(path))) continue;
    if (unwatched || !version.startsWith(LINK)) touched.set(path, version);
    else survey.links.push(path);
  }
  // What a run copied into its worktree, or its setup left there, is no work, even where an agent has committed it.
  const leftOut = leftOutOf(checkout);
  for (const [path, version] of leftOut) {
    if (version !== true) touched.set(path, touched.get(path));
    else {
      touched.delete(path);
      versions.set(path, undefined);
    }
  }
  for (const [path, indexed] of touched) await survey.look(path, indexed);
  await survey.followLinks();

  const editor = new TreeEditor(checkout);
  const headTree = status.headTree ?? editor.empty;
  const [hashed] = await Promise.all([
    hashFiles(checkout, files),
    editor.prepare(headTree, [...versions.keys(), ...files.map(({ path }) => path)]),
  ]);
  for (const file of files) (file.committable ? versions : beyond).set(file.path, hashed.get(file.path));
  for (const [path, version] of leftOut) if (versions.get(path) === version) versions.set(path, undefined);
  const committable = await editor.edited(headTree, versions);
  const tree = await editor.edited(committable, beyond);
  const isIndexHead = status.isIndexHead && !unusual.some(({ skipped }) => skipped);
  return { head, branch, headTree, committable, tree, dirtySubmodules, nestedRepositories, isIndexHead };
}

/** Throws GitFailure. */
export const readWorkingTree = (checkout: Checkout): Promise<WorkingTree> =>
  read(checkout).catch((error: unknown) => Promise.reject(asGitFailure(error)));

/** The folders with work that a commit here would leave out. */
export const innerWork = (working: WorkingTree): string[] => [
  ...working.dirtySubmodules,
  ...working.nestedRepositories,
];

export const isCommitted = (working: WorkingTree): boolean =>
  working.committable === working.headTree && innerWork(working).length === 0;

export async function uncommittedIn(checkout: Checkout, working: WorkingTree): Promise<string[]> {
  const files = await treeDifference(checkout, working.headTree, working.committable);
  return [...new Set([...files.map(({ path }) => path), ...innerWork(working)])].sort();
}
