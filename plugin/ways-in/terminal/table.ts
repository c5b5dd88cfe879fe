import { oneLine } from '../../rules/text/printable.ts';
import { columns, fold, pad } from './fold.ts';
import { paint } from './terminal.ts';

const GAP = '  ';

/** Narrows the widest column, again and again, until the table fits. */
function widthsFor(rows: string[][], room: number): number[] {
  const widths = (rows[0] ?? []).map((_, at) =>
    Math.min(
      room,
      rows.reduce((most, row) => Math.max(most, columns(row[at] ?? '')), 2),
    ),
  );
  const spare = room - GAP.length * (widths.length - 1);
  for (let over = widths.reduce((sum, width) => sum + width, 0) - spare; over > 0; over--) {
    const widest = Math.max(...widths);
    widths[widths.lastIndexOf(widest)] = widest - 1;
  }
  return widths;
}

/** The lines of a table at most `room` columns wide. Long cells wrap, and a column with no cells is left out. */
export function table(head: string[], body: (string | number | undefined)[][], room: number): string[] {
  const used = [...head.keys()].filter((at) => body.some((row) => (row[at] ?? '') !== ''));
  const rows = [head, ...body].map((row) => used.map((at) => oneLine(String(row[at] ?? ''))));
  const widths = widthsFor(rows, room);
  const linesOf = (row: string[]): string[] => {
    const cells = widths.map((width, at) => ({ width, lines: fold(row[at] ?? '', width) }));
    return Array.from({ length: Math.max(...cells.map(({ lines }) => lines.length)) }, (_, at) =>
      cells
        .map(({ width, lines }) => pad(lines[at] ?? '', width))
        .join(GAP)
        .trimEnd(),
    );
  };
  const [titles = [], ...rest] = rows.map(linesOf);
  const rule = widths.map((width) => '─'.repeat(width)).join(GAP);
  return [...titles, paint('dim', rule), ...rest.flat()];
}
