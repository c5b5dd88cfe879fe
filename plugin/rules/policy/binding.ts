/** Which items have their verdicts bound to their change. The others cost no call to git. */

import type { Config, Demands, NoteRule } from '../model/config.ts';
import type { Item } from '../model/item.ts';
import type { Policy } from './policy.ts';
import { inheritanceBelow, policyFor, TOP_LEVEL } from './policy.ts';

const asksForVerdict = ({
  checks,
  approval,
  notes = [],
}: Pick<Policy | Demands, 'checks' | 'approval'> & { notes?: NoteRule[] }): boolean =>
  checks.length + approval.length > 0 || notes.some(({ independent, verdict }) => independent || verdict);

const known = new WeakMap<Config, boolean>();

/** Whether the config binds any item at all. */
export function bindsAny(config: Config): boolean {
  const { schemas, traits, flows, confirmCascades, roots } = config;
  const binds =
    known.get(config) ??
    (confirmCascades ||
      config.pinned !== undefined ||
      [...flows.values()].some(({ confirm }) => confirm) ||
      [...schemas.values(), ...traits.values(), ...flows.values()].some(asksForVerdict) ||
      [...(roots?.values() ?? [])].some(bindsAny));
  known.set(config, binds);
  return binds;
}

/** It has a check, an approval or a review that judges it, of its own or through an ancestor. */
export function isBound(config: Config, policy: Policy, ancestors: Item[]): boolean {
  if (
    asksForVerdict(policy) ||
    policy.deferredChecks.length ||
    ancestors.some(({ requiresVerification }) => requiresVerification)
  )
    return true;
  let inherited = TOP_LEVEL;
  for (const ancestor of bindsAny(config) ? ancestors : []) {
    if (asksForVerdict(policyFor(config, ancestor, inherited))) return true;
    inherited = inheritanceBelow(config, ancestor, inherited);
  }
  return false;
}
