import type { Demands, Flow, NoteRule, SummaryLimits } from '../model/config.ts';
import { rankOf } from '../model/item.ts';
import type { Policy } from '../policy/policy.ts';

/** Gates by name, each with a strength that is greater where the gate is harder to pass. */
export type GateSet = Map<string, number>;

function noteGates(rule: NoteRule): [string, number][] {
  const name = `note ${rule.key}`;
  const seats = (rule.independentOf ?? []).map((seat): [string, number] => [`${name} (independent of ${seat})`, 1]);
  if (!rule.required) return seats;
  const gates: [string, number][] = [[name, 3 - rankOf(rule.role)], ...seats];
  if (rule.minLength) gates.push([`${name} (minLength)`, rule.minLength]);
  if (rule.independent) gates.push([`${name} (independent)`, 1]);
  for (const phrase of rule.mustInclude ?? []) gates.push([`${name} (must include ${phrase.toLowerCase()})`, 1]);
  return gates;
}

type Source = Pick<Demands, 'checks' | 'approval'> &
  Partial<Pick<Policy, 'notes' | 'resources'>> & { summary?: SummaryLimits };

export function gatesFrom({ notes = [], checks, approval, summary, resources = [] }: Source): GateSet {
  const gates: GateSet = new Map(notes.flatMap(noteGates));
  for (const name of checks) gates.set(`check ${name}`, 1);
  for (const point of approval) gates.set(`approval at ${point}`, 1);
  for (const { key, mode } of resources) if (mode === 'exclusive') gates.set(`resource ${key}`, 1);
  if (summary?.minLength) gates.set('summary (minLength)', summary.minLength);
  if (summary?.maxLength) gates.set('summary (maxLength)', -summary.maxLength);
  return gates;
}

export const gatesOf = (policy: Policy): GateSet =>
  gatesFrom({ ...policy, checks: policy.checks.map(({ name }) => name) });

export const flowGates = (flows: Flow[]): GateSet => new Map(flows.flatMap((flow) => [...gatesFrom(flow)]));

/** The gates of `before` that `after` lacks or has weakened. */
export function lostGates(before: GateSet, after: GateSet): string[] {
  const lost = [...before]
    .filter(([name, strength]) => (after.get(name) ?? -Infinity) < strength)
    .map(([name]) => name);
  // A note that is gone takes its content rules along; naming them too would only be noise.
  return lost.filter((name) => !lost.some((whole) => name.startsWith(`${whole} (`)));
}

/** Gates that are passed by writing, as opposed to checks, approvals and leases. */
export const isWritten = (gate: string): boolean => gate.startsWith('note ') || gate.startsWith('summary ');
