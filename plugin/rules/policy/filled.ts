import type { NoteRule, SummaryLimits } from '../model/config.ts';
import { characters } from '../text/text.ts';

const INVISIBLE = /[\p{Default_Ignorable_Code_Point}\p{Cf}\u2800]|[^\P{Cc}\s]/gu;
const HEADING = /^(#{1,6}(\s|$)|\*\*[^*]{1,80}:\*\*$)/;
const UNDERLINE = /^(={2,}|-{3,})$/;
const LIST_MARK = /^(?:[-*+>]|\d{1,3}[.)])\s+(?:\[ \]\s*)?/;
const BLANK_TO_FILL = /^[[<{(]+\s*(fill|insert|describe|add|enter|write|your)\b[^\]>})]{0,200}[\]>})]+$/;
const STAND_IN =
  /^(todo|to do|tbd|t b d|tba|tbc|fixme|wip|x{3,}|placeholder|lorem ipsum.*|fill (me |this |it )?(in|out)|write (me|this|it)|coming soon|to be (done|determined|decided|written|filled( in)?))$/;
const DEFERRAL = /\b(later|here|soon|text)\b/g;
/** Normalising sorts each run of combining marks in quadratic time, and no language needs more than 30 in a row. */
const PILED_MARKS = /([\p{M}\uff9e\uff9f]{30})[\p{M}\uff9e\uff9f]+/gu;

const visible = (text: string): string => text.replace(INVISIBLE, '');
export const squeezed = (text: string): string => visible(text).replace(/\s+/g, ' ').trim();
const folded = (text: string): string => squeezed(text.replace(PILED_MARKS, '$1').normalize('NFKC')).toLowerCase();
const wordsOf = (text: string): string => text.replace(/[^\p{L}\p{N}\p{Extended_Pictographic}✓✗]+/gu, ' ').trim();

function isStandIn(text: string): boolean {
  if (BLANK_TO_FILL.test(text.trim())) return true;
  const words = wordsOf(text);
  if (words === '' || STAND_IN.test(words)) return true;
  const rest = words.replace(/\b(todo|tbd|fixme)\b/g, '');
  const undeferred = squeezed(rest.replace(DEFERRAL, ''));
  return STAND_IN.test(undeferred) || (undeferred === '' && rest !== words);
}

/** "Root cause: TBD" is as empty as "TBD". */
function saysNothing(line: string): boolean {
  const text = line.replace(LIST_MARK, '');
  const colon = text.indexOf(':');
  const labelled = colon > 0 && colon <= 40 && isStandIn(text.slice(colon + 1));
  return HEADING.test(line) || isStandIn(text) || labelled;
}

function withoutComments(text: string): string {
  const [first = '', ...rest] = text.split('<!--');
  return first + rest.map((part) => (part.includes('-->') ? part.slice(part.indexOf('-->') + 3) : part)).join('');
}

/** Two copies in a row share a space, so one pass would leave every other one. */
function withoutPhrase(words: string, phrase: string): string {
  const whole = ` ${wordsOf(folded(phrase))} `;
  return words.replaceAll(whole, '  ').replaceAll(whole, '  ');
}

function isPlaceholder(body: string, rule: NoteRule): boolean {
  const lines = withoutComments(body)
    .split(/\r\n?|\n/)
    .map(folded);
  const said = lines.filter((line, at) => line && !UNDERLINE.test(lines[at + 1] ?? '') && !saysNothing(line));
  const own = (text: string): string =>
    [rule.guidance, rule.description].reduce<string>(
      (left, given) => (given ? withoutPhrase(left, given) : left),
      ` ${wordsOf(text)} `,
    );
  return [said, lines].some((kept) => isStandIn(own(kept.join(' '))));
}

/** Why a body does not fill its note; nothing if it does. */
export function bodyProblem(body: string, rule: NoteRule): string | undefined {
  const text = squeezed(body);
  if (text === '') return 'it is blank';
  if (isPlaceholder(body, rule)) return 'it holds only a placeholder, headings or its own guidance';
  const problems: string[] = [];
  const length = characters(text);
  if (length < (rule.minLength ?? 0)) problems.push(`it has ${length} characters and needs ${rule.minLength}`);
  const absent = rule.mustInclude?.filter((phrase) => !folded(text).includes(folded(phrase))) ?? [];
  if (absent.length) problems.push(`it must include ${absent.map((phrase) => `"${phrase}"`).join(', ')}`);
  return problems.join('; ') || undefined;
}

export const isBlank = (text: string): boolean => squeezed(text) === '';

export function lengthTerms({ minLength, maxLength }: SummaryLimits): string[] {
  return [minLength && `at least ${minLength} characters`, maxLength && `at most ${maxLength} characters`].filter(
    (limit) => typeof limit === 'string',
  );
}
