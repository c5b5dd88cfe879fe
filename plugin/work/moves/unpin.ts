import { markOverridden, unpin } from '../../rules/model/state.ts';
import { conflict } from '../../rules/text/fault.ts';
import { label, some } from '../../rules/text/text.ts';
import { itemById } from '../../store/items/items.ts';
import { updateItem } from '../../store/items/writes.ts';
import type { Call } from '../call/call.ts';
import { requirePerson } from '../call/call.ts';
import { record } from '../call/journal.ts';
import { pinnedGates } from '../call/start-gates.ts';
import { verdictOf } from './approval.ts';

/** Lets an item go on under the config as it is now. `shown` is what the person saw it lose. */
export async function freeFromPin(call: Call, id: string, shown: string[], reason: string): Promise<void> {
  requirePerson(call);
  await call.write(async (tx) => {
    const item = await itemById(tx.db, id);
    if (JSON.stringify(await pinnedGates(tx, item)) !== JSON.stringify(shown))
      throw conflict(`The pinned gates of ${label(item)} are no longer those shown. Look at them again.`);
    await updateItem(tx.db, item, markOverridden(unpin(item)));
    const change = `${item.id} would lose its pinned gates (${some(shown, 12)})`;
    await record(tx, 'override', item.id, { change, by: verdictOf(tx, reason).by, reason, used: true });
  });
}
