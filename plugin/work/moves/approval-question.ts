/** A dossier in the four lines of a question. What should give a person pause comes right after the title. */

import { isOverridden, submittedCommit } from '../../rules/model/state.ts';
import { clippedLine } from '../../rules/text/screen.ts';
import { plural } from '../../rules/text/text.ts';
import type { Question } from '../call/call.ts';
import type { Dossier } from './dossier.ts';

/** One kind is spelt out. Several are counted, so that none can push another off the screen. */
function warning({ item, remarks }: Dossier): string | undefined {
  const kinds = remarks.map(({ heading, lines }) => `${heading} ${lines.length}`);
  if (isOverridden(item)) kinds.push('Overridden');
  const [only] = remarks;
  if (only && kinds.length === 1) return `! ${only.heading} (${only.lines.length}): ${only.lines.join('; ')}`;
  return kinds.length ? `! ${kinds.join(', ')}` : undefined;
}

function change({ item, sighting }: Dossier): string {
  const [files, commit] = [sighting?.change?.files, submittedCommit(item)];
  if (commit) return `Commit ${commit}`;
  if (!files) return `Changed files are not known. ${sighting?.unbound ?? ''}`.trim();
  if (files.length === 0) return 'No file changed.';
  return `${plural(files.length, 'file')} changed: ${files.map(({ path }) => path).join(', ')}`;
}

function checks({ evidence }: Dossier): string {
  const runs = evidence.toSorted((a, b) => Number(a.status === 'passed') - Number(b.status === 'passed'));
  return `Checks: ${runs.map(({ name, status }) => `${status} ${name}`).join(', ') || 'none has run'}`;
}

const plan = ({ item, notes }: Dossier): string[] => [
  item.description ? `Description: ${item.description}` : 'It has no description.',
  `Notes: ${notes.map(({ key }) => key).join(', ') || 'none'}`,
];

export function approvalQuestion(dossier: Dossier): Question {
  const { item, point } = dossier;
  const facts = point === 'finish' ? [change(dossier), checks(dossier)] : plan(dossier);
  const lines = [`Approve the ${point} of ${item.id}: ${item.title}`, warning(dossier) ?? [], facts].flat();
  return {
    lines: lines.map(clippedLine),
    // The command itself, with its paths, would be cut. The refusal that follows a dismissal has it whole.
    hint: `To read the ${point === 'finish' ? 'diff' : 'plan'} first, press Esc: you get a command.`,
  };
}
