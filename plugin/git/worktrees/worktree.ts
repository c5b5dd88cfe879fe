/** Each item's worktree: where it lies, and how it comes and goes. */
import { chmodSync, lstatSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { basename, dirname, join, relative } from 'node:path';
import { type Checkout, checkoutAt, realFolder } from '../../project/checkout.ts';
import { worktreesFolder } from '../../project/data-folder.ts';
import { projectKey } from '../../project/locate.ts';
import type { Location } from '../../project/types.ts';
import { digestOf } from '../../rules/text/digest.ts';
import { conflict, invalid, messageOf } from '../../rules/text/fault.ts';
import { makeBranch, requireMovable } from './branches.ts';
import { git } from './git.ts';
import { unsavable } from './inner-work.ts';
import { partialCopyOf } from './local-files.ts';
import { refOf } from './mend.ts';
import { recordFile, recordOf, remember, type Worktree } from './record.ts';
import { gitWorktree, inTurn, namesIn, registered } from './registry.ts';
import { save } from './save.ts';

export type { Worktree };

const LEAVING = '.removing';
const ITEM_ID = /^\w[\w-]*$/;

function repositoryOf({ git, root }: Location): NonNullable<Location['git']> {
  if (!git) throw conflict(`A run needs a git repository, and there is none in ${root}. Make one with git init.`);
  return git;
}

const realPath = (path: string): string =>
  realFolder(path) ?? (dirname(path) === path ? path : join(realPath(dirname(path)), basename(path)));

function projectFolder(location: Location): string {
  const key = projectKey(location);
  const name = basename(key).replace(/\W+/g, '-').replace(/^-|-$/g, '').slice(0, 24) || 'project';
  return realPath(join(worktreesFolder(), `${name}-${digestOf([key]).slice(0, 8)}`));
}

export function worktreeFolder(location: Location, itemId: string): string {
  if (!ITEM_ID.test(itemId)) throw invalid(`${JSON.stringify(itemId)} can't be the name of a worktree's folder.`);
  return join(projectFolder(location), itemId);
}

/** One that names no top is half made or half removed. */
const gitDirsOf = (commonDir: string, top: string): string[] =>
  registered(commonDir).flatMap((entry) =>
    (entry.top ? entry.top === top : basename(entry.gitDir) === basename(top)) ? entry.gitDir : [],
  );

function makeWritable(path: string): void {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isDirectory()) return;
  chmodSync(path, 0o700);
  for (const entry of readdirSync(path, { withFileTypes: true }))
    if (entry.isDirectory()) makeWritable(join(path, entry.name));
}

/** `rm` removes a link, never what it leads to. */
async function removeFolder(path: string): Promise<void> {
  const remove = () => rm(path, { recursive: true, force: true, maxRetries: 3 });
  await remove().catch(() => {
    makeWritable(path);
    return remove();
  });
}

/** Removes the folder and its entry alone: `git worktree prune` would take the person's missing worktrees too. */
async function discard(commonDir: string, top: string): Promise<void> {
  await removeFolder(top + LEAVING);
  // At one stroke, so that a half-removed folder is never read as work that deleted its files.
  if (lstatSync(top, { throwIfNoEntry: false })) renameSync(top, top + LEAVING);
  await inTurn(async () => {
    for (const gitDir of gitDirsOf(commonDir, top)) {
      for (const file of [recordFile({ gitDir }), join(gitDir, 'gitdir')]) rmSync(file, { force: true });
      await removeFolder(gitDir);
    }
  });
  await Promise.all([top + LEAVING, partialCopyOf(top)].map(removeFolder));
}

/** The worktree, if it is whole. Its `.git` is put back if something removed or replaced it. */
function existing(commonDir: string, top: string): Checkout | undefined {
  const gitDir = gitDirsOf(commonDir, top).find((gitDir) => recordOf({ gitDir }));
  if (!gitDir || !lstatSync(top, { throwIfNoEntry: false })?.isDirectory()) return undefined;
  if (checkoutAt(top)?.gitDir !== gitDir) {
    const pointer = join(top, '.git');
    if (lstatSync(pointer, { throwIfNoEntry: false })) renameSync(pointer, `${top}.git-${Date.now()}`);
    writeFileSync(pointer, `gitdir: ${gitDir}\n`);
  }
  return { top, gitDir, commonDir };
}

