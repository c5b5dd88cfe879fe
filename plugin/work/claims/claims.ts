import { type Item, liveClaim } from '../../rules/model/item.ts';
import type { Stateful } from '../../rules/model/state.ts';
import { forgetHolder, rememberHolder } from '../../rules/model/state.ts';
import { itemsClaimedBy } from '../../store/items/items.ts';
import { type Patch, updateItem } from '../../store/items/writes.ts';
import type { Tx } from '../call/call.ts';
import { record } from '../call/journal.ts';

type Claim =
  | { outcome: 'success'; expiresAt: number; heldSince?: number; freed: string[] }
  | { outcome: 'already_claimed'; retryAfterMs: number }
  | { outcome: 'terminal_item' };

/** Ends an item's claim. Unless `by` is the holder, the holder may not know, and is remembered so as to be refused. */
export function withoutClaim(item: Pick<Item, 'claimedBy'> & Stateful, by: string | undefined): Patch & Stateful {
  const holder = item.claimedBy;
  const remembered = holder === null || holder === by ? forgetHolder(item, holder) : rememberHolder(item, holder);
  return { claimedBy: null, claimedAt: null, claimExpiresAt: null, ...remembered };
}

/** Gives up the actor's own claim, expired or not. False if it has none on this item. */
export async function giveUp(tx: Tx, item: Item, actorId: string): Promise<boolean> {
  if (item.claimedBy !== actorId) return false;
  await updateItem(tx.db, item, withoutClaim(item, actorId));
  await record(tx, 'released', item.id, { holder: actorId });
  return true;
}

/** An actor holds one claim, so a new one frees its last. One that fails frees nothing. */
export async function claim(tx: Tx, item: Item, actorId: string, ttlSeconds: number): Promise<Claim> {
  const { db } = tx;
  if (item.role === 'terminal') return { outcome: 'terminal_item' };
  if ((liveClaim(item, db.now) ?? actorId) !== actorId)
    return { outcome: 'already_claimed', retryAfterMs: (item.claimExpiresAt ?? db.now) - db.now };
  const expiresAt = db.now + ttlSeconds * 1000;
  if (item.claimedBy === actorId) {
    // Heartbeats would drown the history.
    await updateItem({ ...db, unrecorded: undefined }, item, { claimExpiresAt: expiresAt });
    tx.changed.value = true;
    return { outcome: 'success', expiresAt, heldSince: item.claimedAt ?? undefined, freed: [] };
  }
  const earlier = await itemsClaimedBy(db, actorId);
  for (const last of earlier) await giveUp(tx, last, actorId);
  const takenFrom = item.claimedBy ?? undefined;
  await updateItem(db, item, {
    claimedBy: actorId,
    claimedAt: db.now,
    claimExpiresAt: expiresAt,
    ...forgetHolder(withoutClaim(item, actorId), actorId),
  });
  await record(tx, 'claimed', item.id, { ttlSeconds, takenFrom });
  return { outcome: 'success', expiresAt, freed: earlier.map(({ id }) => id) };
}
