import { estimateTokens } from '../../../rules/text/token-estimate.ts';
import { isEnglish } from '../language.ts';
import { markupOf, withoutMentions } from '../markup.ts';
import { placeholdersOf } from '../placeholders.ts';
import { restatesName } from './obvious.ts';
import { testOutputIn } from './test-output.ts';
import { FILLER, isConcrete, sentencesIn, VAGUE, wordsIn } from './wording.ts';

/** What one note or summary holds. Sizes are in characters, except those named for words. */
export interface Reading {
  text: string;
  tokens: number;
  english: boolean;
  sentences: string[];
  words: string[];
  /** Words that tell the reader nothing. */
  emptyWords: number;
  /** The first sentence that is empty as a whole. */
  emptySentence?: string;
  codeBlocks: number;
  code: number;
  testOutput: number;
  placeholders: string[];
  filler: string[];
  obvious: string[];
}

/** Shorter sentences, such as the labels of a list, repeat for good reason. */
const SHORTEST_REPEAT = 8;

/** Judges a sentence by the English word lists, and returns how many of its words are empty. */
function judge(sentence: string, words: number, reading: Reading): number {
  if (restatesName(sentence)) {
    reading.obvious.push(sentence);
    return words;
  }
  const said = withoutMentions(sentence);
  const filler = said.match(FILLER) ?? [];
  for (const phrase of filler) reading.filler.push(phrase);
  const padding = [...filler, ...(said.match(VAGUE) ?? [])];
  const vague = filler.length ? padding.length * 15 >= words : padding.length > 1 && padding.length * 5 >= words;
  return vague && !isConcrete(said) ? words : Math.min(words, wordsIn(padding.join(' ')).length);
}

export function read(text: string): Reading {
  const markup = markupOf(text);
  const code = markup.code.filter((block) => block.trim() && testOutputIn(block) * 2 < block.length);
  const reading: Reading = {
    text,
    tokens: estimateTokens(text),
    english: isEnglish(markup.paragraphs.join('\n')),
    sentences: markup.paragraphs.filter((block) => testOutputIn(block) * 2 < block.length).flatMap(sentencesIn),
    words: [],
    emptyWords: 0,
    codeBlocks: code.length,
    code: code.reduce((sum, block) => sum + block.length, 0),
    testOutput: Math.min(text.length, testOutputIn(text)),
    placeholders: placeholdersOf(text, markup),
    filler: [],
    obvious: [],
  };
  const seen = new Set<string>();
  for (const sentence of reading.sentences) {
    const words = wordsIn(sentence);
    for (const word of words) reading.words.push(word);
    const judged = reading.english ? judge(sentence, words.length, reading) : 0;
    const empty = words.length >= SHORTEST_REPEAT && seen.has(sentence) ? words.length : judged;
    seen.add(sentence);
    reading.emptyWords += empty;
    if (empty > 0 && empty === words.length) reading.emptySentence ??= sentence;
  }
  return reading;
}

export const percent = (part: number, whole: number): number => (whole ? Math.round((100 * part) / whole) : 0);

export const densityOf = ({ emptyWords, words }: Reading): number => 100 - percent(emptyWords, words.length);
