import { type Markup, markupOf } from './markup.ts';

// Not an index, an image, an escape or either half of a link.
const BRACKETED = /(?<![\p{L}\p{N}_\])[\\!/.=])\[([^[\]\n]{2,120})\](?![([\]\p{L}/])/gu;
const DEFINITION = /^ {0,3}\[([^[\]\n]{1,120})\]:[ \t]*\S/gm;
const OTHER_BLANKS = /<(?:insert|describe|your|fill in) [^<>=\n]{2,80}>|\blorem ipsum dolor\b/gi;

const BLANKS = [
  /^(?:tbd|tba|todo|placeholder|x{3,}|yyyy-mm-dd|description|name|date|title|reason|rationale|details)$/i,
  /^(?:component|feature|requirement|task|item|criterion|criteria|risk|option|benefit|library|module|service|dependency|decision|goal|file|endpoint|test case|scenario|assumption|constraint|technology|challenge|approach|field|step) (?:\d{1,2}|[a-cnxyz])$/i,
  /^(?:[a-z/-]+ ){1,3}(?:name|description|title|here)$/i,
  /^(?:describe|explain|specify|summari[sz]e|insert|fill in|your|brief|briefly|what|why|how|name of|list of|list the|list any|list all|to be|replace with|todo:|tbd:|e\.g\.,?) \S/i,
];
/** Captions of buttons and links, as people sketch them. */
const CAPTION = /^(?:click|tap|edit|change|rename|sort|save|copy|see|start)\b/i;

const isBlank = (inside: string): boolean => !CAPTION.test(inside) && BLANKS.some((blank) => blank.test(inside));

/** As `placeholdersIn`, for a text that is parsed already. */
export function placeholdersOf(text: string, { headings, paragraphs }: Markup): string[] {
  const links = new Set(Array.from(text.matchAll(DEFINITION), ([, label = '']) => label.toLowerCase()));
  const found = new Set<string>();
  for (const block of [...headings, ...paragraphs]) {
    const prose = block.replace(/`[^`]{1,300}`/g, '§');
    for (const [whole, inside = ''] of prose.matchAll(BRACKETED))
      if (isBlank(inside.trim()) && !links.has(inside.toLowerCase())) found.add(whole);
    for (const [whole] of prose.matchAll(OTHER_BLANKS)) found.add(whole);
  }
  return [...found];
}

/** Template text that was left in, each once. Code, links, checkboxes and `a[i]` are none. */
export const placeholdersIn = (text: string): string[] =>
  /[[<]|lorem/i.test(text) ? placeholdersOf(text, markupOf(text)) : [];
