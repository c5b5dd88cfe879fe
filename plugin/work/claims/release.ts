import { conflict, invalid } from '../../rules/text/fault.ts';
import { clip, label } from '../../rules/text/text.ts';
import { findItem, itemById } from '../../store/items/items.ts';
import { dropLease, leasesInReach } from '../../store/items/leases.ts';
import { updateItem } from '../../store/items/writes.ts';
import type { Call } from '../call/call.ts';
import { record } from '../call/journal.ts';
import { withoutClaim } from './claims.ts';

interface Released {
  itemId: string;
  title: string;
  holder?: string;
  resources: string[];
}

/** A person frees an item's claim and leases or, with `resource`, only the leases on that. No item moves. */
export async function release(
  call: Call,
  { itemId, resource }: { itemId?: string; resource?: string },
): Promise<Released[]> {
  if (!call.caller.person) throw conflict("Only a person can free another's claim or lease.");
  if (itemId === undefined && resource === undefined) throw invalid('Name an item, a resource, or both.');
  return call.write(async (tx) => {
    const { db } = tx;
    const named = itemId === undefined ? undefined : await findItem(db, itemId);
    const leases = (await leasesInReach(db)).filter(
      (lease) => (!named || lease.itemId === named.id) && (resource === undefined || lease.resource === resource),
    );
    const holder = (resource === undefined && named?.claimedBy) || undefined;
    if (!holder && leases.length === 0) {
      const what = resource === undefined ? 'claim or lease' : `lease on "${clip(resource, 60)}"`;
      throw conflict(
        `${named ? `${label(named)} has` : 'There is'} no ${what}. To see what is held: ${call.command('release')}`,
      );
    }
    if (named && holder) await updateItem(db, named, withoutClaim(named, undefined));
    for (const lease of leases) await dropLease(db, lease);
    const released: Released[] = [];
    for (const id of named ? [named.id] : leases.map((lease) => lease.itemId)) {
      const resources = leases.filter((lease) => lease.itemId === id).map((lease) => lease.resource);
      await record(tx, 'released', id, { holder, resources: resources.length ? resources : undefined, byPerson: true });
      released.push({ itemId: id, title: (await itemById(db, id)).title, holder, resources });
    }
    return released;
  });
}
