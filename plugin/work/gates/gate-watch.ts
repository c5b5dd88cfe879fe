import { holdsAmong, unapprovedAmong } from '../../rules/gates/ancestors.ts';
import type { Demand } from '../../rules/gates/gate.ts';
import type { Config } from '../../rules/model/config.ts';
import type { Item } from '../../rules/model/item.ts';
import type { Inheritance } from '../../rules/model/state.ts';
import { isTouched, passedDemands } from '../../rules/model/state.ts';
import type { DemandSet } from '../../rules/moves/demands.ts';
import { demandsFrom, demandsOf, lostDemands, namesOf } from '../../rules/moves/demands.ts';
import { flowsFor, inheritanceBelow, policyFor, pushedFor, withoutFlows } from '../../rules/policy/policy.ts';
import { ancestorsOf, descendantsOf, itemById } from '../../store/items/items.ts';
import type { Tx } from '../call/call.ts';
import { inheritanceAt, noteFacts, policyAt } from './facts.ts';

interface Gated {
  item: Item;
  own: DemandSet;
  /** Those of its own that no flow gave it, and that a parent therefore can't take over. */
  fixed: DemandSet;
  /** The flow's gates that its parent passes for it. */
  deferred: DemandSet;
  /** The checks that a `test-first` parent runs for it. */
  later: DemandSet;
  /** Its root's own config. Not even a fresh item may shed a gate by leaving that. */
  pushed?: Config;
}

export type GateMap = Map<string, Gated>;

/** The gates of the first item, given what it inherits, and of the rest, each of which comes after its parent. */
export function mapGates(config: Config, items: Item[], inherited: Inheritance): GateMap {
  const flowless = withoutFlows(config);
  const below = new Map<string | null, Inheritance>();
  const map: GateMap = new Map();
  for (const item of items) {
    const place = below.get(item.parentId) ?? inherited;
    below.set(item.id, inheritanceBelow(config, item, place));
    const policy = policyFor(config, item, place);
    map.set(item.id, {
      item,
      own: demandsOf(policy),
      later: demandsFrom({ checks: policy.deferredChecks.map(({ name }) => name), approval: [] }),
      fixed: demandsOf(policyFor(flowless, item, place)),
      deferred: place.covered ? demandsFrom(...flowsFor(config, place.tags, place.root)) : new Map(),
      pushed: pushedFor(config, item, place),
    });
  }
  return map;
}

export async function gatesUnder(tx: Tx, id: string, withDescendants: boolean): Promise<GateMap> {
  const item = await itemById(tx.db, id);
  const below = withDescendants && item.children > 0 ? await descendantsOf(tx.db, item) : [];
  return mapGates(tx.config, [item, ...below], await inheritanceAt(tx, item));
}

export function gatesLost(before: Gated, after: Gated): Demand[] {
  const handedOn = ({ id }: Demand): boolean => !before.fixed.has(id) && after.deferred.has(id);
  const own = lostDemands(before.own, after.own).filter((demand) => !handedOn(demand));
  const deferred = lostDemands(before.deferred, new Map([...after.deferred, ...after.own]));
  const later = lostDemands(before.later, new Map([...after.later, ...after.own, ...after.deferred]));
  return [...new Map([...own, ...deferred, ...later].map((demand) => [demand.id, demand])).values()];
}

async function unpassedGains(tx: Tx, before: Gated, after: Gated): Promise<Demand[]> {
  const gained = lostDemands(after.own, before.own);
  if (gained.length === 0) return [];
  const facts = await noteFacts(tx, after.item);
  const { parentId } = before.item;
  const byParent = before.deferred.size && parentId ? passedDemands(await itemById(tx.db, parentId)) : [];
  const passed = [...passedDemands(after.item), ...byParent.filter((id) => before.deferred.has(id))];
  return gained.filter(({ id, isMet }) => !(isMet ? isMet(facts) : passed.includes(id)));
}

/** The ancestors that hold an item back until a person approves their start. */
export async function unapprovedAbove(tx: Tx, item: Item): Promise<string[]> {
  // Cancelling an ancestor must not stand in for approving it.
  const asReopened = (one: Item): Item => (one.outcome === 'cancelled' ? { ...one, role: 'queue' } : one);
  const holds = holdsAmong(tx.config, (await ancestorsOf(tx.db, item)).map(asReopened));
  return unapprovedAmong(holds).map(({ id }) => id);
}

/** A move may trade one start approval for another, but not for none. `heldBy` is from before the move. */
export async function escapeDoors(tx: Tx, item: Item, heldBy: string[]): Promise<string[]> {
  if (heldBy.length === 0 || item.outcome === 'done' || (await unapprovedAbove(tx, item)).length) return [];
  if (item.role === 'queue' && (await policyAt(tx, item)).approval.includes('start')) return [];
  return [`${item.id} would lose a gate (approval at start of ${heldBy.join(', ')})`];
}

/** A parent that has already ended will never pass the gates that a done child brings along unpassed. */
async function strandedGates({ db }: Tx, before: Gated, { item, deferred }: Gated): Promise<Demand[]> {
  const left = before.item.parentId;
  if (deferred.size === 0 || !item.parentId || item.parentId === left) return [];
  if ((await itemById(db, item.parentId)).role !== 'terminal') return [];
  const passed = [...passedDemands(item), ...(left ? passedDemands(await itemById(db, left)) : [])];
  return [...before.deferred.values()].filter(({ id }) => deferred.has(id) && !passed.includes(id));
}

/** The side doors between two states of the same items: a gate lost, or one gained by an item that is already done. */
export async function doorsBetween(tx: Tx, before: GateMap, after: GateMap): Promise<string[]> {
  const doors: string[] = [];
  for (const [id, then] of before) {
    const now = after.get(id);
    if (!now) continue;
    const fresh = then.item.role === 'queue' && !isTouched(then.item) && (!then.pushed || then.pushed === now.pushed);
    const lost = gatesLost(then, now).filter(({ id: gate, isMet }) => !(fresh && (isMet || now.later.has(gate))));
    if (now.item.outcome === 'done') lost.push(...(await strandedGates(tx, then, now)));
    if (lost.length) doors.push(`${id} would lose a gate (${namesOf(lost).join(', ')})`);
    const gained = now.item.outcome === 'done' ? await unpassedGains(tx, then, now) : [];
    if (gained.length)
      doors.push(`${id} is done and would gain a gate that it has not passed (${namesOf(gained).join(', ')})`);
  }
  return doors;
}
