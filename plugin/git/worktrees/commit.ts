/** The one commit that an item's work becomes. */
import { runCommand } from '../../checks/run.ts';
import type { Checkout } from '../../project/checkout.ts';
import { tasksIn } from '../../rules/text/commit-message.ts';
import { conflict } from '../../rules/text/fault.ts';
import { some } from '../../rules/text/text.ts';
import { requireWorkingTree } from '../clean-commit.ts';
import { readObjects } from '../loose-objects.ts';
import { fromRaw } from '../raw-paths.ts';
import { isAncestor } from '../repository.ts';
import { WATCHFUL } from '../run-git.ts';
import { unresolved } from './conflicts.ts';
import { differences } from './files.ts';
import { git, NO_UPKEEP } from './git.ts';
import { unsavable } from './inner-work.ts';
import { mend, refOf, requireRecord } from './mend.ts';
import { remember } from './record.ts';
import { save } from './save.ts';

export type Committed = { commit: string } | { empty: true } | { refused: string };

interface Limits {
  timeoutSeconds?: number;
  signal?: AbortSignal;
}

const COMMIT = ['git', ...WATCHFUL, ...NO_UPKEEP, 'commit', '--quiet', '--cleanup=whitespace', '--file=-'].join(' ');
/** Long enough for a hook that runs a test suite. */
const TIMEOUT_SECONDS = 600;

/** As a check runs: with no terminal to ask on, and ended with all that its hooks started. Gives why it failed. */
async function runCommit({ top }: Checkout, message: string, limits: Limits): Promise<string | undefined> {
  const { timeoutSeconds = TIMEOUT_SECONDS, signal } = limits;
  const env = { GIT_EDITOR: ':', GIT_PAGER: 'cat', GIT_TERMINAL_PROMPT: '0' };
  const check = { name: 'commit', run: COMMIT, cwd: '.', timeoutSeconds };
  const { status, output } = await runCommand(check, { workdir: top, env, stdin: message, signal });
  if (status === 'passed') return undefined;
  if (status === 'cancelled') return 'The commit was interrupted.';
  if (status === 'failed') return output || 'git commit failed and printed nothing: a hook refused it.';
  const said = output.replace(/Stopped after .*$/, '');
  return `${said}git commit was stopped after ${timeoutSeconds} s: a hook or the signing program did not end.`;
}

async function parentsAndMessage(worktree: Checkout, commit?: string): Promise<{ parents: string[]; message: string }> {
  const [object] = (await readObjects(worktree, commit ? [commit] : [])).values();
  const [header = '', ...paragraphs] = (object?.body.toString() ?? '').split('\n\n');
  return { parents: header.match(/(?<=^parent )\w+$/gm) ?? [], message: paragraphs.join('\n\n') };
}

async function attempt(
  worktree: Checkout,
  tip: string,
  message: string,
  limits: Limits,
): Promise<Committed | string[]> {
  const { commit: saved, working } = await save(worktree);
  const [inner, changes, stands] = await Promise.all([
    unsavable(worktree, working),
    differences(worktree, tip, saved),
    isAncestor(worktree, tip, saved),
  ]);
  if (!stands) throw conflict(`The work in ${worktree.top} has not caught up with ${tip}, and would undo it.`);
  if (inner) return { refused: inner };
  if (changes.length === 0) return { empty: true };
  const open = await unresolved(
    worktree,
    changes.map(({ path }) => fromRaw(path)),
  );
  if (open.length) return { refused: `Conflicts are not resolved in ${some(open, 20)}.` };

  const { branch } = requireRecord(worktree);
  remember(worktree, { step: { kind: 'commit' } });
  try {
    await git(worktree.top, ['update-ref', refOf(branch), tip, saved]);
    const refused = await runCommit(worktree, message, limits);
    if (refused) return { refused };
    const after = await requireWorkingTree(worktree);
    const made = await parentsAndMessage(worktree, after.head);
    if (!after.head || after.branch !== branch || made.parents.join() !== tip)
      return { refused: 'A git hook made a commit of its own, or left the branch. A task must be one commit.' };
    if (tasksIn(message).some((id) => !tasksIn(made.message).includes(id)))
      return { refused: 'A git hook took the Task-Id trailer out of the commit message.' };
    const strays = await differences(worktree, after.headTree, after.committable);
    if (strays.length) return strays.map(({ path }) => fromRaw(path));
    remember(worktree, { step: undefined, saved: after.head });
    return { commit: after.head };
  } finally {
    await mend(worktree);
  }
}

/**
 * Makes the item's branch exactly one commit on `tip`, with the user's hooks and signature. The commit's tree is the
 * snapshot of the files afterwards. Unless it gives a commit, the branch keeps the saved work.
 */
export async function commitOn(
  worktree: Checkout,
  tip: string,
  message: string,
  limits: Limits = {},
): Promise<Committed> {
  let result = await attempt(worktree, tip, message, limits);
  // A formatter has nothing left to change the second time.
  if (Array.isArray(result)) result = await attempt(worktree, tip, message, limits);
  if (!Array.isArray(result)) return result;
  return {
    refused: `A git hook changes ${some(result, 20)} at each commit, so no commit holds the files as they are.`,
  };
}
