import MarkdownIt from 'markdown-it';
import { oneLine, plain } from '../../../rules/text/printable.ts';

/** Users' text on one line, which no renderer takes for markup. It must not begin the line. */
export const literal = (text: string): string =>
  oneLine(text)
    .trim()
    .replace(/[\\`*_[\]|~#$!]/g, '\\$&')
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;');

export function fenced(text: string): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = '`'.repeat(longest + 1);
  return `${fence}text\n${plain(text)}\n${fence}`;
}

const parser = new MarkdownIt({ html: true });
// Links that this parser would drop must be seen, since another renderer may follow them.
parser.validateLink = () => true;

type Token = ReturnType<typeof parser.parse>[number];

/** Beyond this the parser may give up on nested blocks, and would then overlook what they hold. */
const DEEPEST = 15;

const isActive = (token: Token): boolean =>
  ['html_block', 'html_inline', 'image'].includes(token.type) ||
  token.level > DEEPEST ||
  (token.type === 'link_open' && /^(?!https?:|mailto:)[^/]*:/i.test(String(token.attrGet('href')))) ||
  (token.children ?? []).some(isActive);

/**
 * A description or a note. Its Markdown is kept, inside a quote, which also ends a fence that it leaves open. One that
 * could run or load something, or define links for the rest of the page, is shown as source.
 */
export function prose(text: string): string {
  const body = plain(text).trimEnd();
  const quote = body.replace(/^/gm, '> ').replace(/^> $/gm, '>');
  if (!/[<[]/.test(body)) return quote;
  const found: { references?: Record<string, never> } = {};
  return parser.parse(quote, found).some(isActive) || found.references ? fenced(body) : quote;
}
