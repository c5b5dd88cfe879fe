/** Whether two titles name the same work. */

const FILLER = new Set('a an the to of for in on at with by from into as is be it its new'.split(' '));
/** Added to a title, these add work or turn it round. */
const TURNS = new Set('and also plus then not no never without remove delete drop revert undo again'.split(' '));
const WORD =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]|(?:(?![\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}])[\p{L}\p{M}\p{N}])+/gu;
/** What people add to a line as they tick it. */
const DONE_REMARK = /\s(?:[-–—([]+\s*(?:done|completed?|fixed|implemented|verified)\b|[✅✓✔]).*$/iu;

export type Words = ReadonlySet<string>;

const stem = (word: string): string => (word.length > 3 ? word.replace(/(?:ing|ed|es|s|e)$/, '') : word);

export function wordsOf(title: string): Words {
  const words = title.replace(DONE_REMARK, '').normalize('NFKC').toLowerCase().match(WORD) ?? [];
  return new Set(words.filter((word) => !FILLER.has(word)).map((word) => (TURNS.has(word) ? word : stem(word))));
}

const only = (these: Words, those: Words): string[] => [...these].filter((word) => !those.has(word));

/** From 0 to 1. */
export const likeness = (a: Words, b: Words): number => (2 * (a.size - only(a, b).length)) / (a.size + b.size || 1);

/** One letter is missing, or two have changed places. Another letter in its place may well be another word. */
function isSlip(a: string, b: string): boolean {
  const [short, long] = a.length <= b.length ? [a, b] : [b, a];
  if (short.length < 4 || /\d/.test(a + b)) return false;
  let at = 0;
  while (at < short.length && short[at] === long[at]) at++;
  if (short.length < long.length) return short.slice(at) === long.slice(at + 1);
  return short.slice(at) === `${long[at + 1]}${long[at]}${long.slice(at + 2)}`;
}

/**
 * Whether work that was done under the title `was` is also done under `now`. Words may go, and a few may come. One
 * that takes another's place makes other work, however alike the rest is: GET for POST, or logout for login.
 */
export function asksNoMore(was: Words, now: Words): boolean {
  const [left, came] = [only(was, now), only(now, was)];
  const lost = left.filter((word) => !came.some((other) => isSlip(word, other)));
  const gained = came.filter((word) => !left.some((other) => isSlip(word, other)));
  if ([...lost, ...gained].some((word) => TURNS.has(word) && (gained.length > 0 || word !== 'and'))) return false;
  if (gained.length === 0) return lost.length * 2 <= was.size;
  return lost.length === 0 && gained.length <= Math.max(was.size > 1 ? 2 : 0, was.size / 2);
}
