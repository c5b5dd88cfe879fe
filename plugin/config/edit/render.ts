import { parseDocument } from 'yaml';
import { isRecord } from '../../rules/model/freeform.ts';
import { unicodeEscape } from '../../rules/text/text.ts';

/** How a file is written, so that what is added looks like the rest. */
export interface Style {
  eol: string;
  step: number;
  /** Its encoding has no room for most of Unicode. */
  narrow: boolean;
}

export function styleOf(text: string, narrow: boolean): Style {
  const step = /^[\w-]+:.*\r?\n(?:\s*#.*\r?\n)*( +)[\w"']/m.exec(text)?.[1]?.length ?? 2;
  return { eol: /\r\n?|\n/.exec(text)?.[0] ?? '\n', step, narrow };
}

/** A value on one line. `quote` is the mark that the value it replaces had. */
export function inline(value: unknown, style: Style, inFlow = false, quote = ''): string {
  if (Array.isArray(value)) return `[${value.map((part) => inline(part, style, true)).join(', ')}]`;
  if (isRecord(value)) {
    const pairs = Object.entries(value).map((pair) => pair.map((part) => inline(part, style, true)).join(': '));
    return pairs.length ? `{ ${pairs.join(', ')} }` : '{}';
  }
  if (typeof value !== 'string') return String(value ?? null);
  const awkward = style.narrow ? /[^ -~\xa1-\xff]/g : /[^ -~\xa1-\u2027\u202a-\ufefe\uff00-\ufffd]/g;
  if (quote !== '"' && value.search(awkward) < 0) {
    if (quote === "'") return `'${value.replaceAll("'", "''")}'`;
    const risky = /^[^\p{L}\p{N}./]|^\.\.\.|[\s:]$|: | #/u.test(value) || (inFlow && /[,[\]{}]/.test(value));
    if (!risky && parseDocument(value).toJS() === value) return value;
  }
  return JSON.stringify(value).replace(awkward, unicodeEscape);
}

export const indented = (lines: string[], by: number): string[] => lines.map((line) => ' '.repeat(by) + line);

export function pairLines(key: string, value: unknown, style: Style): string[] {
  const head = `${inline(key, style)}:`;
  let below: string[] = [];
  if (isRecord(value)) below = Object.entries(value).flatMap(([name, part]) => pairLines(name, part, style));
  if (Array.isArray(value) && value.some(isRecord)) below = value.flatMap((part) => itemLines(part, style));
  return below.length ? [head, ...indented(below, style.step)] : [`${head} ${inline(value, style)}`];
}

export function itemLines(value: unknown, style: Style, asFlow = false): string[] {
  const pairs = isRecord(value) && !asFlow ? Object.entries(value) : [];
  const [first = inline(value, style), ...rest] = pairs.flatMap(([key, part]) => pairLines(key, part, style));
  return [`- ${first}`, ...indented(rest, 2)];
}
