/** A run's agent has one item. It may file new ones, and leaves the rest of the plan as it is. */

import type { EntryKind } from '../../rules/history/entry.ts';
import type { Item } from '../../rules/model/item.ts';
import { BLOCK_INSTEAD } from '../../rules/moves/run-agent-moves.ts';
import { conflict, type Fault } from '../../rules/text/fault.ts';
import { entries } from '../../store/history/history.ts';
import type { Tx } from './call.ts';

export const notInRun = (deed: string): Fault => conflict(`A run's agent can't ${deed}. ${BLOCK_INSTEAD}`);

/** The item must be the agent's own, or one that it has filed. */
export async function requireOwnInRun({ call, db }: Tx, itemId: string): Promise<void> {
  const agent = call.caller.runAgent;
  if (!agent || itemId === agent.itemId) return;
  const [birth] = await entries(db, { itemId, kind: 'created' }, 1);
  if (birth?.actor?.id === agent.actorId) return;
  throw conflict(
    `In this run your item is ${agent.itemId}, so leave ${itemId} alone. Say what you found in a note on yours, or file a new item with manage_items.`,
  );
}

/** An open child would reopen a parent that is past its work, and would keep the agent's own item from finishing. */
export function requireRoomInRun({ call }: Tx, parent: Item): void {
  const agent = call.caller.runAgent;
  if (agent && (parent.id === agent.itemId || parent.role === 'terminal' || parent.role === 'review'))
    throw conflict(
      `A run's agent can't put an open item under ${parent.id}. File it with no parentId, or beside your own item if this run should do it.`,
    );
}

const ON_ITS_ITEMS: EntryKind[] = ['updated', 'note', 'note-deleted', 'dependency', 'dependency-removed'];

const NEVER: Partial<Record<EntryKind, string>> = {
  deleted: 'delete an item',
  restored: 'restore an item',
  imported: 'import',
};

/** Judges a write by the entry that it leaves in the history, so that no tool or route has to. */
export async function requireAllowedInRun(tx: Tx, kind: EntryKind, itemId: string | null): Promise<void> {
  const deed = NEVER[kind];
  if (deed) throw notInRun(deed);
  // An actor holds one claim, so a second would free the one that keeps others off its item.
  if (kind === 'claimed' && itemId !== tx.call.caller.runAgent?.itemId) throw notInRun('claim another item');
  if (itemId !== null && ON_ITS_ITEMS.includes(kind)) await requireOwnInRun(tx, itemId);
}
