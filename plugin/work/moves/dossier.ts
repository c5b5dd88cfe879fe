/** What a person is shown before they approve. */

import { entriesOfKind } from '../../rules/history/entry.ts';
import { fileLine } from '../../rules/model/change.ts';
import { findingLine } from '../../rules/model/changed-tests.ts';
import type { ApprovalPoint } from '../../rules/model/config.ts';
import type { Item, Note } from '../../rules/model/item.ts';
import {
  isOverridden,
  rejectionOf,
  roundOf,
  submittedCommit,
  testFindingsOf,
  waivedGates,
} from '../../rules/model/state.ts';
import { digestOf } from '../../rules/text/digest.ts';
import { oneLine } from '../../rules/text/printable.ts';
import { label } from '../../rules/text/text.ts';
import type { Evidence } from '../../store/history/evidence.ts';
import { evidenceOf } from '../../store/history/evidence.ts';
import { entriesOfAll } from '../../store/history/trails.ts';
import { descendantsOf } from '../../store/items/items.ts';
import { notesOf } from '../../store/items/notes.ts';
import type { Tx } from '../call/call.ts';
import { changeAt, type Sighting } from '../changes/change.ts';
import type { Whereabouts } from '../changes/whereabouts.ts';
import { whereaboutsOf } from '../gates/facts.ts';

export interface Dossier {
  item: Item;
  point: ApprovalPoint;
  notes: Note[];
  evidence: Evidence[];
  /** Where its change is. */
  where: Whereabouts;
  /** For a finish: its change, or why that is unknown. */
  sighting?: Sighting;
  /** For a finish: what was planned under it and is not done, its changed tests, and what a person has excused. */
  remarks: { heading: string; lines: string[] }[];
  /** Of the text and the change that were shown, so that an approval can't be given to another. */
  digest: string;
}

const sightingFor = async (tx: Tx, item: Item, point: ApprovalPoint, where: Whereabouts) =>
  point === 'finish' && !submittedCommit(item) ? changeAt(tx, item, where) : undefined;

const MOST_WAIVERS = 1000;

async function remarksOn({ db }: Tx, item: Item): Promise<Dossier['remarks']> {
  const below = await descendantsOf(db, item, { deleted: true });
  const waived = [item, ...below].filter((one) => waivedGates(one).length).map(({ id }) => id);
  const waivers = entriesOfKind(
    waived.length ? await entriesOfAll(db, waived, ['waived'], MOST_WAIVERS) : [],
    'waived',
  );
  const live = below.filter(({ deletedAt }) => deletedAt === null);
  const changedTests = [item, ...live].flatMap((one) =>
    testFindingsOf(one).map((finding) => `${findingLine(finding)}${one === item ? '' : `, in ${one.id}`}`),
  );
  return [
    { heading: 'Changed tests', lines: changedTests },
    { heading: 'Cancelled', lines: live.filter(({ outcome }) => outcome === 'cancelled').map(label) },
    { heading: 'Deleted', lines: below.filter(({ deletedAt }) => deletedAt !== null).map(label) },
    {
      heading: 'Waived',
      lines: waivers.map(({ itemId, detail }) => `${detail.gate} for ${itemId}, by ${detail.by}: ${detail.reason}`),
    },
  ].filter(({ lines }) => lines.length);
}

/** `judgedIn` is the folder of the move that asks, which the store may not know yet. */
export async function readDossier(tx: Tx, item: Item, point: ApprovalPoint, judgedIn?: Whereabouts): Promise<Dossier> {
  const where = judgedIn ?? (await whereaboutsOf(tx, item, { entering: point === 'start' }));
  const [notes, sighting] = [await notesOf(tx.db, item.id), await sightingFor(tx, item, point, where)];
  const remarks = point === 'finish' ? await remarksOn(tx, item) : [];
  const digest = digestOf([
    item.title,
    item.description,
    roundOf(item),
    submittedCommit(item),
    notes.map(({ key, body }) => [key, body]),
    sighting?.change?.files.map(({ path, after }) => [path, after]),
    remarks,
  ]);
  return { item, point, notes, evidence: await evidenceOf(tx.db, item.id), where, sighting, remarks, digest };
}

/** Users' text is indented, so that it can't pass for one of our own lines. */
export function dossierText({ item, point, notes, evidence, sighting, remarks }: Dossier): string {
  const { files, workdir, branch } = sighting?.change ?? {};
  const section = (heading: string, text: string): string => `${heading}\n${text.replace(/^/gm, '    ')}`;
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
    ...remarks.map(({ heading, lines }) => section(`${heading} (${lines.length})`, lines.map(oneLine).join('\n'))),
    files && section('Folder', oneLine(`${workdir}${branch ? `, on ${branch}` : ''}`)),
    files &&
      section(`Changed files (${files.length})`, files.map((file) => oneLine(fileLine(file))).join('\n') || 'None.'),
    sighting?.unbound,
    isOverridden(item) && 'A person has overridden a gate on this item; its history says which.',
    rejection && section('Rejected before', rejection.reason ?? ''),
  ]
    .filter(Boolean)
    .join('\n\n');
}
