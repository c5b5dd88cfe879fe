/** The lines of a run's screen. None is wider than the width that it is given. */
import { dollars, elapsed, PHASES } from '../../rules/history/run-wording.ts';
import type { Activity, RunRecord } from '../../rules/model/run.ts';
import { oneLine } from '../../rules/text/printable.ts';
import { clip } from '../../rules/text/text.ts';
import { columns, cutTo, pad } from './fold.ts';

const GAP = '  ';
const LEAST_TITLE = 12;
const WIDEST_BAR = 30;
const LEAST_BAR = 5;

const widest = (cells: string[]): number => Math.max(0, ...cells.map(columns));

/** Where the title has no room, the columns give way from the right. */
function agentLines(active: Activity[], width: number, now: number): string[] {
  const column = (cell: (activity: Activity) => string, atRight = false): string[] => {
    const cells = active.map(cell);
    const size = widest(cells);
    return cells.map((text) => (atRight ? text.padStart(size) : pad(text, size)));
  };
  const ids = column(({ itemId }) => oneLine(itemId));
  const after = [
    column(({ phase, attempt }) => pad(PHASES[phase] + (attempt > 1 ? `, try ${attempt}` : ''), 10)),
    column(({ since }) => elapsed(now - since), true),
    column(({ cost }) => (cost === undefined ? '' : dollars(cost)), true),
  ].filter((cells) => widest(cells) > 0);
  const room = (): number => [ids, ...after].reduce((left, cells) => left - widest(cells) - GAP.length, width);
  while (after.length > 1 && room() < LEAST_TITLE) after.pop();
  const titles = column(({ title }) => (room() < 2 ? '' : cutTo(oneLine(clip(title, 400)), room())));
  const shown = [ids, titles, ...after].filter((cells) => widest(cells) > 0);
  return active.map((_, at) => shown.map((cells) => cells[at]).join(GAP));
}

function progressLine(record: RunRecord, width: number, now: number): string {
  const { done, total } = record.progress;
  const figures = [
    `${done}/${total} done`,
    record.blocked.length > 0 && `${record.blocked.length} blocked`,
    record.waiting.length > 0 && `${record.waiting.length} waiting`,
    elapsed(now - record.startedAt),
    record.cost !== undefined && dollars(record.cost),
  ];
  const text = figures.filter(Boolean).join(GAP);
  const size = Math.min(WIDEST_BAR, width - text.length - GAP.length);
  if (size < LEAST_BAR) return text;
  return '█'.repeat(Math.floor(size * Math.min(1, done / (total || 1)))).padEnd(size, '░') + GAP + text;
}

/** At most `height` lines, of which the last is the progress bar. */
export function liveLines(record: RunRecord, width: number, height: number, now: number): string[] {
  if (height < 1 || width < 1) return [];
  const { active } = record;
  const shown = active.length < height ? active : active.slice(0, Math.max(0, height - 2));
  const more = shown.length < active.length && height > 1 ? [`… ${active.length - shown.length} more`] : [];
  const lines = [...agentLines(shown, width, now), ...more, progressLine(record, width, now)];
  return (lines.length < height ? ['', ...lines] : lines).map((line) => cutTo(line.trimEnd(), width));
}
