import { changeAt } from '../../rules/plans/archive.ts';
import { movePlans, trackedPlans } from '../../store/project/tracked-plans.ts';
import { Call } from '../../work/call/call.ts';
import { readCopy } from '../../work/plans/copy.ts';
import { bringMarksUp } from '../../work/plans/ticks.ts';
import { isNews, takeIn } from './take-in.ts';

/** Takes in one checkout's copy of a tracked file, and mends its marks. */
export async function catchUp({ workspace }: Call, folder: string, trackedAs: string): Promise<void> {
  // The edit is the file's, and not that of whoever happens to call next.
  const call = await Call.begin(workspace, { actor: { id: 'plan-file', kind: 'external' }, cwd: folder });
  const store = await workspace.store();
  const copy = readCopy(folder, trackedAs);
  let path = trackedAs;
  if (!('trouble' in copy)) {
    if (copy.path !== trackedAs && copy.path !== changeAt(trackedAs)?.open) {
      path = copy.path;
      await store.write((db) => movePlans(db, trackedAs, path));
    }
    const source = { copy, folder, path };
    if (await store.read((db) => isNews(db, source))) await call.write((tx) => takeIn(tx, source));
  }
  for (const plan of await store.read(trackedPlans)) if (plan.path === path) await bringMarksUp(call, plan);
}
