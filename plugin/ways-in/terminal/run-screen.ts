/** Shows a run as it goes: on a terminal, events above a line for each agent and a bar; elsewhere, a line an event. */
import type { RunEvent, RunRecord, RunWatcher } from '../../rules/model/run.ts';
import { oneLine } from '../../rules/text/printable.ts';
import { clip } from '../../rules/text/text.ts';
import { columns } from './fold.ts';
import { liveLines } from './run-lines.ts';
import { isScreen, type Output, paint, type Style } from './terminal.ts';

const REDRAW_MS = 250;
const WIDEST = 120;
const LONGEST_EVENT = 2000;

const STYLES: Record<RunEvent['kind'], Style> = {
  info: 'dim',
  warning: 'yellow',
  started: 'cyan',
  refused: 'yellow',
  merged: 'green',
  done: 'green',
  blocked: 'red',
  waiting: 'blue',
  stopped: 'red',
};

type Watching = RunWatcher & { close(): void };

function eventLine({ at, kind, itemId, text }: RunEvent, stream: Output): string {
  const time = new Date(at).toTimeString().slice(0, 8);
  const about = itemId && !text.includes(itemId) ? `${itemId} ${text}` : text;
  const head = `${paint('dim', time, stream)} ${paint(STYLES[kind], kind.padEnd(7), stream)}`;
  return `${head} ${oneLine(clip(about, LONGEST_EVENT))}\n`;
}

/**
 * Between two writes the cursor is visible and below all that was drawn, and no mode is changed. So there is nothing to
 * restore, however the process ends.
 */
function screen(stream: Output): Watching {
  let record: RunRecord | undefined;
  let events = '';
  let drawn: string[] = [];
  let isOpen = true;

  function draw(): void {
    const width = stream.columns || 80;
    const height = (stream.rows || 24) - 1;
    const lines = record && isOpen ? liveLines(record, Math.min(width - 1, WIDEST), height, Date.now()) : [];
    if (!events && lines.join('\n') === drawn.join('\n')) return;
    // A terminal that was made narrower has wrapped the lines that it showed.
    const rows = drawn.reduce((sum, line) => sum + Math.max(1, Math.ceil(columns(line) / width)), 0);
    const erase = rows ? `\r\x1b[${rows}A\x1b[K\x1b[B\x1b[J\x1b[A` : '';
    // Wrapping is off for these, as a terminal may take a character for wider than we do.
    const live = lines.length ? `\x1b[?7l${lines.join('\n')}\x1b[?7h\n` : '';
    stream.write(erase + events + live);
    [events, drawn] = ['', lines];
  }

  const timer = setInterval(draw, REDRAW_MS).unref();
  function close(): void {
    clearInterval(timer);
    process.off('exit', close);
    isOpen = false;
    draw();
  }
  process.on('exit', close);
  return {
    event(event) {
      events += eventLine(event, stream);
      if (!isOpen) draw();
    },
    update(latest) {
      record = latest;
    },
    close,
  };
}

export function watchRun(stream: Output): Watching {
  // Other commands end with 0 when their reader leaves. A run goes on, and its exit code stays true.
  for (const output of new Set<Output>([stream, process.stdout, process.stderr]))
    output.removeAllListeners('error').on('error', () => {});
  if (isScreen(stream)) return screen(stream);
  return { event: (event) => void stream.write(eventLine(event, stream)), update() {}, close() {} };
}
