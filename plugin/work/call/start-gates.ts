/** The gates that an item started with, against those that the config asks of it now. */

import type { Check, Config } from '../../rules/model/config.ts';
import type { Item, Role } from '../../rules/model/item.ts';
import type { Stateful } from '../../rules/model/state.ts';
import { finishWithout, pinOf, startConfigOf, startUnder } from '../../rules/model/state.ts';
import { checkDemands, withParticulars } from '../../rules/moves/check-demands.ts';
import type { DemandSet } from '../../rules/moves/demands.ts';
import { demandsOf, lostDemands, namedDemands, namesOf } from '../../rules/moves/demands.ts';
import { bindsAny } from '../../rules/policy/binding.ts';
import type { Policy } from '../../rules/policy/policy.ts';
import { inheritanceOf, isParent, mustLand, policyFor } from '../../rules/policy/policy.ts';
import type { Cause } from '../../rules/policy/route.ts';
import { clip } from '../../rules/text/text.ts';
import { ancestorsOf, everyItem } from '../../store/items/items.ts';
import type { Tx } from './call.ts';
import { keptConfig } from './kept-configs.ts';

const LONGEST_NAME = 200;

async function lostUnder(tx: Tx, item: Item, config: Config): Promise<string[]> {
  const fingerprint = startConfigOf(item);
  const then = fingerprint && fingerprint !== tx.call.loaded.fingerprint && (await keptConfig(tx.db, fingerprint));
  if (!then) return [];
  // A gate that the item answers for itself today is compared in that same place.
  const place = inheritanceOf(config, await ancestorsOf(tx.db, item));
  const had = policyFor({ ...then.config, roots: config.roots }, item, place);
  const has = policyFor(config, item, place);
  const particulars = ({ checks }: Policy): DemandSet => namedDemands(checks.flatMap(checkDemands));
  const landing = isParent(item) && bindsAny(then.config) && then.config.landing && !mustLand(config, item);
  return withParticulars(
    [...namesOf(lostDemands(demandsOf(had), demandsOf(has))), ...(landing ? ['landing'] : [])],
    namesOf(lostDemands(particulars(had), particulars(has))),
  ).map((gate) => clip(gate, LONGEST_NAME));
}

/** An item's state after a move: it takes the config when it first leaves the queue, and is compared with it when done. */
export async function withStartGates(tx: Tx, item: Item, next: Stateful, to: Role, cause: Cause): Promise<Stateful> {
  const { fingerprint, error } = tx.call.loaded;
  if (cause === 'cancel' || to === 'blocked') return next;
  if (to === 'terminal') return startConfigOf(item) ? finishWithout(next, await lostUnder(tx, item, tx.config)) : next;
  // An agent could otherwise shed a pin, or the mark, by giving up and starting again.
  if (to === 'queue')
    return item.outcome === 'done' || (cause === 'requeue' && tx.call.caller.person)
      ? startUnder(next, undefined)
      : next;
  if (startConfigOf(item) || error) return next;
  return startUnder(next, fingerprint === 'none' ? undefined : fingerprint);
}

/** The gates that an item has only because they are pinned. */
export async function pinnedGates(tx: Tx, item: Item): Promise<string[]> {
  const { pinned, ...config } = tx.config;
  return pinned?.(pinOf(item) ?? '') ? lostUnder(tx, item, config) : [];
}

/** The checks of the earlier configs that unfinished items are pinned to. They need trust like the file's. */
export async function pinnedChecks({ db, config: { pinned } }: Tx): Promise<Check[]> {
  if (!pinned) return [];
  const pins = new Set((await everyItem(db)).flatMap((item) => (item.role !== 'terminal' && pinOf(item)) || []));
  return [...pins].flatMap((fingerprint) => [...(pinned(fingerprint)?.checks.values() ?? [])]);
}
