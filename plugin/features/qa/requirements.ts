import { parseBlocks } from '../../rules/markdown/blocks.ts';

const STOP_WORDS = new Set(
  `about add after all allow also and any are based been before being both but can could create does each ensure every
  for from has have how implement implementation into its just like make may more must need needs new not one only
  other our per proper properly provide shall should some such support than that the their them then there these they
  this those through use used uses using via want was were what when where which while who will with would you your
  a an as at be by do if in is it no of on or so to up we`.split(/\s+/),
);

const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}ー]+/gu;

/** Crude, but the same on both sides of a comparison, and the cut also serves languages that inflect more. */
const stem = (word: string): string =>
  word
    .slice(0, 12)
    .replace(/(?<=..)ie[sd]$/, 'y')
    .replace(/(?<=..[^s])s$/, '')
    .replace(/(?<=...)(?:ing|ed|e)$/, '')
    .replace(/(\p{L})\1$/u, '$1')
    .slice(0, 6);

/** The stems of the words that carry meaning. Scripts without spaces give their pairs of characters. */
export function keyTerms(text: string): Set<string> {
  const terms = new Set<string>();
  const spaced = text.replace(UNSPACED, (run) => {
    for (let at = 0; at < Math.max(1, run.length - 1); at++) terms.add(run.slice(at, at + 2));
    return ' ';
  });
  const words = spaced.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2').toLowerCase();
  for (const [word] of words.matchAll(/[\p{L}\p{M}\p{N}]{2,}/gu)) if (!STOP_WORDS.has(word)) terms.add(stem(word));
  return terms;
}

const LABEL = /^[*_[(]{0,3}([A-Z]{1,4}-?\d{1,4}(?:\.\d{1,3}){0,3})[*_]{0,2}(?:[:)\]]|\.\s|\s[-–—])/;

/** `R1` of "R1: one row for each invoice". */
export const labelOf = (requirement: string): string | undefined => LABEL.exec(requirement)?.[1];

/** Whole titles only: "Notes" is an aside, and "Notes sync" is a feature. */
const ASIDES = `non-? ?goals?|out of scope|not in scope|future(?: \\w+)?|later|alternatives?(?: considered)?|blast radius
|risks?(?: and \\w+)?|background|context|current (?:state|behaviou?r)|problems?|(?:open )?questions|assumptions
|references?|see also|notes?|examples?|benefits|test(?:ing)? (?:strategy|plan)|(?:affected|key) files|dependencies
|steps to reproduce|(?:\\w+ )?highlights|(?:recommended|suggested) [^:]{1,100}`;
const ASIDE = new RegExp(`^[^\\p{L}]{0,8}(?:${ASIDES.replaceAll('\n', '')})[*_]{0,2}(?::|$)`, 'iu');
const leadsAside = (line: string): boolean => ASIDE.test(line);

/** One line, less its checkbox and any "Risks: ..." line that follows with no blank line between. */
function wording(lines: string[]): string {
  const end = lines.findIndex(leadsAside);
  return (end < 0 ? lines : lines.slice(0, end)).join(' ').replace(/^\[[ xX]\] (?:#\d+ )?/, '');
}

/**
 * What a text lists as wanted: its list items, and lines with a label such as `R1:`. Lists of non-goals, risks and
 * the like are left out, as are the details under a labelled item.
 */
export function requirementsIn(markdown: string): string[] {
  const { blocks } = parseBlocks(markdown);
  const found = new Set<string>();
  let asideHeading = Infinity;
  let afterAside = false;
  let skipBelow = Infinity;
  for (const [at, { type, content, level }] of blocks.entries()) {
    if (type !== 'inline') continue;
    const lines = content.split('\n').map((line) => line.trim());
    const opener = blocks[at - 1];
    if (level <= skipBelow) skipBelow = Infinity;
    if (opener?.type === 'heading_open') {
      const rank = Number(opener.tag[1]);
      if (rank <= asideHeading) asideHeading = rank > 1 && leadsAside(content) ? rank : Infinity;
      afterAside = false;
    } else if (asideHeading !== Infinity || level > skipBelow) {
    } else if (blocks[at - 2]?.type === 'list_item_open') {
      const text = wording(lines);
      const labelled = labelOf(text) !== undefined;
      const headsList = /:\**$/.test(text) && blocks[at + 2]?.type.endsWith('list_open');
      if (labelled || !text) skipBelow = level;
      if (text && (labelled || !(afterAside || headsList))) found.add(text);
    } else if (level === 1) {
      afterAside = leadsAside(lines.at(-1) ?? '');
      for (const line of lines) if (labelOf(line)) found.add(line);
    }
  }
  return [...found];
}
