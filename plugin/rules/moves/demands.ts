/** What the config asks, as sets that can be compared. */

import type { Demand, Demander } from '../gates/gate.ts';
import { present } from '../gates/gate.ts';
import { GATES } from '../gates/list.ts';
import type { Policy } from '../policy/policy.ts';
/** By id. */
export type DemandSet = Map<string, Demand>;

const setOf = (demands: Demand[]): DemandSet => new Map(demands.map((demand) => [demand.id, demand]));

export const demandsFrom = (...sources: Demander[]): DemandSet =>
  setOf(sources.flatMap((source) => GATES.flatMap((gate) => present(gate.demands?.(source)))));

export const demandsOf = (policy: Policy): DemandSet =>
  demandsFrom({ ...policy, checks: policy.checks.map(({ name }) => name) });

/** For demands that have no life outside their words, such as those of a config that is gone. */
export const namedDemands = (named: [name: string, strength?: number][]): DemandSet =>
  setOf(named.map(([name, strength]) => ({ id: name, name, strength })));

export const namesOf = (demands: Iterable<Demand>): string[] => [...demands].map(({ name }) => name);

/** The demands of `before` that `after` lacks or has weakened. */
export function lostDemands(before: DemandSet, after: DemandSet): Demand[] {
  const lost = [...before.values()].filter(
    ({ id, strength = 1 }) => !after.has(id) || (after.get(id)?.strength ?? 1) < strength,
  );
  // A note that is gone takes its content rules along; naming them too would only be noise.
  return lost.filter(({ name }) => !lost.some((whole) => name.startsWith(`${whole.name} (`)));
}
