import type { Config } from '../../rules/model/config.ts';
import type { Inheritance, Item } from '../../rules/model/item.ts';
import { flowGates, type GateSet, gatesOf, isWritten, lostGates } from '../../rules/moves/gate-set.ts';
import { summaryProblem } from '../../rules/policy/filled.ts';
import { missingNotes } from '../../rules/policy/notes.ts';
import { flowsFor, inheritanceBelow, policyFor, pushedFor, withoutFlows } from '../../rules/policy/policy.ts';
import { ancestorsOf, descendantsOf, itemById } from '../../store/items/items.ts';
import type { Tx } from '../call/call.ts';
import { holdsAmong, inheritanceAt, noteFacts, policyAt } from './facts.ts';

interface Gated {
  item: Item;
  own: GateSet;
  /** Those of its own that no flow gave it, and that a parent therefore can't take over. */
  fixed: GateSet;
  /** The flow's gates that its parent passes for it. */
  deferred: GateSet;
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
    map.set(item.id, {
      item,
      own: gatesOf(policyFor(config, item, place)),
      fixed: gatesOf(policyFor(flowless, item, place)),
      deferred: place.covered ? flowGates(flowsFor(config, place.tags, place.root)) : new Map(),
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

export function gatesLost(before: Gated, after: Gated): string[] {
  const handedOn = (gate: string): boolean => !before.fixed.has(gate) && after.deferred.has(gate);
  const own = lostGates(before.own, after.own).filter((gate) => !handedOn(gate));
  const deferred = lostGates(before.deferred, new Map([...after.deferred, ...after.own]));
  return [...new Set([...own, ...deferred])];
}

async function unpassedGains(tx: Tx, before: Gated, after: Gated): Promise<string[]> {
  const gained = lostGates(after.own, before.own);
  if (gained.length === 0) return [];
  const facts = await noteFacts(tx, after.item);
  const missing = missingNotes(facts, 'terminal').map(({ key }) => `note ${key}`);
  if (summaryProblem(after.item.summary, facts.policy.summary)) missing.push('summary');
  const coveredBy =
    before.deferred.size && before.item.parentId ? await itemById(tx.db, before.item.parentId) : undefined;
  const passed = [
    ...(after.item.state.passed ?? []),
    ...(coveredBy?.state.passed ?? []).filter((gate) => before.deferred.has(gate)),
  ];
  return gained.filter((gate) =>
    isWritten(gate) ? missing.some((name) => gate === name || gate.startsWith(`${name} (`)) : !passed.includes(gate),
  );
}

/** The ancestors that hold an item back until a person approves their start. */
export async function unapprovedAbove(tx: Tx, item: Item): Promise<string[]> {
  // Cancelling an ancestor must not stand in for approving it.
  const asReopened = (one: Item): Item => (one.outcome === 'cancelled' ? { ...one, role: 'queue' } : one);
  const holds = holdsAmong(tx.config, (await ancestorsOf(tx.db, item)).map(asReopened));
  return holds.filter(({ reason }) => reason === 'approval').map(({ itemId }) => itemId);
}

/** A move may trade one start approval for another, but not for none. `heldBy` is from before the move. */
export async function escapeDoors(tx: Tx, item: Item, heldBy: string[]): Promise<string[]> {
  if (heldBy.length === 0 || item.outcome === 'done' || (await unapprovedAbove(tx, item)).length) return [];
  if (item.role === 'queue' && (await policyAt(tx, item)).approval.includes('start')) return [];
  return [`${item.id} would lose a gate (approval at start of ${heldBy.join(', ')})`];
}

/** A parent that has already ended will never pass the gates that a done child brings along unpassed. */
async function strandedGates({ db }: Tx, before: Gated, { item, deferred }: Gated): Promise<string[]> {
  const left = before.item.parentId;
  if (deferred.size === 0 || !item.parentId || item.parentId === left) return [];
  if ((await itemById(db, item.parentId)).role !== 'terminal') return [];
  const passed = [...(item.state.passed ?? []), ...((left && (await itemById(db, left)).state.passed) || [])];
  return [...before.deferred.keys()].filter((gate) => deferred.has(gate) && !passed.includes(gate));
}

/** The side doors between two states of the same items: a gate lost, or one gained by an item that is already done. */
export async function doorsBetween(tx: Tx, before: GateMap, after: GateMap): Promise<string[]> {
  const doors: string[] = [];
  for (const [id, then] of before) {
    const now = after.get(id);
    if (!now) continue;
    const fresh =
      then.item.role === 'queue' && !then.item.state.touched && (!then.pushed || then.pushed === now.pushed);
    const lost = gatesLost(then, now).filter((gate) => !(fresh && isWritten(gate)));
    if (now.item.outcome === 'done') lost.push(...(await strandedGates(tx, then, now)));
    if (lost.length) doors.push(`${id} would lose a gate (${lost.join(', ')})`);
    const gained = now.item.outcome === 'done' ? await unpassedGains(tx, then, now) : [];
    if (gained.length) doors.push(`${id} is done and would gain a gate that it has not passed (${gained.join(', ')})`);
  }
  return doors;
}
