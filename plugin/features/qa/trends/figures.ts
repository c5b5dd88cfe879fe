/** Figures that need no finished item. Each reads only the latest entries of one kind, in the store or under `tree`. */

import type { Entry, EntryKind } from '../../../rules/history/entry.ts';
import type { Item } from '../../../rules/model/item.ts';
import { groupBy } from '../../../rules/model/lists.ts';
import { entries } from '../../../store/history/history.ts';
import { creationTimes } from '../../../store/history/trails.ts';
import type { Db } from '../../../store/sql/db.ts';

const WINDOW = 5000;

/** Oldest first. */
export const latest = async <K extends EntryKind>(db: Db, kind: K, tree?: Item): Promise<Entry<K>[]> =>
  (await entries(db, { kind, tree }, WINDOW)).reverse();

export const mean = (values: number[]): number | undefined =>
  values.length ? Math.round((10 * values.reduce((sum, value) => sum + value, 0)) / values.length) / 10 : undefined;

/** The gate that refused most often comes first. */
export async function refusalsByGate(db: Db, tree?: Item): Promise<Record<string, number>> {
  const gates = (await latest(db, 'refused', tree)).flatMap(({ detail }) => detail.gates);
  const counts = [...groupBy(gates, (gate) => gate)].map(([gate, times]) => [gate, times.length] as const);
  return Object.fromEntries(counts.sort((a, b) => b[1] - a[1]));
}

/** Of the stays in each role that have ended. */
export async function timeInRole(db: Db, tree?: Item): Promise<Record<string, { stays: number; meanSeconds: number }>> {
  const moves = await latest(db, 'moved', tree);
  const created = await creationTimes(db, [...new Set(moves.flatMap(({ itemId }) => itemId ?? []))]);
  const entered = new Map<string | null, number>();
  const stays: { role: string; seconds: number }[] = [];
  for (const { itemId, at, detail } of moves) {
    const since = entered.get(itemId) ?? (detail.from === 'queue' ? created.get(itemId ?? '') : undefined);
    if (since !== undefined && detail.from !== 'terminal')
      stays.push({ role: detail.from, seconds: Math.max(0, at - since) / 1000 });
    entered.set(itemId, at);
  }
  return Object.fromEntries(
    [...groupBy(stays, ({ role }) => role)].map(([role, all]) => [
      role,
      { stays: all.length, meanSeconds: mean(all.map(({ seconds }) => seconds)) ?? 0 },
    ]),
  );
}

/** A cascade that was suggested and later applied counts once. */
export async function automaticShare(
  db: Db,
  tree?: Item,
): Promise<{ total: number; automatic: number; percent?: number }> {
  const waiting = new Set<string>();
  let [applied, automatic] = [0, 0];
  for (const { itemId, detail } of await latest(db, 'cascade', tree)) {
    const key = `${itemId} ${detail.event}`;
    if (!detail.applied) {
      waiting.add(key);
      continue;
    }
    waiting.delete(key);
    applied++;
    if (detail.automatic) automatic++;
  }
  const total = applied + waiting.size;
  return { total, automatic, percent: total ? Math.round((100 * automatic) / total) : undefined };
}
