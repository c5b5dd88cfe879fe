import type { Config } from '../model/config.ts';
import { type GateSet, gatesFrom } from './gate-set.ts';

export const ATTRIBUTION = 'required attribution';
export const PROOFS = 'degraded_mode_policy: reject';

/** Every gate that a config defines, named with its place, so that two configs can be compared. */
export function configGates(config: Config): GateSet {
  const gates: GateSet = new Map();
  const add = (place: string, found: Iterable<[string, number]>): void => {
    for (const [name, strength] of found) gates.set(`${place}: ${name}`, strength);
  };
  for (const [name, trait] of config.traits) add(`trait ${name}`, gatesFrom(trait));
  for (const [name, schema] of config.schemas) {
    const sources = [schema, ...schema.defaultTraits.flatMap((trait) => config.traits.get(trait) ?? [])];
    // The first rule for a key replaces the later ones whole, even where it asks for less.
    const rules = sources.flatMap(({ notes }) => notes);
    const notes = rules.filter((rule) => rule === rules.find(({ key }) => key === rule.key));
    for (const source of sources.reverse()) add(`schema ${name}`, gatesFrom({ ...source, notes }));
  }
  for (const [name, flow] of config.flows) {
    const own = gatesFrom(flow);
    if (flow.confirm) own.set('cascade confirm', 1);
    if (own.size && flow.everyItem) own.set('every_item', 1);
    if (own.size) for (const tag of flow.tags) own.set(`tag ${tag}`, 1);
    add(`flow ${name}`, own);
  }
  for (const { name, run, cwd } of config.checks.values()) add(`check ${name}`, [[`\`${run}\` in ${cwd}`, 1]]);
  if (config.confirmCascades) gates.set('cascade: confirm', 1);
  if (config.actors.required) gates.set(ATTRIBUTION, 1);
  if (config.actors.degradedModePolicy === 'reject') gates.set(PROOFS, 1);
  if (config.independence === 'reject') gates.set('independence: reject', 1);
  if (config.budget.starts !== undefined) gates.set('budget.starts', -config.budget.starts);
  if (!config.hooksOff.has('guard')) gates.set('hook guard', 1);
  if (!config.hooksOff.has('stamp-origin')) gates.set('hook stamp-origin', 1);
  return gates;
}
