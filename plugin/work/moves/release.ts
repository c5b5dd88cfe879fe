import { unlessEmpty } from '../../rules/model/lists.ts';
import { holdForRun, runHoldOf, workdirOf } from '../../rules/model/state.ts';
import { conflict, invalid } from '../../rules/text/fault.ts';
import { clip, label } from '../../rules/text/text.ts';
import { findItem, itemById } from '../../store/items/items.ts';
import { dropLease, type Lease, leasesInReach } from '../../store/items/leases.ts';
import { updateItem } from '../../store/items/writes.ts';
import type { Call, Tx } from '../call/call.ts';
import { record } from '../call/journal.ts';
import { withoutClaim } from '../claims/claims.ts';
import { heldAndIdle } from './run-holds.ts';

interface Released {
  itemId: string;
  title: string;
  holder?: string;
  resources: string[];
  /** Where its work is, if a run held it. */
  run?: { branch: string; workdir?: string };
}

async function free(tx: Tx, id: string, leases: Lease[], isWhole: boolean): Promise<Released> {
  const item = await itemById(tx.db, id);
  const holder = (isWhole && item.claimedBy) || undefined;
  const hold = isWhole ? runHoldOf(item) : undefined;
  if (holder) await updateItem(tx.db, item, withoutClaim(item, undefined));
  if (hold) await updateItem(tx.db, item, holdForRun(item, undefined));
  const own = leases.filter(({ itemId }) => itemId === id);
  for (const lease of own) await dropLease(tx.db, lease);
  const resources = own.map(({ resource }) => resource);
  await record(tx, 'released', id, {
    holder,
    resources: unlessEmpty(resources),
    byPerson: true,
    runBranch: hold?.branch,
  });
  const run = hold && { branch: hold.branch, workdir: workdirOf(item) };
  return { itemId: id, title: item.title, holder, resources, run };
}

/**
 * A person frees an item's claim and leases, and all that a run holds of its tree. With `resource` they free only the
 * leases on that. No item moves.
 */
export async function release(
  call: Call,
  { itemId, resource }: { itemId?: string; resource?: string },
): Promise<Released[]> {
  if (!call.caller.person) throw conflict("Only a person can free another's claim or lease.");
  if (itemId === undefined && resource === undefined) throw invalid('Name an item, a resource, or both.');
  return call.write(async (tx) => {
    const { db } = tx;
    const named = itemId === undefined ? undefined : await findItem(db, itemId);
    const isWhole = resource === undefined;
    const held = named && isWhole ? await heldAndIdle(tx, named) : [];
    const ids = new Set([...(named ? [named] : []), ...held].map(({ id }) => id));
    const leases = (await leasesInReach(db)).filter(
      (lease) => (!named || ids.has(lease.itemId)) && (isWhole || lease.resource === resource),
    );
    const claimed = named && isWhole && named.claimedBy ? [named] : [];
    const due = new Set([...[...claimed, ...held].map(({ id }) => id), ...leases.map((lease) => lease.itemId)]);
    if (due.size === 0) {
      const what = resource === undefined ? 'claim or lease' : `lease on "${clip(resource, 60)}"`;
      throw conflict(
        `${named ? `${label(named)} has` : 'There is'} no ${what}. To see what is held: ${call.command('release')}`,
      );
    }
    const released: Released[] = [];
    for (const id of due) released.push(await free(tx, id, leases, isWhole));
    return released;
  });
}
