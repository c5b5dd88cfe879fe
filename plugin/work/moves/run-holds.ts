import type { Item } from '../../rules/model/item.ts';
import { runHoldOf } from '../../rules/model/state.ts';
import { conflict } from '../../rules/text/fault.ts';
import { label } from '../../rules/text/text.ts';
import { descendantsOf } from '../../store/items/items.ts';
import { runRecords } from '../../store/project/runs.ts';
import type { Tx } from '../call/call.ts';
import { isLive } from '../standing/runs.ts';

/** What runs hold of a tree. It refuses where a runner is at work on any of that, and would merge it all the same. */
export async function heldAndIdle({ db }: Tx, top: Item): Promise<Item[]> {
  const tree = [top, ...(top.children ? await descendantsOf(db, top) : [])];
  const held = tree.filter(runHoldOf);
  for (const run of held.length ? await runRecords(db) : []) {
    const busy = held.find(({ id }) => run.active.some(({ itemId }) => itemId === id));
    if (busy && isLive(run, db.now))
      throw conflict(
        `A run is working on ${label(busy)} now, in process ${run.owner?.pid} on ${run.owner?.host}. Wait for it, or stop it with Ctrl-C, and then try again.`,
      );
  }
  return held;
}
