/** Brings a plan's marks up to its items. It goes by how things stand, so it also mends what a crash or a save undid. */

import { join } from 'node:path';
import { findCheckout, readGitFile } from '../../project/checkout.ts';
import { checkoutOf } from '../../project/locate.ts';
import { oncePerKey } from '../../rules/model/lists.ts';
import { deferredTo, isFinishedByRun } from '../../rules/model/state.ts';
import { clearMarksDue, setTicked, type TrackedPlan } from '../../store/project/tracked-plans.ts';
import type { Call } from '../call/call.ts';
import { callersCheckout, ownFolder } from '../changes/workdir.ts';
import { knownLines, type Line } from './copy.ts';
import { type Marked, setMarksIn } from './set-marks.ts';

const isVerified = ({ item }: Line): boolean => item.outcome === 'done' && !deferredTo(item);

/** Another branch of the same folder lacks the work, and must not get its tick. */
export function headOf(folder: string): string | undefined {
  const checkout = findCheckout(folder);
  return checkout && readGitFile(join(checkout.gitDir, 'HEAD'));
}

export async function bringMarksUp(call: Call, plan: TrackedPlan): Promise<void> {
  const { workspace } = call;
  const [store, here] = [await workspace.store(), callersCheckout(call)];
  const head = oncePerKey(headOf);
  const isOurs = oncePerKey((folder) => checkoutOf(workspace.location, folder) === folder);
  const lines = (await store.read((db) => knownLines(db, plan.rootId))).filter(({ detail }) => detail.boxes > 0);

  const finished = lines.filter((line) => isVerified(line) && !line.ticked);
  for (const line of finished) {
    const own = ownFolder(call, line.item);
    const folder = own?.exists ? own.workdir : here;
    // A run has ticked it on its own branch. No folder has its work until that is merged, which brings the tick too.
    line.ticked = isFinishedByRun(line.item) ? {} : { folder, head: head(folder) };
  }
  const reopened = lines.filter((line) => line.ticked && !isVerified(line));

  const wanted = new Map<string, Map<string, boolean>>();
  const want = (folder: string | undefined, { itemId }: Line, ticked: boolean): void => {
    if (folder && isOurs(folder)) wanted.set(folder, (wanted.get(folder) ?? new Map()).set(itemId, ticked));
  };
  for (const line of lines) {
    const { folder, head: then } = line.ticked ?? {};
    const isOurTurn = folder === here || plan.marksDue > 0;
    if (folder && isOurTurn && isVerified(line) && head(folder) === then) want(folder, line, true);
  }
  for (const line of reopened) for (const folder of [line.ticked?.folder, here]) want(folder, line, false);

  const results: Marked[] = [];
  for (const [folder, marks] of wanted) results.push(await setMarksIn(store, folder, plan.path, marks));
  const unticked = results.every((result) => result === 'set') ? reopened : [];
  if (finished.length + unticked.length + plan.marksDue === 0) return;
  await store.write(async (db) => {
    for (const { itemId, ticked } of finished) await setTicked(db, itemId, ticked);
    for (const { itemId } of unticked) await setTicked(db, itemId, null);
    if (!results.includes('busy')) await clearMarksDue(db, plan);
  });
}
