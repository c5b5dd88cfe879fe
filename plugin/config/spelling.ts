import { nearest } from '../rules/text/nearest.ts';

/** Keeps a file with thousands of names and mistakes quick to refuse. */
const MAX_COMPARED = 500;

/** What `maxLength`, `max_length` and `MAX-LENGTH` have in common. */
export const fold = (word: string): string =>
  word
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_\p{Pd}\p{Cf}]/gu, '');

/** The name that `word` spells, in any letter case and with any separators. An exact match wins. */
export function spelled(word: string, names: readonly string[]): string | undefined {
  if (names.includes(word)) return word;
  const folded = fold(word);
  return names.find((name) => fold(name) === folded);
}

/** The name that `word` is probably a mistyping of. Letter case and separators do not count as mistakes. */
export function mistyped(word: string, names: Iterable<string>): string | undefined {
  const byFold = new Map([...names].slice(0, MAX_COMPARED).map((name) => [fold(name), name]));
  const near = nearest(fold(word), byFold.keys());
  return near === undefined ? undefined : byFold.get(near);
}

/** A user's word, short enough for a message. */
export const quoted = (word: string): string => JSON.stringify(word.length > 60 ? `${word.slice(0, 60)}...` : word);

export function suggestion(word: string, names: Iterable<string>): string {
  const name = mistyped(word, names);
  return name === undefined ? '' : ` Did you mean ${quoted(name)}?`;
}
