import { diffArrays } from 'diff';

/** `line` counts from 1, in the text as the edits before this one have left it. */
export interface LineEdit {
  line: number;
  remove: string[];
  add: string[];
  /** The text of the line before. */
  after?: string;
}

const linesOf = (text: string): string[] => (text ? text.replace(/(\r\n?|\n)$/, '').split(/\r\n?|\n/) : []);

export function editsBetween(before: string, after: string): LineEdit[] {
  const result = linesOf(after);
  const edits: LineEdit[] = [];
  let line = 1;
  let open: LineEdit | undefined;
  for (const { added, removed, value } of diffArrays(linesOf(before), result)) {
    if (added || removed) {
      if (!open) {
        open = { line, remove: [], add: [], after: result[line - 2] };
        edits.push(open);
      }
      open[added ? 'add' : 'remove'].push(...value);
    } else open = undefined;
    if (!removed) line += value.length;
  }
  return edits;
}
