import type { Item } from '../../rules/model/item.ts';
import { isSealed, markOverridden, permitOf, unchanged, wantChange } from '../../rules/model/state.ts';
import { changeId } from '../../rules/text/digest.ts';
import { Fault } from '../../rules/text/fault.ts';
import { fitsScreen, proseLines } from '../../rules/text/screen.ts';
import { label, some } from '../../rules/text/text.ts';
import { itemById, itemsAnywhere } from '../../store/items/items.ts';
import { updateItem } from '../../store/items/writes.ts';
import { savepoint } from '../../store/sql/db.ts';
import type { Tx } from '../call/call.ts';
import { Pause } from '../call/call.ts';
import { record } from '../call/journal.ts';

const MOST_NAMED = 8;

/** A change that would get round a gate, and that no person has allowed. */
class SideDoor extends Fault {
  readonly itemId: string;
  readonly change: string;

  constructor(tx: Tx, item: Item, change: string) {
    const leave = tx.call.command('override', item.id, '--reason', 'WHY');
    super(
      'CONFLICT_ERROR',
      `Refused, as ${change}. If that is meant, a person can allow it once, and then you repeat the call: ${leave}`,
    );
    this.itemId = item.id;
    this.change = change;
  }
}

export const readOnlyDoor = (item: Item): string[] =>
  isSealed(item) ? [`${item.id} finished under approval and is read-only until it is reopened`] : [];

/**
 * Lets a write stand only if it opens none of `doors`, or a person has allowed just that. Call it once for a write.
 * `item` is the one that a person would name to `taskorch override`; without one, only a question can allow it.
 */
export async function guardDoors(tx: Tx, item: Item | undefined, doors: string[]): Promise<boolean> {
  if (doors.length === 0) return false;
  const { call, db } = tx;
  const change = some(doors, MOST_NAMED);
  const key = `${item?.id} ${change}`;
  const current = item && (await itemById(db, item.id));
  const permit = current && permitOf(current);
  const permitted = permit && (permit.change === undefined || permit.change === changeId(change));
  if (!permitted && !call.allowed.has(key)) {
    const lines = proseLines(`Allow a change${item ? ` to ${label(item)}` : ''} that gets round a gate, as ${change}?`);
    if (call.canAsk && doors.length <= MOST_NAMED && fitsScreen(lines)) {
      throw new Pause(async () => {
        const { verdict } = await call.ask({ lines, hint: 'An agent asks for this. Yes allows it once.' });
        if (verdict === 'yes') call.allowed.add(key);
      });
    }
    throw item ? new SideDoor(tx, item, change) : new Fault('CONFLICT_ERROR', `Refused, as ${change}.`);
  }
  if (item && current) {
    await updateItem(db, current, markOverridden(current));
    Object.assign(item, unchanged(current));
  }
  const by = permitted ? permit.by : 'the person, when asked';
  await record(tx, 'override', item?.id ?? null, {
    change,
    by,
    reason: permitted ? permit.reason : undefined,
    used: true,
  });
  return true;
}

const OF_ONE_ENTRY = ['VALIDATION_ERROR', 'RESOURCE_NOT_FOUND', 'CONFLICT_ERROR', 'CONFIG_ERROR'];

/** Runs one entry of a batch. If it is refused, its writes are undone, and a side door goes into the history. */
export async function attempt<T>(tx: Tx, work: () => Promise<T>): Promise<T | Fault> {
  const [steps, changed] = [tx.afterCommit.length, tx.changed.value];
  try {
    return await savepoint(tx.db, work);
  } catch (error) {
    if (!(error instanceof Fault) || !OF_ONE_ENTRY.includes(error.code)) throw error;
    tx.afterCommit.length = steps;
    tx.changed.value = changed;
    if (error instanceof SideDoor && (tx.actor || !tx.config.actors.required)) {
      for (const item of await itemsAnywhere(tx.db, [error.itemId])) {
        await updateItem(tx.db, item, wantChange(item, changeId(error.change)));
        await record(tx, 'refused', item.id, { gates: ['side door'], change: error.change });
      }
    }
    return error;
  }
}
