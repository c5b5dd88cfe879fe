import type { Actor } from '../model/actor.ts';
import { ANSWER_NOTE } from '../model/changed-tests.ts';
import type { Config, NoteRule } from '../model/config.ts';
import { type Item, type Note, rankOf, type Threshold } from '../model/item.ts';
import { contributionsTo, roundOf } from '../model/state.ts';
import { some } from '../text/text.ts';
import { bodyProblem } from './filled.ts';
import type { Policy } from './policy.ts';
import { isVerdict, verdictIn, verdictProblem } from './verdict.ts';

export interface NoteFacts {
  item: Item;
  policy: Policy;
  notes: Note[];
  independence: Config['independence'];
  /** Whoever worked on an item under this one. */
  workersBelow?: Actor[];
  /** By a note's id, the files that have changed since it judged them. */
  lapsedNotes?: Map<string, string[]>;
}

export interface MissingNote {
  key: string;
  role: string;
  problem?: string;
  description?: string;
  guidance?: string;
  skill?: string;
  seat?: string;
}

interface Violation {
  key: string;
  seat?: string;
  constraint: 'same_actor' | 'missing_actor';
  conflictingSeat?: string;
}

/** Where the host vouched for `other`, a typed id proves nothing: the host must vouch for a different agent. */
function mayBeSame(author: Actor, other: Actor): boolean {
  if (author.id === other.id) return true;
  if (other.session === undefined) return false;
  return author.session === undefined || (author.session === other.session && author.agent === other.agent);
}

/** Whoever started an item or wrote a work note on it. The author of a note that `excuses` is a reviewer. */
export function workersOn(item: Item, policy: Policy, excuses = (rule: NoteRule) => rule.independent): Actor[] {
  const reviews = new Set([ANSWER_NOTE, ...policy.notes.filter(excuses).map(({ key }) => key)]);
  return contributionsTo(item)
    .filter(({ note, role }) => note === undefined || (role === 'work' && !reviews.has(note)))
    .map(({ by }) => by);
}

export function independenceProblem(
  { item, policy, workersBelow = [] }: NoteFacts,
  rule: NoteRule,
  note: Note,
): string | undefined {
  const { author } = note;
  if (!author) return 'it must be written by a named actor who did not do the work';
  const excuses = (other: NoteRule) => other.independent && (rule.independentByPush || !other.independentByPush);
  if ([...workersOn(item, policy, excuses), ...workersBelow].some((worker) => mayBeSame(author, worker))) {
    return 'its author did the work, or the host did not show it to be another agent; have another agent write it';
  }
  const duringReview = note.writtenIn === 'review' || note.writtenIn === 'terminal';
  return rule.role === 'review' && !duringReview ? 'it must be written while the item is in review' : undefined;
}

/** A note of one of the seats that `rule` must be independent of, which anybody may have written. */
function unsignedRule({ policy, notes }: NoteFacts, rule: NoteRule): NoteRule | undefined {
  return policy.notes.find(
    (other) =>
      rule.independentOf?.includes(other.seat ?? '') &&
      notes.some(({ key, body, author }) => key === other.key && body && !author),
  );
}

function seatViolation(facts: NoteFacts, rule: NoteRule, note: Note): Violation | undefined {
  const { item, policy } = facts;
  if (!rule.independentOf?.length) return undefined;
  const { key, seat } = rule;
  const { author } = note;
  if (!author) return { key, seat, constraint: 'missing_actor' };
  const seatOf = (noteKey?: string): string | undefined => policy.notes.find((other) => other.key === noteKey)?.seat;
  const clash = contributionsTo(item).find(
    (contribution) =>
      contribution.note !== key &&
      rule.independentOf?.includes(seatOf(contribution.note) ?? '') &&
      mayBeSame(author, contribution.by),
  );
  if (clash) return { key, seat, constraint: 'same_actor', conflictingSeat: seatOf(clash.note) };
  const unsigned = unsignedRule(facts, rule);
  return unsigned && { key, seat, constraint: 'missing_actor', conflictingSeat: unsigned.seat };
}

export function violations(facts: NoteFacts): Violation[] {
  if (facts.independence === 'off') return [];
  return facts.policy.notes.flatMap((rule) => {
    const note = facts.notes.find(({ key }) => key === rule.key);
    return (note?.body && seatViolation(facts, rule, note)) || [];
  });
}

/** Why a note that exists is not filled; nothing if it is. */
export function noteProblem(facts: NoteFacts, rule: NoteRule, note: Note): string | undefined {
  const problem = bodyProblem(note.body, rule);
  if (problem) return problem;
  if (rule.role === 'review' && note.round !== roundOf(facts.item)) {
    return 'it is from before the item was reworked or reopened; write it afresh';
  }
  const violation = facts.independence === 'reject' && seatViolation(facts, rule, note);
  if (violation && violation.constraint === 'missing_actor' && note.author) {
    const key = unsignedRule(facts, rule)?.key;
    return `it must be independent of ${key}, which names no author; have its author write ${key} again with an actor`;
  }
  if (violation) return `it needs a named author who wrote no note for ${rule.independentOf?.join(' or ')}`;
  const changed = facts.lapsedNotes?.get(note.id);
  return (
    (rule.independent ? independenceProblem(facts, rule, note) : undefined) ??
    verdictProblem(note.body, rule) ??
    (changed &&
      `the code has changed since it was written, in ${some(changed, 20)}; have those reviewed, and the note written again`)
  );
}

/** The required notes that are not filled, of the phases that come before `target`. */
export function missingNotes(facts: NoteFacts, target: Threshold): MissingNote[] {
  return facts.policy.notes.flatMap((rule) => {
    if (rankOf(rule.role) >= rankOf(target)) return [];
    const note = facts.notes.find(({ key }) => key === rule.key);
    const breaksIndependence = facts.independence === 'reject' && note?.body && seatViolation(facts, rule, note);
    const hasFailed = note && isVerdict(rule) && verdictIn(note.body) === 'fail';
    if (!rule.required && !breaksIndependence && !(rule.verdict && hasFailed)) return [];
    const problem = note && noteProblem(facts, rule, note);
    if (note && !problem) return [];
    const { key, role, description, guidance, skill, seat } = rule;
    return { key, role, problem, description, guidance, skill, seat };
  });
}
