import type { NoteRule } from '../model/config.ts';
import { rankOf } from '../model/item.ts';
import { unlessEmpty } from '../model/lists.ts';
import type { MissingNote, NoteFacts } from '../policy/notes.ts';
import { missingNotes, noteProblem } from '../policy/notes.ts';
import { afterWork } from '../policy/policy.ts';
import { some } from '../text/text.ts';
import type { Demand, Gate } from './gate.ts';

function demandsOfRule(rule: NoteRule): Demand[] {
  const { key, role, required, minLength, independent, mustInclude = [], independentOf = [] } = rule;
  const isMet = (facts: NoteFacts): boolean => !missingNotes(facts, 'terminal').some((note) => note.key === key);
  const part = (term: string, strength = 1): Demand => ({
    id: `notes:${JSON.stringify([key, term])}`,
    name: term ? `note ${key} (${term})` : `note ${key}`,
    strength,
    isMet,
  });
  const seats = independentOf.map((seat) => part(`independent of ${seat}`));
  // An optional verdict holds the item too, once it says "Fail".
  const verdict = rule.verdict ? [part('verdict')] : [];
  if (!required) return [...seats, ...verdict];
  return [
    part('', 3 - rankOf(role)),
    ...seats,
    ...(minLength ? [part('minLength', minLength)] : []),
    ...(independent ? [part('independent')] : []),
    ...verdict,
    ...mustInclude.map((phrase) => part(`must include ${phrase.toLowerCase()}`)),
  ];
}

const listed = (missing: MissingNote[]): string =>
  some(
    missing.map(({ key, problem }) => (problem ? `${key} (${problem})` : key)),
    20,
  );

export const notes: Gate<'notes', NoteFacts, MissingNote[]> = {
  id: 'notes',
  judge: (facts, { to, forward }) => forward && to !== 'blocked' && unlessEmpty(missingNotes(facts, to)),
  fields: (missing) => ({ missingNotes: missing }),
  waitingOn: (missing) => ({ notes: missing.map(({ key }) => key) }),
  forAgent: (missing) => [`Write the required notes with manage_notes: ${listed(missing)}.`],
  forPerson: (missing) => [{ kind: 'note', text: `notes to write: ${missing.map(({ key }) => key).join(', ')}` }],
  checklist: (facts) =>
    facts.policy.notes
      .filter(({ required }) => required)
      .map((rule) => {
        const note = facts.notes.find(({ key }) => key === rule.key);
        const problem = note && noteProblem(facts, rule, note);
        return {
          before: rule.role === 'queue' ? 'work' : rule.role === 'work' ? afterWork(facts.policy) : 'terminal',
          kind: 'note',
          name: rule.key,
          state: note && !problem ? 'met' : 'open',
          detail: note ? problem && `Not filled: ${problem}.` : 'Not written yet.',
          target: rule.key,
        };
      }),
  demands: (source) => (source.notes ?? []).flatMap(demandsOfRule),
  projectDemands: ({ independence }) => [
    independence === 'reject' && { id: 'notes:independence', name: 'independence: reject' },
  ],
};
