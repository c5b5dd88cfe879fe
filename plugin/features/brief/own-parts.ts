import type { NoteRule, Phase, Seat } from '../../rules/model/config.ts';
import type { Item, Note } from '../../rules/model/item.ts';
import { rejectionOf } from '../../rules/model/state.ts';
import { announcements } from '../../rules/moves/explain.ts';
import { lengthTerms } from '../../rules/policy/filled.ts';
import { type NoteFacts, noteProblem } from '../../rules/policy/notes.ts';
import { evidenceOf } from '../../store/history/evidence.ts';
import type { Db } from '../../store/sql/db.ts';
import type { Fetch, Part, Reference } from './part.ts';

/** As much of a failed run's end as `get_context` shows. */
const OUTPUT = 1500;

const lines = (...parts: unknown[]): string => parts.filter(Boolean).join('\n');

export const itemFetch = (itemId: string): Fetch => ({ tool: 'query_items', args: { operation: 'get', itemId } });

export const notePart = (note: Note, owner: string, kind: Reference): Part => ({
  source: `${owner}note ${note.key}`,
  text: note.body.trim(),
  fetch: { tool: 'query_notes', args: { operation: 'get', noteId: note.id } },
  kind,
});

export const taskPart = ({ id, title, description, summary }: Item): Part => ({
  source: 'task',
  text: lines(title, description, summary && `Summary: ${summary}`),
  fetch: itemFetch(id),
  weight: 4,
});

function demand(rule: NoteRule): string {
  const terms = [
    rule.role,
    rule.required ? 'required' : 'optional',
    ...lengthTerms(rule),
    rule.mustInclude?.length && `must include ${rule.mustInclude.join(' and ')}`,
    rule.independent && 'not by whoever did the work',
    rule.verdict && 'opens with Pass or Fail',
    rule.seat && `seat ${rule.seat}`,
    rule.skill && `use skill ${rule.skill}`,
  ];
  const advice = [rule.description, rule.guidance].filter(Boolean).join(' ').trim();
  return `${rule.key} (${terms.filter(Boolean).join(', ')})${advice && `: ${advice}`}`;
}

/** The notes still to write up to the end of `phase`, and the other gates. */
export function gateParts(facts: NoteFacts, phase: Phase, seat?: Seat): Part[] {
  const { item, policy, notes } = facts;
  const fetch = { tool: 'query_items', args: { operation: 'schema', itemId: item.id } };
  const kind = { source: 'notes to write and gates', fetch };
  const open = policy.notes.filter((rule) => {
    const note = notes.find(({ key }) => key === rule.key);
    const due = rule.role === phase || (!seat && rule.role === 'queue' && item.role === 'queue');
    const mine = !seat || !rule.seat || rule.seat === seat.name;
    return due && mine && (!note || noteProblem(facts, rule, note) !== undefined);
  });
  return [
    { source: 'notes to write', text: lines(...open.map(demand)), fetch, kind, weight: 3 },
    { source: 'gates', text: lines(...announcements(policy)), fetch, kind },
  ];
}

/** Why it came back: a person's rejection, and each check whose last run did not pass. */
export async function setbackParts(db: Db, item: Item): Promise<Part[]> {
  const [id, rejection] = [item.id, rejectionOf(item)];
  const fetch = { tool: 'get_context', args: { itemId: id } };
  const kind = { source: 'failures', fetch };
  const failed = (await evidenceOf(db, id)).filter(({ status }) => status !== 'passed');
  return [
    ...(rejection ? [{ source: `rejection by ${rejection.by}`, text: rejection.reason || 'No reason given.' }] : []),
    ...failed.map(({ name, status, output }) => ({
      source: `check ${name}: ${status}`,
      text: output.slice(-OUTPUT).toWellFormed().trim() || 'No output.',
    })),
  ].map((part) => ({ ...part, fetch, kind }));
}
