import type { Demand } from '../gates/gate.ts';
import { present } from '../gates/gate.ts';
import { GATES } from '../gates/list.ts';
import type { Config } from '../model/config.ts';
import type { DemandSet } from './demands.ts';
import { demandsFrom, namedDemands } from './demands.ts';

export const ATTRIBUTION = 'required attribution';
export const PROOFS = 'degraded_mode_policy: reject';

/** Every gate that a config defines, named with its place, so that two configs can be compared. */
export function configGates(config: Config): DemandSet {
  const named: [string, number?][] = [];
  const add = (place: string, found: Iterable<Pick<Demand, 'name' | 'strength'>>): void => {
    for (const { name, strength } of found) named.push([place + name, strength]);
  };
  for (const [name, trait] of config.traits) add(`trait ${name}: `, demandsFrom(trait).values());
  for (const [name, schema] of config.schemas) {
    const sources = [schema, ...schema.defaultTraits.flatMap((trait) => config.traits.get(trait) ?? [])];
    // The first rule for a key replaces the later ones whole, even where it asks for less.
    const rules = sources.flatMap(({ notes }) => notes);
    const notes = rules.filter((rule) => rule === rules.find(({ key }) => key === rule.key));
    for (const source of sources.reverse()) add(`schema ${name}: `, demandsFrom({ ...source, notes }).values());
  }
  for (const [name, flow] of config.flows) {
    const own = [...demandsFrom(flow).values(), ...(flow.confirm ? [{ name: 'cascade confirm' }] : [])];
    const reach = [...(flow.everyItem ? ['every_item'] : []), ...flow.tags.map((tag) => `tag ${tag}`)];
    if (own.length) add(`flow ${name}: `, [...own, ...reach.map((term) => ({ name: term }))]);
  }
  for (const gate of GATES) add('', present(gate.projectDemands?.(config)));
  if (config.pinGates) named.push(['pin_gates']);
  if (config.actors.required) named.push([ATTRIBUTION]);
  if (config.actors.degradedModePolicy === 'reject') named.push([PROOFS]);
  for (const hook of ['guard', 'stamp-origin']) if (!config.hooksOff.has(hook)) named.push([`hook ${hook}`]);
  return namedDemands(named);
}
