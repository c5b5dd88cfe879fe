import type { Entry } from '../../rules/history/entry.ts';
import { freeingEntries, leasingMoves } from '../../store/history/lease-entries.ts';
import { leasesInReach } from '../../store/items/leases.ts';
import type { Db } from '../../store/sql/db.ts';

/** One item's hold on one resource. */
export interface Hold {
  resource: string;
  itemId: string;
  acquiredAt: number;
  expiresAt: number;
  acquiredBy?: string;
  end?: { at: number; reason: 'released' | 'expired' | 'force_released'; by?: string };
}

const keyOf = ({ resource, itemId, acquiredAt }: Hold): string => `${itemId} ${acquiredAt} ${resource}`;

async function endOf(db: Db, { resource, expiresAt }: Hold, move: Entry): Promise<Hold['end']> {
  const later = await freeingEntries(db, move, expiresAt);
  const hasExpired = expiresAt <= db.now;
  const freeing =
    later.find((entry) =>
      entry.kind === 'released' ? entry.detail.resources?.includes(resource) : entry.kind !== 'updated',
    ) ??
    // It has gone before its time with no move, so an edit took its trait away.
    (hasExpired ? undefined : later.findLast(({ kind }) => kind === 'updated'));
  if (!freeing) return hasExpired ? { at: expiresAt, reason: 'expired' } : { at: db.now, reason: 'released' };
  return { at: freeing.at, reason: freeing.kind === 'released' ? 'force_released' : 'released', by: freeing.actor?.id };
}

/** The live leases and those that moves took earlier, newest first. With `at`, those that were held at that time. */
export async function holdsOf(db: Db, wanted: { resource?: string; at?: number; limit: number }): Promise<Hold[]> {
  const all = new Map<string, { hold: Hold; pastMove?: Entry }>();
  for (const move of await leasingMoves(db)) {
    for (const [resource, until] of Object.entries(move.detail.leasedUntil ?? {})) {
      const taken = { acquiredAt: move.at, acquiredBy: move.actor?.id, expiresAt: Date.parse(until) };
      const hold = { resource, itemId: move.itemId ?? '', ...taken };
      all.set(keyOf(hold), { hold, pastMove: move });
    }
  }
  for (const lease of await leasesInReach(db))
    all.set(keyOf(lease), { hold: { ...all.get(keyOf(lease))?.hold, ...lease } });

  const { resource, at, limit } = wanted;
  const covers = (from: number, to: number): boolean => at === undefined || (from <= at && at < to);
  const found: Hold[] = [];
  for (const { hold, pastMove } of [...all.values()].sort((a, b) => b.hold.acquiredAt - a.hold.acquiredAt)) {
    if (found.length === limit) break;
    if ((resource && hold.resource !== resource) || !covers(hold.acquiredAt, hold.expiresAt)) continue;
    const end = pastMove && (await endOf(db, hold, pastMove));
    if (!end || covers(hold.acquiredAt, end.at)) found.push({ ...hold, end });
  }
  return found;
}
