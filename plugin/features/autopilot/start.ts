import { randomUUID } from 'node:crypto';
import { requireWorkingTree } from '../../git/clean-commit.ts';
import { isOwnFile } from '../../git/run-git.ts';
import { uncommittedIn } from '../../git/working-tree.ts';
import type { Check } from '../../rules/model/config.ts';
import { ancestorIds, type Item } from '../../rules/model/item.ts';
import { finishOrder } from '../../rules/model/order.ts';
import { conflict, invalid } from '../../rules/text/fault.ts';
import { label, some } from '../../rules/text/text.ts';
import { waitsOf } from '../../store/items/dependencies.ts';
import { descendantsOf } from '../../store/items/items.ts';
import type { Call, Tx } from '../../work/call/call.ts';
import { callersCheckout } from '../../work/changes/workdir.ts';
import { branchOf, git, idOf, repositoryOf, snapshot } from './repository.ts';
import { type Run, runOf } from './run.ts';
import { tickedOnly } from './ticks.ts';
import { runTests } from './verify.ts';

/** What is open under a parent: blockers and children first. An item with no children is its own one task. */
export async function openInOrder({ db }: Tx, parent: Item): Promise<Item[]> {
  const open = (parent.children ? await descendantsOf(db, parent) : [parent]).filter(({ role }) => role !== 'terminal');
  const waiting = new Set(open.flatMap((item) => [item.id, ...ancestorIds(item)]));
  return finishOrder(open, await waitsOf(db, 'blocked', [...waiting]));
}

/** Before the first commit nothing is dirt: the first task's commit takes the files that the project began with. */
export async function dirt(workdir: string, ticked: string[] = []): Promise<string | undefined> {
  const checkout = repositoryOf(workdir);
  const working = await requireWorkingTree(checkout);
  if (!working.head) return undefined;
  // The task's commit would overwrite a version that only the index has.
  const staged = await git(workdir, ['diff-index', '--cached', '--name-only', '-z', working.head, '--']);
  const files = new Set([...(await uncommittedIn(checkout, working)), ...staged.split('\0')]);
  const named = [...files].filter((file) => file && !isOwnFile(file) && !ticked.includes(file));
  if (named.length === 0) return undefined;
  return `The tree is not clean: ${some(named, 20)}. Commit or stash that first. This counts edits inside a submodule, and those that assume-unchanged or skip-worktree hide from git status.`;
}

function branchFor({ id, title }: Item): string {
  const words =
    title
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .toLowerCase()
      .match(/[a-z0-9]+/g) ?? [];
  return `tdd/${[id, ...words].join('-').slice(0, 50).replace(/-$/, '')}`;
}

/** Finds all that a run needs to be in order, and changes nothing in git. */
export async function prepare(call: Call, parent: Item, { name, run, cwd }: Check, maxAttempts: number): Promise<Run> {
  const earlier = await call.read(({ db }) => runOf(db, parent.id));
  if (earlier?.status === 'running')
    throw conflict(`A run is under way on ${earlier.branch}. Call next to resume it, or abort.`);
  if (parent.children > 0 && parent.openChildren === 0)
    throw invalid(`${label(parent)} has no open children. Add its tasks first.`);
  if (parent.children === 0 && parent.role === 'terminal')
    throw invalid(`${label(parent)} is closed. Reopen it first.`);
  const workdir = callersCheckout(call);
  const unclean = await dirt(workdir, await tickedOnly(call, workdir));
  if (unclean) throw conflict(unclean);
  const branch = branchFor(parent);
  if ((await branchOf(workdir)) !== branch && (await idOf(workdir, `refs/heads/${branch}`)))
    throw conflict(`An earlier run left its branch. To go on from there, run: git switch ${branch}`);
  const identity = { parentId: parent.id, token: randomUUID(), workdir, branch };
  const planned: Run = { ...identity, status: 'running', check: { name, run, cwd }, maxAttempts, commits: 0 };
  const { status, output } = await runTests(call, planned, parent.id, await snapshot(workdir));
  if (status !== 'passed') throw conflict(`Check ${name} must pass first, or RED would prove nothing.\n${output}`);
  return planned;
}

export async function enterBranch({ workdir, branch }: Run): Promise<void> {
  if ((await branchOf(workdir)) !== branch) await git(workdir, ['switch', '--quiet', '--no-track', '--create', branch]);
}