/** Clears the place of a worktree that is not whole. Gives where files that git no longer knows of were moved. */
async function clearAway(location: Location, top: string): Promise<string | undefined> {
  const { commonDir, top: repo } = repositoryOf(location);
  const gitDirs = gitDirsOf(commonDir, top);
  for (const gitDir of gitDirs) {
    const { step, branch = '', saved = '' } = recordOf({ gitDir }) ?? {};
    // While it is being committed, the work is on no branch.
    if (step?.kind === 'commit') await git(repo, ['update-ref', refOf(branch), saved]);
  }
  const aside = gitDirs.length === 0 && namesIn(top).length ? `${top}.kept-${Date.now()}` : undefined;
  if (aside) renameSync(top, aside);
  await discard(commonDir, top);
  return aside;
}

async function create(location: Location, top: string, branch: string, from: string): Promise<Checkout> {
  const repo = repositoryOf(location).top;
  const saved = await makeBranch(repo, branch, from);
  try {
    mkdirSync(dirname(top), { recursive: true, mode: 0o700 });
  } catch (error) {
    throw conflict(`No worktree can be made: ${messageOf(error)}. Set XDG_DATA_HOME to a folder that can be written.`);
  }
  await gitWorktree(repo, ['add', '--quiet', '--no-checkout', top, branch]).catch(async (error: unknown) => {
    await requireMovable(repo, branch);
    throw error;
  });
  const checkout = checkoutAt(top);
  if (!checkout) throw conflict(`Git made no worktree in ${top}.`);
  await git(top, ['read-tree', '--reset', '-u', saved]);
  remember(checkout, { branch, saved });
  return checkout;
}

export interface Opened extends Worktree {
  isNew: boolean;
  /** Where files were moved that lay in its place and that git no longer knew of. The person should be told. */
  setAside?: string;
}

/** The item's worktree, on `branch`, with all its work saved. `from` is where a branch that is new starts. */
export async function openWorktree(
  location: Location,
  { itemId, branch, from }: { itemId: string; branch: string; from: string },
): Promise<Opened> {
  const repo = repositoryOf(location);
  const top = worktreeFolder(location, itemId);
  let checkout = existing(repo.commonDir, top);
  if (checkout) {
    const had = await save(checkout);
    // It was another run's, whose branch keeps the work.
    if (recordOf(checkout)?.branch !== branch) {
      const reason = await unsavable(checkout, had.working);
      if (reason) throw conflict(`${top} holds work of another run. ${reason}`);
      checkout = undefined;
    }
  }
  const setAside = checkout ? undefined : await clearAway(location, top);
  const isNew = !checkout;
  checkout ??= await create(location, top, branch, from);
  const workdir = join(top, relative(repo.top, location.root));
  mkdirSync(workdir, { recursive: true });
  return { ...checkout, workdir, branch, isNew, ...(setAside && { setAside }) };
}

/** Saves its work to its branch first. Where that can't hold it all, the worktree stays, and `kept` says why. */
export async function removeWorktree(location: Location, itemId: string): Promise<{ kept?: string }> {
  const top = worktreeFolder(location, itemId);
  const checkout = existing(repositoryOf(location).commonDir, top);
  const reason = checkout && (await save(checkout).then(({ working }) => unsavable(checkout, working), messageOf));
  if (reason) return { kept: `The worktree ${top} was kept. ${reason}` };
  const aside = await clearAway(location, top);
  return aside ? { kept: `Git no longer knew of the worktree ${top}. Its files were kept in ${aside}.` } : {};
}

/** The items that have a worktree, or what is left of one. */
export function worktreesOf(location: Location): { itemId: string; top: string; branch?: string }[] {
  if (!location.git) return [];
  const folder = projectFolder(location);
  const entries = registered(location.git.commonDir).filter(({ top }) => top && dirname(top) === folder);
  const names = [...namesIn(folder), ...entries.map(({ top = '' }) => basename(top))];
  const ids = new Set(names.map((name) => basename(name, LEAVING)).filter((name) => ITEM_ID.test(name)));
  return [...ids].map((itemId) => {
    const top = join(folder, itemId);
    const entry = entries.find((entry) => entry.top === top);
    return { itemId, top, branch: entry && recordOf(entry)?.branch };
  });
}
