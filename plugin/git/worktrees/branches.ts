/** A run's branches. `repo` is any folder of the repository. */
import { type Checkout, checkoutAt } from '../../project/checkout.ts';
import { conflict } from '../../rules/text/fault.ts';
import { some } from '../../rules/text/text.ts';
import { requireWorkingTree } from '../clean-commit.ts';
import { resolvedName } from '../direct/answers.ts';
import { OBJECT_ID, refValue } from '../direct/refs.ts';
import { fromRaw, toRaw } from '../raw-paths.ts';
import { checkoutOf, tipOf as tipIn } from '../repository.ts';
import { differences } from './files.ts';
import { git, runGit } from './git.ts';
import { clearBranchLock, mend, refOf } from './mend.ts';
import { recordOf, remember } from './record.ts';
import { gitWorktree, inTurn, registered } from './registry.ts';

export const tipOf = (repo: string, branch: string): Promise<string | undefined> => tipIn(checkoutOf(repo), branch);

/** Whether the commit is the branch's tip or comes before it. */
export async function holds(repo: string, branch: string, commit: string): Promise<boolean> {
  const args = ['rev-list', '-n1', '--ignore-missing', '--end-of-options', commit];
  if (!(await git(repo, [...args, '--']))) return false;
  return !(await git(repo, [...args, `^${refOf(branch)}`, '--']));
}

/** Leaves a branch that exists as it is. Gives its tip. */
export async function makeBranch(repo: string, branch: string, from: string): Promise<string> {
  const tip = await tipOf(repo, branch);
  if (tip) return tip;
  await clearBranchLock(checkoutOf(repo), branch);
  const commit =
    resolvedName(checkoutOf(repo), from, 'commit') ||
    (await git(repo, ['rev-parse', '--verify', '--end-of-options', `${from}^{commit}`]));
  await git(repo, ['update-ref', '-m', 'taskorch run: created', refOf(branch), commit, '']);
  return commit;
}

/** Whether git's files show that no checkout has the branch. */
function isPlainlyFree(checkout: Checkout, branch: string): boolean {
  const { commonDir } = checkout;
  return [{ gitDir: commonDir }, ...registered(commonDir)].every(({ gitDir }) => {
    const head = refValue({ ...checkout, gitDir }, 'HEAD') ?? '';
    const ref = /^ref: (.+)$/.exec(head)?.[1];
    if (!ref) return OBJECT_ID.test(head);
    return ref !== refOf(branch) && OBJECT_ID.test(refValue(checkout, ref) ?? '');
  });
}

/** The folders in which the branch is checked out. */
async function checkoutsOf(repo: string, branch: string): Promise<string[]> {
  if (isPlainlyFree(checkoutOf(repo), branch)) return [];
  const list = await gitWorktree(repo, ['list', '--porcelain']);
  return list.split('\n\n').flatMap((entry) => {
    const [first = '', ...facts] = entry.split('\n');
    return facts.includes(`branch ${toRaw(refOf(branch))}`) ? fromRaw(first.slice('worktree '.length)) : [];
  });
}

const inUse = (branch: string, top: string) =>
  conflict(
    `The branch ${branch} is checked out in ${top}, whose files a run never changes. Leave it there (git switch --detach keeps the same files), and start the run again.`,
  );

/** Throws, with the fix, if the branch is checked out anywhere but in a run's worktree. */
export async function requireMovable(repo: string, branch: string): Promise<void> {
  const found = (await checkoutsOf(repo, branch)).flatMap((top) => checkoutAt(top) ?? []);
  const other = found.find((checkout) => !recordOf(checkout));
  if (other) throw inUse(branch, other.top);
}

/** The run's worktree whose branch this is, also if an agent has left the branch there. */
function worktreeOn(repo: string, branch: string): Checkout | undefined {
  const top = registered(checkoutOf(repo).commonDir).find((entry) => recordOf(entry)?.branch === branch)?.top;
  return top === undefined ? undefined : checkoutAt(top);
}

/** Moves the branch only if it is still at `from`. The files of a run's worktree that has it follow. */
export async function moveBranch(repo: string, branch: string, from: string, to: string): Promise<void> {
  await requireMovable(repo, branch);
  const own = worktreeOn(repo, branch);
  if (own) await mend(own);
  else await clearBranchLock(checkoutOf(repo), branch);
  const tip = await tipOf(repo, branch);
  if (tip === to) return;
  if (tip !== from) throw conflict(`The branch ${branch} was moved by something else meanwhile. Start the run again.`);
  if (own) {
    const { committable, branch: current } = await requireWorkingTree(own);
    if (current !== branch) await git(own.top, ['symbolic-ref', 'HEAD', refOf(branch)]);
    const edited = new Set((await differences(own, from, committable)).map(({ path }) => path));
    const lost = (await differences(own, from, to)).flatMap(({ path }) => (edited.has(path) ? fromRaw(path) : []));
    if (lost.length)
      throw conflict(`${some(lost)} in ${own.top} would be overwritten. Commit or undo that, and start the run again.`);
    remember(own, { step: { kind: 'follow', from, to } });
  }
  await git(repo, ['update-ref', '-m', 'taskorch run: merged', refOf(branch), to, from]).catch(async (error) => {
    // Git may have been ended after it moved the branch.
    if ((await tipOf(repo, branch)) !== to) throw error;
  });
  if (own) await mend(own);
}

/** A branch that is checked out stays. Gives whether it is gone. */
export async function dropBranch(repo: string, branch: string): Promise<boolean> {
  if ((await checkoutsOf(repo, branch)).length) return false;
  await clearBranchLock(checkoutOf(repo), branch);
  await inTurn(() => git(repo, ['update-ref', '-d', refOf(branch)]));
  return true;
}

/** Throws if git would not know who commits, which no agent can mend. */
export async function requireCommitter(repo: string): Promise<void> {
  await runGit(repo, ['var', 'GIT_COMMITTER_IDENT']).catch(() => {
    throw conflict('Git does not know who commits here. Set user.name and user.email with git config, and try again.');
  });
}
