import type { QaThresholds } from '../../../rules/model/config.ts';
import { type Item, type Note, phaseOf } from '../../../rules/model/item.ts';
import { estimateTokens } from '../../../rules/text/token-estimate.ts';
import { notesOf } from '../../../store/items/notes.ts';
import type { Tx } from '../../../work/call/call.ts';
import { type Page, paged } from '../finding.ts';
import { overlaps } from './overlap.ts';
import { percent, read } from './reading.ts';
import { type Costed, findingsIn, type Part, savableIn, targetsOf } from './rules.ts';
import { summaryLacks, usefulnessOf } from './scores.ts';

interface ContentReview {
  grade: 'excellent' | 'good' | 'needs improvement';
  density: number;
  redundancy: number;
  codeRatio: number;
  /** Left out when no summary is due yet, or it is not in English. */
  summaryScore?: number;
  tokens: number;
  savableTokens: number;
  tokensAdded: number;
  notes: { key: string; usefulness?: number; tokens: number; savableTokens: number }[];
  findings: Costed[];
}

/** The user's own words: nobody should reword them, and other notes rightly repeat them. */
const REQUEST = 'request';
const EXCELLENT_DENSITY = 80;
const NOTES_ROOM = 12_000;

const sum = <T>(list: T[], count: (entry: T) => number): number => list.reduce((all, entry) => all + count(entry), 0);

function partsOf(item: Item, notes: Note[]): Part[] {
  const texts = [
    ...notes.filter(({ key }) => key !== REQUEST).map(({ key, body }) => ({ noteKey: key, body })),
    { noteKey: undefined, body: item.summary },
  ];
  const readings = texts.flatMap(({ noteKey, body }) => (body.trim() ? { noteKey, ...read(body) } : []));
  const repeats = overlaps(readings.map(({ words }) => words));
  return readings.map((reading, at) => ({
    ...reading,
    repeated: repeats[at]?.words ?? 0,
    source: readings[repeats[at]?.source ?? -1]?.noteKey,
  }));
}

/** Nothing, where the summary can't be scored. A parent's children have its summaries. */
function lacksOf(item: Item, summary: Part | undefined): string[] | undefined {
  if (summary) return summary.english ? summaryLacks(summary) : undefined;
  return item.outcome === 'done' && item.children === 0 ? summaryLacks(read('')) : undefined;
}

/** Reviews an item's summary and notes. It reads nothing from the store. */
export function reviewContent(item: Item, notes: Note[], qa: QaThresholds): ContentReview {
  const targets = targetsOf(qa);
  const parts = partsOf(item, notes);
  const total = (count: (part: Part) => number): number => sum(parts, count);
  const words = total((part) => part.words.length);
  const length = total((part) => part.text.length);
  const share = (count: (part: Part) => number, whole: number): number => percent(total(count), whole);
  const density = 100 - share((part) => part.emptyWords, words);
  const redundancy = share((part) => part.repeated, words);
  const codeRatio = share((part) => part.code, length);

  const findings = parts.flatMap((part) => findingsIn(part, targets));
  const summary = parts.find(({ noteKey }) => noteKey === undefined);
  const lacks = lacksOf(item, summary);
  const summaryScore = lacks && 100 - 25 * lacks.length;
  if (lacks && lacks.length > 1)
    findings.push({
      rule: 'weak-summary',
      severity: 'INFO',
      found: summary ? `The summary scores ${summaryScore}` : 'It finished with no summary',
      expected: 'a score of at least 70',
      fix: `Write a summary with: ${lacks.join('; ')}.`,
      tokens: 0,
    });

  const byKey = new Map(parts.map((part) => [part.noteKey, part]));
  const figures = notes.map(({ key, body }) => {
    const part = byKey.get(key);
    return {
      key,
      usefulness: part?.english ? usefulnessOf(part) : undefined,
      tokens: part?.tokens ?? estimateTokens(body),
      savableTokens: part ? savableIn(part, targets) : 0,
    };
  });
  const summaryTokens = summary?.tokens ?? 0;
  const added = figures.filter((_, at) => notes[at]?.writtenIn !== 'queue');
  return {
    // The other figures stand behind hints, which lower no grade.
    grade: density < targets.density ? 'needs improvement' : density < EXCELLENT_DENSITY ? 'good' : 'excellent',
    density,
    redundancy,
    codeRatio,
    summaryScore,
    tokens: summaryTokens + sum(figures, ({ tokens }) => tokens),
    savableTokens: total((part) => savableIn(part, targets)),
    tokensAdded: (phaseOf(item) === 'queue' ? 0 : summaryTokens) + sum(added, ({ tokens }) => tokens),
    notes: figures,
    findings: findings.map((finding) => ({ ...finding, itemId: item.id })),
  };
}

export async function review(tx: Tx, item: Item, page: Page): Promise<object> {
  const { findings, notes, ...figures } = reviewContent(item, await notesOf(tx.db, item.id), tx.config.qa);
  let room = NOTES_ROOM;
  const listed = notes
    .toSorted((a, b) => b.tokens - a.tokens)
    .filter((note) => {
      room -= JSON.stringify(note).length + 1;
      return room >= 0;
    });
  const shown = findings.map(({ tokens: _, ...finding }) => finding);
  return { ...paged(shown, page), ...figures, notes: listed, moreNotes: notes.length - listed.length || undefined };
}
