import { characters } from '../../../rules/text/text.ts';
import { densityOf, type Reading } from './reading.ts';
import { APPROACH, DEED, FILE, FILLER, FOR_SUCCESSOR, isConcrete, REASON, TEST_STATUS, VAGUE } from './wording.ts';

const BRIEF_TOKENS = 500;

/** A verb of doing with something to hold on to: a name, a number, or plain words with no padding. */
function saysWhatWasDone(sentence: string): boolean {
  const words = sentence.split(' ').length;
  if (!DEED.test(sentence) || words < 2) return false;
  if (isConcrete(sentence)) return true;
  const generic = /\b(?:task|work|changes?|feature|requirements?|functionality|implementation)\b/i.test(sentence);
  return words >= 4 && !generic && sentence.search(VAGUE) < 0 && sentence.search(FILLER) < 0;
}

/** What a summary lacks, at 25 points each. */
export function summaryLacks(summary: Reading): string[] {
  const length = characters(summary.text.trim());
  const parts: [string, boolean][] = [
    [`300 to 500 characters (it has ${length})`, length >= 300 && length <= 500],
    ['what was done, by name', summary.sentences.some(saysWhatWasDone)],
    ['how the tests stand', TEST_STATUS.test(summary.text)],
    ['no filler', length > 0 && summary.filler.length === 0 && densityOf(summary) >= 70],
  ];
  return parts.flatMap(([part, met]) => (met ? [] : part));
}

export function usefulnessOf(note: Reading): number {
  const prose = note.sentences.join('\n');
  const brief = note.tokens <= BRIEF_TOKENS && note.filler.length === 0 && densityOf(note) >= 70;
  const parts = [REASON.test(prose), APPROACH.test(prose), FOR_SUCCESSOR.test(prose), FILE.test(note.text), brief];
  return 20 * parts.filter(Boolean).length;
}
