import type { NoteRule, Phase, Seat } from '../../rules/model/config.ts';
import type { Item, Note } from '../../rules/model/item.ts';
import { announcements } from '../../rules/moves/explain.ts';
import { titleInPlan } from '../../rules/plans/plan-id.ts';
import { lengthTerms } from '../../rules/policy/filled.ts';
import { type NoteFacts, noteProblem } from '../../rules/policy/notes.ts';
import { some } from '../../rules/text/text.ts';
import type { Tx } from '../../work/call/call.ts';
import { changeOf } from '../../work/standing/item-change.ts';
import type { Fetch, Part, Reference } from './part.ts';

const lines = (...parts: unknown[]): string => parts.filter(Boolean).join('\n');

export const itemFetch = (itemId: string): Fetch => ({ tool: 'query_items', args: { operation: 'get', itemId } });

export const notePart = (note: Note, owner: string, kind: Reference): Part => ({
  source: `${owner}note ${note.key}`,
  text: note.body.trim(),
  fetch: { tool: 'query_notes', args: { operation: 'get', noteId: note.id } },
  kind,
});

export const taskPart = ({ id, title, description, summary, tags, metadata }: Item): Part => ({
  source: 'task',
  text: lines(
    titleInPlan({ title, metadata }),
    tags.length && `Tags: ${some(tags, 20)}`,
    description,
    summary && `Summary: ${summary}`,
  ),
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
    rule.verdict && 'open with Pass or Fail',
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

/** What a reviewer is to judge, and how to read it. */
export async function changePart(tx: Tx, item: Item): Promise<Part[]> {
  const { change, unbound } = await changeOf(tx, item);
  if (!change) return unbound ? [{ source: 'its change', text: unbound, fetch: itemFetch(item.id) }] : [];
  const { workdir, branch, files } = change;
  const text = lines(
    `To read it, run: ${tx.call.command('diff', item.id)}`,
    `It is in ${workdir}${branch ? `, on ${branch}` : ''}: ${
      some(
        files.map(({ path }) => path),
        30,
      ) || 'no file has changed'
    }.`,
  );
  return [{ source: 'its change', text, fetch: itemFetch(item.id), weight: 2 }];
}
