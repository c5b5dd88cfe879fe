/** A task's box in a tracked plan is ticked once it is done, which is after its commit. */

import { requireWorkingTree } from '../../git/clean-commit.ts';
import { treeDifference } from '../../git/repository.ts';
import type { Call } from '../../work/call/call.ts';
import { apartFromMarks, plansOf } from '../../work/changes/plan-marks.ts';
import { filesBetween, git, repositoryOf } from './repository.ts';
import { type Run, saveRun } from './run.ts';

/** The files that differ between two trees in more than the marks of a tracked plan. */
export const editedBetween = (call: Call, workdir: string, from: string, to: string): Promise<string[]> =>
  apartFromMarks(call, () => filesBetween(workdir, from, to));

/** The plans that differ from the last commit in their marks alone. */
export async function tickedOnly(call: Call, workdir: string): Promise<string[]> {
  if ((await plansOf(call)).length === 0) return [];
  const checkout = repositoryOf(workdir);
  const { headTree, committable } = await requireWorkingTree(checkout);
  const edited = await editedBetween(call, workdir, headTree, committable);
  const differing = await treeDifference(checkout, headTree, committable);
  return differing.map(({ path }) => path).filter((path) => !edited.includes(path));
}

/** In a commit of its own, since to amend the task's would change the id that its evidence names. */
export async function commitTicks(call: Call, run: Run): Promise<void> {
  const plans = await tickedOnly(call, run.workdir);
  if (plans.length === 0) return;
  const message = '--message=chore: tick what is done in the plan';
  await git(run.workdir, ['--literal-pathspecs', 'commit', '--quiet', '--only', message, '--', ...plans]);
  run.commits++;
  await call.write((tx) => saveRun(tx, run, 'ticks committed'));
}
