import { joined } from '../../rules/model/change.ts';
import type { Item } from '../../rules/model/item.ts';
import { changesOf, isFinish } from '../../store/history/changes.ts';
import type { Tx } from '../call/call.ts';
import { changeAt } from '../changes/change.ts';
import { locateWork } from '../changes/whereabouts.ts';
/** An item's change for whoever wants to look at it: as it finished if it is done, and otherwise as it is now. */
export async function changeOf(tx: Tx, item: Item): Promise<Pick<Sighting, 'change' | 'unbound'>> {
  if (item.outcome === 'done') {
    const finishes = (await changesOf(tx.db, item.id)).filter(isFinish).flatMap(({ change }) => change ?? []);
    const last = finishes.at(-1);
    if (!last) return { unbound: 'No change was recorded when it finished.' };
    return { change: { ...last, files: joined(finishes.map(({ files }) => files)) } };
  }
  // An item with no verdict to bind still has a change to look at: the one since the commit that it started on.
  const where = await locateWork(tx, item, true);
  if (!where.astray) return changeAt(tx, item, where);
  const seen = (await changesOf(tx.db, item.id)).find(({ purpose }) => purpose === 'seen')?.change;
  return seen ? { change: seen } : { unbound: `Its worktree ${where.astray.workdir} is gone.` };
}
