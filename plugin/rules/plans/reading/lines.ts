/** The lines of a Markdown plan, each with its place in the text. */
import type { Mark } from './plan-file.ts';

export interface Box {
  mark: Mark;
  /** What stands between the brackets. */
  sign: string;
  /** Kiro's star after the box. */
  starred: boolean;
  /** The rest of the line. */
  text: string;
}

export interface Line {
  /** From 1. */
  number: number;
  start: number;
  text: string;
  /** In columns. */
  indent: number;
  /** In a code fence, a comment or front matter, where boxes and headings are only examples. */
  quoted: boolean;
  heading?: { level: number; text: string };
  box?: Box;
}

// A BOM, or the colour codes of a line that was pasted from a terminal.
const UNSEEN_START = /^(?:\ufeff|\p{Cc}\[[\d;]{0,20}m){1,4}/u;
const UNSEEN_END = /\p{Cc}\[0?m$/u;
const ODD_SPACE = /[\u00a0\u2007\u202f]/g;
const FENCE = /^\s*(?:(?:[-*+]|\d{1,9}[.)])\s+)?(`{3,}|~{3,})/;
const HEADING = /^ {0,3}(#{1,6})\s+(?=\S)/;
const BOX = /^(\s*(?:[-*+]|\d{1,9}[.)])\s+|#{1,6}\s+(?:(?:-|\d{1,9}[.)])\s+)?)\[([ xX/~-])\](?![([])(\\?\*(?=\s))?/;

function indentOf(text: string): number {
  let columns = 0;
  for (const char of text) {
    if (char === '\t') columns += 4 - (columns % 4);
    else if (char === ' ') columns++;
    else break;
  }
  return columns;
}

function split(text: string): Line[] {
  const parts = text.split(/(\r\n?|\n)/);
  const lines: Line[] = [];
  for (let at = 0, start = 0; at < parts.length; at += 2) {
    const whole = parts[at] ?? '';
    const lead = UNSEEN_START.exec(whole)?.[0].length ?? 0;
    const own = whole.slice(lead).replace(UNSEEN_END, '').replace(ODD_SPACE, ' ').trimEnd();
    lines.push({ number: lines.length + 1, start: start + lead, text: own, indent: indentOf(own), quoted: false });
    start += whole.length + (parts[at + 1]?.length ?? 0);
  }
  return lines;
}

/**
 * Marks what is quoted, and gives the line of a fence or comment that never ends. With `nesting`, a fence that names
 * a language opens a block inside the open one, as its writer meant, although CommonMark says otherwise.
 */
function quote(lines: Line[], nesting: boolean, plain?: Line): Line | undefined {
  const fences: string[] = [];
  let opening: Line | undefined;
  for (const line of lines) {
    const found = line === plain ? null : FENCE.exec(line.text);
    const info = line.text.slice(found?.[0].length);
    const fence = info.includes('`') ? undefined : found?.[1];
    const open = fences.at(-1);
    line.quoted = opening !== undefined;
    if (open) {
      if (fence?.startsWith(open) && !info) fences.pop();
      else if (fence?.startsWith(open) && nesting) fences.push(fence);
      if (fences.length === 0) opening = undefined;
    } else if (opening || (line !== plain && /^\s*<!--/.test(line.text))) {
      opening = line.text.includes('-->') ? undefined : (opening ?? line);
      line.quoted = true;
    } else if (fence) {
      fences.push(fence);
      opening = line;
      line.quoted = true;
    }
  }
  return opening;
}

function headingOf({ text }: Line, before?: Line, after?: Line): Line['heading'] {
  const [marks, hashes = ''] = HEADING.exec(text) ?? [];
  if (marks) return { level: hashes.length, text: text.slice(marks.length).replace(/ #{1,6}$/, '') };
  const underlined = after && /^(?:={3,}|-{3,})$/.test(after.text) && !before?.text && /^\p{L}/u.test(text);
  return underlined ? { level: after.text.startsWith('=') ? 1 : 2, text } : undefined;
}

function boxOf({ text, start }: Line, tickedText: string): Box | undefined {
  const [whole, lead = '', sign = '', star] = BOX.exec(text) ?? [];
  if (!whole) return undefined;
  const at = start + lead.length + 1;
  const ticked = /x/i.test(sign);
  const mark = { start: at, end: at + 1, ticked, tickedText: ticked ? sign : tickedText, openText: ' ' };
  return { mark, sign, starred: star !== undefined, text: text.slice(whole.length).trim() };
}

export function linesOf(text: string): { lines: Line[]; warnings: string[] } {
  const lines = split(text);
  // One forgotten fence must not hide all the tasks after it.
  const unclosed = quote(lines, true) && quote(lines, false);
  if (unclosed) quote(lines, false, unclosed);
  if (lines[0]?.text === '---' && /^[\w-]+:/.test(lines[1]?.text ?? '')) {
    const end = lines.findIndex((line, at) => at > 0 && line.text === '---');
    for (const line of lines.slice(0, end + 1)) Object.assign(line, { quoted: true, text: '' });
  }
  const tickedText = text.includes('[X]') && !text.includes('[x]') ? 'X' : 'x';
  lines.forEach((line, at) => {
    if (line.quoted) return;
    line.heading = headingOf(line, lines[at - 1], lines[at + 1]);
    line.box = boxOf(line, tickedText);
  });
  const warning = `Line ${unclosed?.number} opens a code block or comment that never ends, so it was read as plain text.`;
  return { lines, warnings: unclosed ? [warning] : [] };
}
