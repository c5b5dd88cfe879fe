/** Holds a feature against the user's own words. */

import { parseBlocks } from '../../../rules/markdown/blocks.ts';
import { ancestorIds } from '../../../rules/model/item.ts';
import { clip } from '../../../rules/text/text.ts';
import type { Finding } from '../finding.ts';
import { isEnglish } from '../language.ts';
import { keyTerms, requirementsIn } from '../requirements.ts';
import type { Trail } from './trail.ts';

/** Headings that only give a request its shape. */
const FRAME = keyTerms(
  'request requirements overview summary background context goals notes details description scope acceptance criteria feature introduction constraints must have',
);

const textOf = ({ item, notes }: Trail): string =>
  [
    item.title,
    item.description,
    item.summary,
    JSON.stringify(item.metadata ?? ''),
    ...notes.flatMap(({ key, body }) => (key === 'request' || key === 'checkpoints' ? [] : body)),
  ].join('\n');

/** Each heading with the lines down to the next one. */
function headingsIn(markdown: string): { title: string; body: string }[] {
  const { lines, blocks } = parseBlocks(markdown);
  const heads = blocks.flatMap(({ type, map }, at) =>
    type === 'heading_open' && map ? { title: blocks[at + 1]?.content ?? '', map } : [],
  );
  return heads.map(({ title, map }, at) => ({ title, body: lines.slice(map[1], heads[at + 1]?.map[0]).join('\n') }));
}

function lostFrom(request: string, feature: string): string[] {
  const kept = keyTerms(feature);
  const asked = [...keyTerms(request)];
  const sharesWords = asked.filter((term) => kept.has(term)).length * 5 >= asked.length;
  // Words can't be matched across a translation. A few titles are too little to tell the language by.
  const [wanted, planned] = [isEnglish(request), isEnglish(feature)];
  if (!sharesWords && wanted !== planned && (planned || kept.size >= 20)) return [];
  const survives = (terms: string[]): boolean => terms.filter((term) => kept.has(term)).length * 2 >= terms.length;
  const headings = headingsIn(request).filter(({ title, body }) => {
    const below = [...keyTerms(body)];
    return !survives([...keyTerms(title)].filter((term) => !FRAME.has(term))) && !(below.length > 0 && survives(below));
  });
  const listed = requirementsIn(request).filter((text) => !survives([...keyTerms(text)]));
  return [...new Set([...headings.map(({ title }) => title), ...listed])];
}

/** `trails` must hold all that is under each item that has a request. */
export function lostRequirements(trails: Trail[]): Finding[] {
  const live = trails.filter(({ item }) => item.outcome !== 'cancelled');
  const features = new Map(
    live.flatMap(({ item, notes }) => {
      const request = notes.find(({ key }) => key === 'request')?.body;
      return request ? [[item.id, { request, texts: [] as string[] }] as const] : [];
    }),
  );
  for (const trail of live) {
    for (const id of [...ancestorIds(trail.item), trail.item.id]) features.get(id)?.texts.push(textOf(trail));
  }
  return [...features].flatMap(([itemId, { request, texts }]) =>
    lostFrom(request, texts.join('\n')).map(
      (lost): Finding => ({
        rule: 'lost-requirement',
        severity: 'INFO',
        itemId,
        noteKey: 'request',
        found: `Nothing covers "${clip(lost, 160)}"`,
        expected: 'All that the user asked for',
        fix: 'If no task covers it in other words, add one or ask the user',
      }),
    ),
  );
}
