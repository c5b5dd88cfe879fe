import type { Config, NoteRule } from '../../rules/model/config.ts';
import { phaseOf } from '../../rules/model/item.ts';
import { groupBy, unlessEmpty } from '../../rules/model/lists.ts';
import { type NoteFacts, noteProblem, violations } from '../../rules/policy/notes.ts';
import { dispatchFor } from '../../rules/policy/policy.ts';

export const expectedNotes = (rules: NoteRule[], written: { key: string }[]): object[] =>
  rules.map(({ key, role, required, seat }) => ({
    key,
    role,
    required,
    seat,
    exists: written.some((note) => note.key === key),
  }));

export function isFilled(facts: NoteFacts, rule: NoteRule): boolean {
  const note = facts.notes.find(({ key }) => key === rule.key);
  return note !== undefined && noteProblem(facts, rule, note) === undefined;
}

interface PhaseNotes {
  open: NoteRule[];
  noteProgress?: { filled: number; remaining: number; total: number };
}

/** How far the required notes of the item's present phase have come. */
export function phaseNotes(facts: NoteFacts): PhaseNotes {
  const phase = phaseOf(facts.item);
  if (phase === 'terminal' || facts.policy.notes.length === 0) return { open: [] };
  const required = facts.policy.notes.filter((rule) => rule.required && rule.role === phase);
  const open = required.filter((rule) => !isFilled(facts, rule));
  return {
    open,
    noteProgress: { filled: required.length - open.length, remaining: open.length, total: required.length },
  };
}

/** What to write next in the item's present phase, and who should. */
export function phaseGuide(config: Config, facts: NoteFacts): Record<string, unknown> {
  const { item, policy } = facts;
  const phase = phaseOf(item);
  const { open, noteProgress } = phaseNotes(facts);
  const seats = unlessEmpty(policy.seats.filter((seat) => seat.phase === phase));
  const bySeat = [...groupBy(open, (rule) => rule.seat ?? 'unowned')].map(([seat, rules]) => [
    seat,
    rules.map(({ key }) => key),
  ]);
  return {
    guidanceKey: open[0]?.key,
    skillPointer: open[0]?.skill,
    noteProgress,
    dispatch: phase === 'terminal' ? undefined : dispatchFor(config, item, policy, phase),
    seats,
    missingBySeat: policy.seats.length && phase !== 'terminal' ? Object.fromEntries(bySeat) : undefined,
    violations: unlessEmpty(violations(facts)),
  };
}
