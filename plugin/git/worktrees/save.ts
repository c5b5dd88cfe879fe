/** Keeps a worktree's files on its branch, whatever an agent did to git there. */
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { type Checkout, readGitFile } from '../../project/checkout.ts';
import { requireWorkingTree } from '../clean-commit.ts';
import { fromRaw } from '../raw-paths.ts';
import { tipOf } from '../repository.ts';
import type { WorkingTree } from '../working-tree.ts';
import { noteUnmerged } from './conflicts.ts';
import { clearMarks, differences, stageSnapshot } from './files.ts';
import { git } from './git.ts';
import { mend, refOf } from './mend.ts';
import { remember } from './record.ts';

/** How git knows that a merge, rebase, cherry-pick, revert or bisection is under way. */
const UNDER_WAY = [
  'MERGE_HEAD',
  'MERGE_MSG',
  'MERGE_MODE',
  'MERGE_RR',
  'MERGE_AUTOSTASH',
  'SQUASH_MSG',
  'CHERRY_PICK_HEAD',
  'REVERT_HEAD',
  'REBASE_HEAD',
  'rebase-merge',
  'rebase-apply',
  'sequencer',
  'BISECT_START',
  'BISECT_LOG',
];

/** Name the changes that git took out of the files when it began that. They stay in the branch's history. */
const AUTOSTASHES = ['MERGE_AUTOSTASH', 'rebase-merge/autostash', 'rebase-apply/autostash'];

const RUNNER = Object.fromEntries(
  ['AUTHOR', 'COMMITTER'].flatMap((who) => [
    [`GIT_${who}_NAME`, 'taskorch'],
    [`GIT_${who}_EMAIL`, 'run@taskorch.invalid'],
  ]),
);

/** A commit that only ever stands on an item's own branch: unsigned, and with no hook. */
export const interimCommit = ({ top }: Checkout, tree: string, parents: string[], subject: string): Promise<string> =>
  git(top, ['commit-tree', '--no-gpg-sign', ...parents.flatMap((id) => ['-p', id]), '-m', subject, tree], {
    env: RUNNER,
  });

/** Afterwards the branch, HEAD and the index all are `commit`, whose tree is the snapshot's `committable`. */
export async function save(worktree: Checkout): Promise<{ commit: string; working: WorkingTree }> {
  const { top, gitDir } = worktree;
  const { branch, saved } = await mend(worktree);
  const working = await requireWorkingTree(worktree);
  if (!working.isIndexHead) await noteUnmerged(worktree);
  await clearMarks(worktree);
  await stageSnapshot(worktree, working);

  const isOnBranch = working.branch === branch;
  const tip = isOnBranch ? working.head : await tipOf(worktree, branch);
  const setAside = AUTOSTASHES.flatMap((name) => readGitFile(join(gitDir, name)) || []);
  let parents = [...new Set([saved, tip ?? saved, working.head ?? saved, ...setAside])];
  if (parents.length > 1) parents = (await git(top, ['merge-base', '--independent', ...parents])).split('\n');
  const isHead = parents.join() === working.head && working.committable === working.headTree;
  const commit = isHead ? parents.join() : await interimCommit(worktree, working.committable, parents, 'Work so far');

  if (commit !== tip) await git(top, ['update-ref', '-m', 'taskorch run: saved', refOf(branch), commit]);
  if (!isOnBranch) await git(top, ['symbolic-ref', 'HEAD', refOf(branch)]);
  for (const path of UNDER_WAY.map((name) => join(gitDir, name)))
    if (existsSync(path)) rmSync(path, { recursive: true });
  if (commit !== saved) remember(worktree, { saved: commit });
  return { commit, working };
}

/** Commits all the files, after the agent's own commits, on the item's branch. No file changes. Gives the commit. */
export const saveWork = async (worktree: Checkout): Promise<string> => (await save(worktree)).commit;

/** The id of the files as the gates see them. It differs whenever they do. */
export const treeNow = async (worktree: Checkout): Promise<string> => (await requireWorkingTree(worktree)).tree;

/** The paths, from the worktree's top, that differ from `fork`, saved or not. */
export async function filesChanged(worktree: Checkout, fork: string): Promise<string[]> {
  return (await differences(worktree, fork, await treeNow(worktree))).map(({ path }) => fromRaw(path));
}
