import { sectionsOf } from '../../../rules/markdown/sections.ts';
import { keysOf } from '../../../rules/model/freeform.ts';
import type { Item, Note } from '../../../rules/model/item.ts';
import { clip } from '../../../rules/text/text.ts';
import type { Finding } from '../finding.ts';
import { findingOn } from '../finding.ts';
import { isEnglish } from '../language.ts';
import { keyTerms, labelOf, requirementsIn } from '../requirements.ts';
import { hasTag, isAboutDocs, isAboutTests, wordingOf } from './domains.ts';

export type QueueNotes = (item: Item) => Note[];

const plain = (text: string): string =>
  text
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .trim();
const labelKey = (text: string): string => text.toLowerCase().replace(/[-#\s]/g, '');

function coversOf({ metadata }: Item): string[] {
  const covers = keysOf(metadata)?.covers;
  const entries: unknown[] = typeof covers === 'string' ? [covers, ...covers.split(',')] : [covers].flat();
  return entries.flatMap((entry) => (typeof entry === 'string' || typeof entry === 'number' ? `${entry}`.trim() : []));
}

const STATES_WANTS = /spec|requ(?:ire|est)|prd|scope|accept|criteria|goals|stories|deliverable/i;

/** The lists in a design or research note say how, not what: there only labels and sections of requirements count. */
function wantedIn({ key, body }: Note): string[] {
  if (STATES_WANTS.test(key)) return requirementsIn(body);
  const sections = sectionsOf(body).filter(({ title }) => STATES_WANTS.test(title));
  const inSections = new Set(requirementsIn(sections.map(({ text }) => text).join('\n\n')));
  return requirementsIn(body).filter((text) => labelOf(text) || inSections.has(text));
}

/** Once some have labels, those are the requirements, and the other lists are commentary. */
function requirementsOf(parent: Item, notes: Note[]): { text: string; noteKey?: string }[] {
  const all = [
    ...requirementsIn(parent.description ?? '').map((text) => ({ text })),
    ...notes.flatMap((note) => wantedIn(note).map((text) => ({ text, noteKey: note.key }))),
  ];
  const distinct = [...new Map(all.map((entry) => [entry.text, entry])).values()];
  const labelled = distinct.filter(({ text }) => labelOf(text));
  return labelled.length ? labelled : distinct;
}

/** Whether one of the texts has two of the terms; one is enough of three terms or fewer. */
function sharerAmong(texts: string[]): (terms: Set<string>) => boolean {
  // For each term, a bit for each text that has it.
  const holders = new Map<string, bigint>();
  for (const [at, text] of texts.entries()) {
    const bit = 1n << BigInt(at);
    for (const term of keyTerms(text)) holders.set(term, (holders.get(term) ?? 0n) | bit);
  }
  return (terms) => {
    let seen = 0n;
    for (const term of terms) {
      const these = holders.get(term) ?? 0n;
      if (terms.size <= 3 ? these : seen & these) return true;
      seen |= these;
    }
    return terms.size === 0;
  };
}

export function uncoveredRequirements(parent: Item, tasks: Item[], notesOf: QueueNotes): Finding[] {
  const requirements = requirementsOf(parent, notesOf(parent));
  if (requirements.length === 0) return [];
  const covers = tasks.flatMap(coversOf);
  const labels = new Set(covers.map((cover) => labelKey(labelOf(cover) ?? cover)));
  const quoted = new Set(covers.map(plain));
  const textOf = (task: Item): string =>
    [wordingOf(task), ...task.tags, ...coversOf(task), ...notesOf(task).map(({ body }) => body)].join('\n');
  const isShared = sharerAmong(tasks.map(textOf));
  return requirements.flatMap(({ text, noteKey }, at) => {
    const label = labelOf(text);
    const words = label ? text.replace(label, '') : text;
    const names = label ? [label, label.replace(/^\D+/, '')] : [`${at + 1}`, `R${at + 1}`];
    if (names.some((name) => labels.has(labelKey(name))) || quoted.has(plain(words))) return [];
    if (isShared(keyTerms(words))) return [];
    const fix = `Add a task, or put "${names[0]}" in metadata.covers of the one that delivers it.`;
    return { ...findingOn(parent)('uncovered-requirement', 'INFO', clip(text, 160), 'a task for it', fix), noteKey };
  });
}

export function missingTasks(feature: Item, tasks: Item[]): Finding[] {
  const tag = ['user-facing', 'api'].find((name) => hasTag(feature, name));
  // Untagged titles in another language may well be the tasks sought.
  if (!tag || tasks.some((task) => task.tags.length === 0 && !isEnglish(wordingOf(task)))) return [];
  const kinds = [
    ['missing-docs-task', 'documentation', isAboutDocs],
    ['missing-test-task', 'testing', isAboutTests],
  ] as const;
  return kinds.flatMap(([rule, domain, isOne]) => {
    if (tasks.some(isOne)) return [];
    const found = `tagged ${tag}, with no ${domain} task`;
    return findingOn(feature)(rule, 'INFO', found, `a ${domain} task`, `Add a task tagged ${domain}.`);
  });
}
