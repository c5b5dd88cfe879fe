import type { ApprovalPoint } from '../../rules/model/config.ts';
import type { Item, Note } from '../../rules/model/item.ts';
import type { Verdict } from '../../rules/model/state.ts';
import {
  approvalOf,
  isOverridden,
  markApproved,
  markRejected,
  rejectionOf,
  roundOf,
  submittedCommit,
} from '../../rules/model/state.ts';
import { digestOf } from '../../rules/text/digest.ts';
import { conflict } from '../../rules/text/fault.ts';
import { clip, label, some } from '../../rules/text/text.ts';
import { type Evidence, evidenceOf } from '../../store/history/evidence.ts';
import { findItem } from '../../store/items/items.ts';
import { notesOf } from '../../store/items/notes.ts';
import { updateItem } from '../../store/items/writes.ts';
import type { Call, Tx } from '../call/call.ts';
import { record } from '../call/journal.ts';
import { changeAt } from '../changes/change.ts';
import { bindVerdict } from '../changes/verdicts.ts';
import type { Whereabouts } from '../changes/whereabouts.ts';
import { checksOf } from '../checks/runs.ts';
import { policyAt, whereaboutsOf } from '../gates/facts.ts';

/** What a person is shown before they approve. */
export interface Dossier {
  item: Item;
  point: ApprovalPoint;
  notes: Note[];
  evidence: Evidence[];
  /** Where its change is. */
  where: Whereabouts;
  /** For a finish: its change, or why that is unknown. */
  sighting?: Sighting;
  /** Of the text and the change that were shown, so that an approval can't be given to another. */
  digest: string;
}

const textDigest = (item: Item, notes: Note[], sighting?: Sighting): string =>
  digestOf([
    item.title,
    item.description,
    roundOf(item),
    submittedCommit(item),
    notes.map(({ key, body }) => [key, body]),
    sighting?.change?.files.map(({ path, after }) => [path, after]),
  ]);

export async function pointFor(tx: Tx, item: Item): Promise<ApprovalPoint> {
  if (tx.call.loaded.error)
    throw conflict(`The config has an error, so nothing can be approved. ${tx.call.loaded.error}`);
  if (item.role === 'terminal') throw conflict(`${label(item)} is already terminal.`);
  const { approval } = await policyAt(tx, item);
  const starting = item.role === 'queue' && approval.includes('start');
  if (starting && !(approvalOf(item, 'start') && approval.includes('finish'))) return 'start';
  if (approval.includes('finish')) return 'finish';
  throw conflict(`${label(item)} needs no approval now. advance_item moves it.`);
}

const sightingFor = async (tx: Tx, item: Item, point: ApprovalPoint, where: Whereabouts) =>
  point === 'finish' && !submittedCommit(item) ? changeAt(tx, item, where) : undefined;

/** `judgedIn` is the folder of the move that asks, which the store may not know yet. */
export const dossierOf = (call: Call, ref: string, asked?: ApprovalPoint, judgedIn?: Whereabouts): Promise<Dossier> =>
  call.read(async (tx) => {
    const item = await findItem(tx.db, ref);
    const point = asked ?? (await pointFor(tx, item));
    const where = judgedIn ?? (await whereaboutsOf(tx, item, { entering: point === 'start' }));
    const [notes, sighting] = [await notesOf(tx.db, item.id), await sightingFor(tx, item, point, where)];
    const evidence = await evidenceOf(tx.db, item.id);
    return { item, point, notes, evidence, where, sighting, digest: textDigest(item, notes, sighting) };
  });

/** Users' text is indented, so that it can't pass for one of our own lines. `most` cuts each text. */
export function dossierText({ item, point, notes, evidence, sighting }: Dossier, most = Infinity): string {
  const files = sighting?.change?.files.map(({ path }) => path);
  const section = (heading: string, text: string): string => `${heading}\n${clip(text, most).replace(/^/gm, '    ')}`;
  const [submitted, rejection] = [submittedCommit(item), rejectionOf(item)];
  const runs = evidence.map(
    ({ name, command, status, commit }) =>
      `${name}: ${status} (${command}${commit ? `, at ${commit.slice(0, 8)}` : ''})`,
  );
  return [
    section(`Approval to ${point} ${item.id} (${item.role})`, item.title),
    item.description && section('Description', item.description),
    item.summary && section('Summary', item.summary),
    ...notes.map(({ key, role, body, author }) =>
      section(`Note ${JSON.stringify(key)} (${role}${author ? `, by ${JSON.stringify(author.id)}` : ''})`, body),
    ),
    submitted && section('Commit', submitted),
    point === 'finish' && section('Checks', runs.join('\n') || 'None has run.'),
    files && section(`Changed files (${files.length})`, some(files, 40) || 'None.'),
    sighting?.unbound,
    isOverridden(item) && 'A person has overridden a gate on this item; its history says which.',
    rejection && section('Rejected before', rejection.reason ?? ''),
  ]
    .filter(Boolean)
    .join('\n\n');
}

export const verdictOf = ({ actor, db }: Tx, reason?: string): Verdict => ({
  by: actor?.id ?? 'person',
  at: db.now,
  reason,
});

/** Records an approval. Only a caller that has heard from a person may use it. */
export async function grant(
  tx: Tx,
  {
    item: shown,
    point,
    digest,
    where: shownIn,
  }: Pick<Dossier, 'point' | 'digest'> & Partial<Pick<Dossier, 'where'>> & { item: Pick<Item, 'id'> },
): Promise<Item> {
  const item = await findItem(tx.db, shown.id);
  const where = shownIn ?? (await whereaboutsOf(tx, item, { entering: point === 'start' }));
  const sighting = await sightingFor(tx, item, point, where);
  if (item.role === 'terminal' || textDigest(item, await notesOf(tx.db, item.id), sighting) !== digest) {
    throw conflict(`${label(item)} changed while it was being shown, so it was not approved. Look at it again.`);
  }
  if (point === 'finish') await bindVerdict(tx, item, 'approval', where);
  await updateItem(tx.db, item, markApproved(item, point, verdictOf(tx)));
  await record(tx, 'approved', item.id, { point });
  return item;
}

export async function reject(tx: Tx, item: Item, reason: string): Promise<void> {
  const point = await pointFor(tx, item);
  await updateItem(tx.db, item, { awaiting: null, ...markRejected(item, verdictOf(tx, reason)) });
  await record(tx, 'rejected', item.id, { point, reason });
}

/** Asks the person behind the client. The move that needed it is then judged again. */
export async function askApproval(call: Call, id: string, point: ApprovalPoint, where?: Whereabouts): Promise<void> {
  const dossier = await dossierOf(call, id, point, where);
  const { verdict, reason } = await call.ask(dossierText(dossier, 1500));
  const asPerson = (tx: Tx): Tx => ({ ...tx, actor: { id: 'person', kind: 'user' } });
  if (verdict === 'yes') {
    checksOf(call).forget();
    await call.write((tx) => grant(asPerson(tx), dossier));
  } else if (verdict === 'no' && reason) {
    await call.write(async (tx) => reject(asPerson(tx), await findItem(tx.db, id), reason));
  }
}
