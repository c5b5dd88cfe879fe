import type { QaThresholds } from '../../../rules/model/config.ts';
import { clip, plural, some } from '../../../rules/text/text.ts';
import type { Finding } from '../finding.ts';
import { densityOf, percent, type Reading } from './reading.ts';

export const targetsOf = (qa: QaThresholds) => ({
  density: qa.minDensity ?? 70,
  overlap: qa.maxRedundancy ?? 40,
  codeRatio: qa.maxCodeRatio ?? 30,
});

type Targets = ReturnType<typeof targetsOf>;

export interface Part extends Reading {
  /** The summary has none. */
  noteKey?: string;
  /** Words that an earlier note has too, and that note's key. */
  repeated: number;
  source?: string;
}

/** A finding, with the tokens that its fix would save. */
export type Costed = Finding & { tokens: number };

/** Below these sizes a share says nothing: one command is most of a two-line note. */
const LEAST_CODE = 100;
const LEAST_WORDS = 12;

function quoted(texts: string[]): string {
  const each = [...new Set(texts)].map((text) => `"${clip(text, 80)}"`);
  return some(each, 3);
}

const tokensOf = (part: Part, characters: number): number => Math.round((part.tokens * characters) / part.text.length);

const phraseTokens = (part: Part, phrases: string[]): number => tokensOf(part, phrases.join(' ').length);

const wordTokens = (part: Part, words: number): number =>
  words && tokensOf(part, (part.sentences.join(' ').length * words) / part.words.length);

const hasFullCode = (part: Part, targets: Targets): boolean =>
  part.codeBlocks > 2 || (part.code >= LEAST_CODE && percent(part.code, part.text.length) > targets.codeRatio);

const hasTestOutput = (part: Part): boolean => part.testOutput > 500;

const overlapsTooMuch = (part: Part, targets: Targets): boolean =>
  part.repeated >= LEAST_WORDS && percent(part.repeated, part.words.length) > targets.overlap;

export function savableIn(part: Part, targets: Targets): number {
  const pasted = (hasFullCode(part, targets) ? part.code : 0) + (hasTestOutput(part) ? part.testOutput : 0);
  const words = Math.max(part.emptyWords, overlapsTooMuch(part, targets) ? part.repeated : 0);
  return Math.min(part.tokens, tokensOf(part, pasted) + wordTokens(part, words));
}

export function findingsIn(part: Part, targets: Targets): Costed[] {
  const found: Costed[] = [];
  const where = part.noteKey === undefined ? 'The summary has' : 'The note has';
  const add = (rule: string, tokens: number, has: string, expected: string, fix: string): void => {
    found.push({ rule, severity: 'INFO', noteKey: part.noteKey, found: `${where} ${has}`, expected, fix, tokens });
  };
  if (hasFullCode(part, targets)) {
    const has = `${plural(part.codeBlocks, 'code block')}, ${percent(part.code, part.text.length)}% of it`;
    const fix = 'Name the files and functions in place of their code.';
    add('full-code', tokensOf(part, part.code), has, `at most 2 blocks and ${targets.codeRatio}% code`, fix);
  }
  if (hasTestOutput(part)) {
    const has = `${part.testOutput} characters of a test runner's output`;
    const fix = 'Keep the counts and the names of the tests that failed.';
    add('test-output', tokensOf(part, part.testOutput), has, 'at most 500', fix);
  }
  if (part.placeholders.length)
    add('placeholder', 0, quoted(part.placeholders), 'no template text', 'Fill it in, or delete it.');
  if (overlapsTooMuch(part, targets)) {
    const has = `${percent(part.repeated, part.words.length)}% of its words from other notes, most from ${part.source}`;
    const fix = 'Say it once, and refer to it.';
    add('redundancy', wordTokens(part, part.repeated), has, `at most ${targets.overlap}%`, fix);
  }
  if (part.filler.length)
    add('filler', phraseTokens(part, part.filler), quoted(part.filler), 'no filler', 'Delete it.');
  if (part.obvious.length) {
    const fix = 'Say why or how, or delete the sentence.';
    add('obvious', phraseTokens(part, part.obvious), quoted(part.obvious), 'more than the name says', fix);
  }
  if (part.words.length >= LEAST_WORDS && densityOf(part) < targets.density) {
    const has = `a density of ${densityOf(part)}%${part.emptySentence ? `, as in ${quoted([part.emptySentence])}` : ''}`;
    const fix = 'Put names and numbers in place of vague or repeated sentences.';
    add('low-density', wordTokens(part, part.emptyWords), has, `at least ${targets.density}%`, fix);
  }
  return found;
}
