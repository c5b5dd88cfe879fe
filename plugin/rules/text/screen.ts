/**
 * What a person can read of a question. At 80 by 24, Claude Code shows four lines of a message and cuts each at 74
 * columns, with no way to see the rest.
 */
import { oneLine } from './printable.ts';

const [LINES, COLUMNS] = [4, 74];
const CONTINUED = '↩';

/** Never too low: a character that may be wide counts as two. */
const widthOf = (text: string): number => [...text].length + (text.match(/[^\0-\u10ff⟨⟩…]/gu)?.length ?? 0);

function head(text: string, columns: number): string {
  let taken = '';
  for (const char of text) {
    if (widthOf(taken + char) > columns) break;
    taken += char;
  }
  return taken;
}

export const fitsScreen = (lines: string[]): boolean =>
  lines.length <= LINES && lines.every((line) => widthOf(line) <= COLUMNS);

/** For text of which the start is enough. */
export function clippedLine(text: string): string {
  const line = oneLine(text);
  return widthOf(line) <= COLUMNS ? line : `${head(line, COLUMNS - 1)}…`;
}

/** It stops at one line more than fits, so a huge text costs nothing. */
function folded(text: string, split: (rest: string) => [line: string, rest: string]): string[] {
  const lines: string[] = [];
  let rest = text;
  while (lines.length < LINES && widthOf(rest) > COLUMNS) {
    const [line, after] = split(rest);
    lines.push(line);
    rest = after;
  }
  return [...lines, rest];
}

/** For a command. Each break is marked, and no line begins with a space, which a person could not see. */
export const exactLines = (text: string): string[] =>
  folded(text, (rest) => {
    let line = head(rest, COLUMNS - widthOf(CONTINUED));
    while (line.length > 1 && rest[line.length] === ' ') line = line.slice(0, -1);
    return [line + CONTINUED, rest.slice(line.length)];
  });

/** For sentences, which break between words. */
export const proseLines = (text: string): string[] =>
  folded(oneLine(text), (rest) => {
    const most = head(rest, COLUMNS);
    const line = most.slice(0, most.lastIndexOf(' ') + 1) || most;
    return [line.trimEnd(), rest.slice(line.length)];
  });
