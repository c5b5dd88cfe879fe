/** The queued items whose blockers are done, and whose start would still be refused for want of that work. */

import type { Item } from '../../rules/model/item.ts';
import { ancestorIds } from '../../rules/model/item.ts';
import { createdIn, waivedGates, workdirOf } from '../../rules/model/state.ts';
import { bindsAny } from '../../rules/policy/binding.ts';
import { mustLand } from '../../rules/policy/policy.ts';
import { finishesAfter } from '../../store/history/changes.ts';
import { waitsOf } from '../../store/items/dependencies.ts';
import { itemsAnywhere, itemsById } from '../../store/items/items.ts';
import type { Tx } from '../call/call.ts';
import { absencesOf } from '../changes/landing.ts';
import { isRemoteCaller } from '../changes/remote.ts';
import { orFailure, snapshotOf } from '../changes/sight.ts';
import { callersCheckout, isAttested } from '../changes/workdir.ts';
import { LATEST } from './done-work.ts';

const isDone = ({ outcome, deletedAt }: Item): boolean => outcome === 'done' && deletedAt === null;
const lineOf = (item: Item): string[] => [item.id, ...ancestorIds(item)];

/** A waiver or a folder of its own may free it, which only its gates can tell. */
const mayBeFree = (item: Item, lacking: Item[]): boolean =>
  (workdirOf(item) ?? createdIn(item)) !== undefined ||
  [item, ...lacking].some((one) => waivedGates(one).includes('landed'));

/** Git is asked once, about the latest finishes that something waits for. */
export async function behindUnlanded(tx: Tx, top?: Item): Promise<{ item: Item; isSure: boolean }[]> {
  const { db, call, config } = tx;
  if (!bindsAny(config) || isAttested(call) || isRemoteCaller(call)) return [];
  const latest = await finishesAfter(db, 0, LATEST);
  const done = (await itemsAnywhere(db, [...new Set(latest.map(({ itemId }) => itemId))])).filter(isDone);
  const blockers = (await itemsAnywhere(db, [...new Set(done.flatMap(lineOf))])).filter(isDone).map(({ id }) => id);
  const waits = blockers.length ? await waitsOf(db, 'blocker', blockers) : [];
  const queued = (await itemsById(db, [...new Set(waits.map(({ blocked }) => blocked))])).filter(
    (item) =>
      item.role === 'queue' &&
      item.deletedAt === null &&
      item.unmet + item.held === 0 &&
      mustLand(config, item) &&
      (!top || lineOf(item).includes(top.id)),
  );
  const needs = new Map(queued.map(({ id }) => [id, [] as Item[]]));
  const under = new Map(blockers.map((id) => [id, done.filter((one) => lineOf(one).includes(id))]));
  for (const { blocker, blocked } of waits) needs.get(blocked)?.push(...(under.get(blocker) ?? []));
  const needed = new Set([...needs.values()].flat().map(({ id }) => id));
  const finishes = latest.filter(({ itemId }) => needed.has(itemId));
  if (finishes.length === 0) return [];
  const absences = await orFailure(async () => {
    const here = await snapshotOf(tx, callersCheckout(call));
    return here ? absencesOf(tx, here, finishes) : [];
  });
  if ('failure' in absences) return [];
  const absent = new Set(finishes.filter((_, at) => absences[at]).map(({ itemId }) => itemId));
  return queued.flatMap((item) => {
    const lacking = needs.get(item.id)?.filter(({ id }) => absent.has(id)) ?? [];
    return lacking.length ? { item, isSure: !mayBeFree(item, lacking) } : [];
  });
}
