import { ANSWER_NOTE } from '../../rules/model/changed-tests.ts';
import type { Phase } from '../../rules/model/config.ts';
import { type Item, type Note, phaseOf, type Threshold } from '../../rules/model/item.ts';
import { contribute, lapseApprovals, roundOf, unchanged } from '../../rules/model/state.ts';
import { bodyProblem } from '../../rules/policy/filled.ts';
import { missingNotes, type NoteFacts, noteProblem } from '../../rules/policy/notes.ts';
import { isVerdict } from '../../rules/policy/verdict.ts';
import { invalid } from '../../rules/text/fault.ts';
import { LIMITS } from '../../rules/text/limits.ts';
import { nearest } from '../../rules/text/nearest.ts';
import { characters, isoTime } from '../../rules/text/text.ts';
import { newRowId, removeNote, saveNote } from '../../store/items/notes.ts';
import { updateItem } from '../../store/items/writes.ts';
import type { Tx } from '../call/call.ts';
import { requireSoundConfig } from '../call/call.ts';
import { record } from '../call/journal.ts';
import { bindVerdict } from '../changes/verdicts.ts';
import { noteFacts, whereaboutsOf } from '../gates/facts.ts';
import { guardDoors, readOnlyDoor } from '../gates/side-doors.ts';

export interface NoteDraft {
  key: string;
  role?: Phase;
  /** Left out, it makes an empty note, but never empties one. */
  body?: string;
  append?: boolean;
}

/** The gates of the phases before this one are behind the item. A cancelled item has passed none. */
const passedUpTo = (item: Item): Threshold => (item.outcome === 'cancelled' ? 'queue' : phaseOf(item));

function undoneGates(before: NoteFacts, after: NoteFacts): string[] {
  const target = passedUpTo(before.item);
  const missingBefore = new Set(missingNotes(before, target).map(({ key }) => key));
  return missingNotes(after, target)
    .filter(({ key }) => !missingBefore.has(key))
    .map(
      ({ key, problem }) =>
        `${before.item.id} has passed the gate of its note ${key}, which would no longer be filled (${problem ?? 'deleted'})`,
    );
}

/** With a broken config nobody knows which notes were required, so none that may have been is let go. */
function protectWhileBroken(tx: Tx, item: Item, old: Note | undefined, body: string): void {
  if (!tx.call.loaded.error || !old || passedUpTo(item) === 'queue') return;
  const emptied = bodyProblem(body, { key: old.key, role: old.role, required: true });
  if (emptied || item.outcome === 'done') requireSoundConfig(tx, `Changing the note ${old.key}`);
}

function appended(old: Note | undefined, body: string, now: number): string {
  return `${old?.body ? `${old.body}\n\n` : ''}### ${isoTime(now).slice(0, 16).replace('T', ' ')} UTC\n${body}`;
}

function warningFor(facts: NoteFacts, note: Note, overLength: string | undefined): string | undefined {
  const rule = facts.policy.notes.find(({ key }) => key === note.key);
  if (rule) {
    const problem = rule.required && noteProblem(facts, rule, note);
    return [overLength, problem && `Saved, but not yet filled: ${problem}.`].filter(Boolean).join(' ') || undefined;
  }
  if (note.key === ANSWER_NOTE) return undefined;
  const meant = nearest(
    note.key,
    facts.policy.notes.map(({ key }) => key),
  );
  return meant && `Saved, but the schema has no note "${note.key}". Did you mean "${meant}"?`;
}

export async function writeNote(
  tx: Tx,
  item: Item,
  draft: NoteDraft,
): Promise<{ note: Note; warning?: string; facts: NoteFacts }> {
  const { db, actor } = tx;
  const { key } = draft;
  const before = await noteFacts(tx, { ...item });
  const rule = before.policy.notes.find((other) => other.key === key);
  const old = before.notes.find((other) => other.key === key);
  const phase = phaseOf(item);
  const role = draft.role ?? rule?.role ?? old?.role ?? (phase === 'terminal' ? 'review' : phase);
  if (draft.append && !draft.body) throw invalid(`There is nothing to append to the note ${key}. Give a body.`);
  if (draft.body === undefined && old?.body)
    throw invalid(`The note ${key} has text, which would be lost. Give a body, or "" to empty it.`);
  const given = draft.body ?? '';
  const body = draft.append ? appended(old, given, db.now) : given;
  if (Buffer.byteLength(body) > LIMITS.body)
    throw invalid(`The note ${key} would pass the limit of 256 KiB. Split it, or link to a file.`);
  const length = characters(body);
  const overLength =
    rule?.maxLength && length > rule.maxLength
      ? `The note ${key} has ${length} characters; its maxLength is ${rule.maxLength}.`
      : undefined;
  if (overLength && tx.config.noteLimits === 'reject') {
    const details = { code: 'NOTE_BODY_TOO_LONG', key, maxLength: rule?.maxLength, actualLength: length };
    throw Object.assign(invalid(`${overLength} Shorten it.`), { details });
  }
  protectWhileBroken(tx, item, old, body);

  const written = {
    id: old?.id ?? newRowId(),
    itemId: item.id,
    key,
    role,
    body,
    author: actor ?? null,
    writtenIn: phase,
    round: roundOf(item),
    createdAt: old?.createdAt ?? db.now,
    modifiedAt: db.now,
  };
  const note = await saveNote(db, written, draft.append ? old?.body.length : 0);
  const lapsed = body === old?.body ? unchanged(item) : lapseApprovals(item);
  await updateItem(db, item, body ? contribute(lapsed, actor, { note: key, role }) : lapsed);

  if ((key === ANSWER_NOTE || (rule && isVerdict(rule))) && body && item.role !== 'terminal')
    await bindVerdict(tx, item, `note:${note.id}`, await whereaboutsOf(tx, item, { inPlace: true }));

  const facts = { ...before, item, notes: [...before.notes.filter((other) => other !== old), note] };
  const misfiled =
    rule && role !== rule.role
      ? [`the schema makes ${key} a ${rule.role} note, not a ${role} one (leave role out)`]
      : [];
  await guardDoors(tx, item, [...readOnlyDoor(item), ...misfiled, ...undoneGates(before, facts)]);
  const replaced = old?.body && !draft.append && old.body !== body ? old.body : undefined;
  await record(tx, 'note', item.id, { key, role, length, appended: draft.append || undefined, previousBody: replaced });
  return { note, warning: warningFor(facts, note, overLength), facts };
}

export async function deleteNotes(tx: Tx, item: Item, notes: Note[]): Promise<void> {
  if (notes.length === 0) return;
  const before = await noteFacts(tx, item);
  const kept = before.notes.filter(({ id }) => !notes.some((note) => note.id === id));
  for (const note of notes) protectWhileBroken(tx, item, note, '');
  await guardDoors(tx, item, [...readOnlyDoor(item), ...undoneGates(before, { ...before, notes: kept })]);
  await updateItem(tx.db, item, lapseApprovals(item));
  for (const note of notes) {
    await removeNote(tx.db, note);
    await record(tx, 'note-deleted', item.id, { key: note.key, role: note.role, previousBody: note.body });
  }
}
