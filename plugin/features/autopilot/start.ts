import { randomUUID } from 'node:crypto';
import type { Check } from '../../rules/model/config.ts';
import { ancestorIds, type Item } from '../../rules/model/item.ts';
import { finishOrder } from '../../rules/model/order.ts';
import { conflict, invalid } from '../../rules/text/fault.ts';
import { label, some } from '../../rules/text/text.ts';
import { waitsOf } from '../../store/items/dependencies.ts';
import { descendantsOf } from '../../store/items/items.ts';
import type { Call, Tx } from '../../work/call/call.ts';
import { callersCheckout } from '../../work/changes/workdir.ts';
import { branchOf, git, idOf, snapshot, uncommitted } from './repository.ts';
import { type Run, runOf } from './run.ts';
import { runTests } from './verify.ts';

/** What is open under a parent: blockers and children first. */
export async function openInOrder({ db }: Tx, parent: Item): Promise<Item[]> {
  const open = (await descendantsOf(db, parent)).filter(({ role }) => role !== 'terminal');
  const waiting = new Set(open.flatMap((item) => [item.id, ...ancestorIds(item)]));
  return finishOrder(open, await waitsOf(db, 'blocked', [...waiting]));
}

export async function dirt(workdir: string): Promise<string | undefined> {
  const files = await uncommitted(workdir);
  return files.length ? `The tree is not clean: ${some(files, 20)}. Commit or stash that first.` : undefined;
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
  if (parent.openChildren === 0) throw invalid(`${label(parent)} has no open children. Add its tasks first.`);
  const workdir = callersCheckout(call);
  const unclean = await dirt(workdir);
  if (unclean) throw conflict(unclean);
  if (!(await idOf(workdir, 'HEAD'))) throw conflict('The repository has no commit yet. Make one first.');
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
