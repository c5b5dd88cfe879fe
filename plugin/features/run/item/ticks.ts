/** Only the runner's ticks reach a branch, each in the commit of its task. */

import { join, relative } from 'node:path';
import { shownBlobs } from '../../../git/direct/answers.ts';
import { toRaw } from '../../../git/raw-paths.ts';
import { askIfAny } from '../../../git/repository.ts';
import { readPlan } from '../../../rules/plans/read-plan.ts';
import { trackedPlans } from '../../../store/project/tracked-plans.ts';
import { orFailure } from '../../../work/changes/sight.ts';
import { knownLines, pathIn, recognise } from '../../../work/plans/copy.ts';
import { setMarks } from '../../../work/plans/set-marks.ts';
import type { Lane } from './lane.ts';

async function marksAtFork({ sitting, worktree, hold }: Lane): Promise<Map<string, boolean>> {
  const store = await sitting.workspace.store();
  const marks = new Map<string, boolean>();
  for (const tracked of await store.read(trackedPlans)) {
    const path = pathIn(worktree.workdir, tracked.path);
    if (!path) continue;
    const fromTop = relative(worktree.top, join(worktree.workdir, path)).replaceAll('\\', '/');
    const name = `${hold.fork}:${fromTop}`;
    const [atHand] = shownBlobs(worktree, [toRaw(name)])?.values() ?? [];
    const text = atHand?.toString() ?? (await orFailure(() => askIfAny(worktree, ['cat-file', 'blob', name])));
    const plan = typeof text === 'string' ? readPlan(text.replace(/^\uFEFF/, ''), path) : undefined;
    const reading = plan && (await store.read((db) => recognise(db, [tracked], plan)));
    const known = reading?.known ?? (await store.read((db) => knownLines(db, tracked.rootId)));
    // Where the fork's copy can't be read, only what is not done is sure to have been open.
    for (const { itemId, isDone } of known) if (reading || !isDone) marks.set(itemId, false);
    for (const [entry, { itemId }] of reading?.lines ?? [])
      if (entry.marks.every(({ ticked }) => ticked)) marks.set(itemId, true);
  }
  return marks;
}

/** Puts the marks of tracked plans back to the fork's, and then ticks these items. */
export async function markOnly(lane: Lane, ticked: string[] = []): Promise<void> {
  const marks = await marksAtFork(lane);
  if (marks.size === 0) return;
  for (const id of ticked) marks.set(id, true);
  if (!(await setMarks(await lane.sitting.workspace.store(), lane.worktree.workdir, marks)) && ticked.length)
    lane.say('warning', 'Its box could not be ticked, as its plan is read-only or no longer reads as one.');
}
