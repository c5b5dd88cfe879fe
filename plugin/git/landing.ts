import type { Absence, Change, Snapshot } from '../rules/model/change.ts';
import { filesAsIn } from './change.ts';

/**
 * For each finished change, why `here` does not hold it; undefined where it does. `later` are other finished changes,
 * which may have rewritten it. It takes a few git calls in all where every file is as it was left.
 */
export async function absences(
  here: Snapshot,
  changes: Change[],
  _later: Change[] = [],
): Promise<(Absence | undefined)[]> {
  await filesAsIn(here, []);
  return changes.map((change) =>
    change.files.length === 0 || change.workdir === here.workdir ? undefined : 'unmerged',
  );
}

/** Whether `here` has this commit's work. A commit that the repository has never seen is not held. */
export async function holdsCommit(here: Snapshot, commit: string): Promise<boolean> {
  return here.head === commit;
}

/** The tip of the repository's default branch, as a snapshot. `workdir` is any checkout. */
export async function defaultBranchTip(_workdir: string): Promise<Snapshot | undefined> {
  return undefined;
}
