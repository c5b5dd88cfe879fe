/** Finds the failures in a run's output, line by line, in bounded memory. */

import { clip } from '../text/text.ts';
import type { Format } from './formats.ts';
import { ALARM, CLUTTER, FORMATS, FRAME, GO_BEGINS, GO_MESSAGE, LIBRARY_FRAME, TOTALS } from './formats.ts';

export interface Failure {
  format: Format;
  /** The line that names it, as it was printed. */
  title: string;
  name: string;
  message: string[];
  /** The first stack frame in the project's own code. */
  frame?: string;
}

/** Stands where an excerpt leaves something out. */
export const GAP = '[…]';
export const MORE = '[… and more failures]';

const MOST = { failures: 200, messageLines: 24, alarms: 12, lineLength: 500 };

const NOTABLE = new RegExp(
  [...FORMATS.map(({ opens }) => opens), TOTALS, ALARM, GO_BEGINS, GO_MESSAGE, /^\[…/]
    .map(({ source }) => source)
    .join('|'),
);

const indentOf = (line: string): number => line.search(/\S|$/);

/** Without what differs from one run of the same failure to the next: times, positions, addresses and test numbers. */
export const steady = (text: string): string =>
  text
    .replace(/^\s*(?:not ok \d+|\d+\))/, '')
    .replace(/duration_ms:? [\d.]+|\b\d[\d.]* ?m?s\b|:\d+\b|\(\d+(?:,\d+)?\)|\b0x[\da-f]+/g, '')
    .replace(/[\s_=]+/g, ' ')
    .trim();

export class FailureFinder {
  /** The first lines that sound like a fault and belong to no failure. */
  readonly alarms: string[] = [];
  /** Some failures were not kept. */
  overflowed = false;
  readonly #told = new Map<string, Failure>();
  readonly #mentioned = new Map<string, Failure>();
  #open?: Failure;
  #lastError?: string;
  #goMessages: string[] = [];

  /** Says what the line is part of. */
  read(whole: string): 'failure' | 'totals' | 'gap' | 'other' {
    const line = clip(whole, MOST.lineLength);
    if (!NOTABLE.test(line)) return this.#continues(line) ? 'failure' : 'other';
    const isGap = line === GAP || line === MORE;
    if (isGap || TOTALS.test(line)) {
      this.#close();
      this.overflowed ||= line === MORE;
      return isGap ? 'gap' : 'totals';
    }
    const format = FORMATS.find(({ opens }) => opens.test(line));
    if (format) {
      this.#close();
      const message = line.includes('--- FAIL: ') ? this.#goMessages.splice(0) : [];
      this.#open = { format, title: line, name: format.opens.exec(line)?.[1] ?? line, message };
      return 'failure';
    }
    if (this.#continues(line)) return 'failure';
    if (GO_BEGINS.test(line)) this.#goMessages = [];
    else if (GO_MESSAGE.test(line)) this.#goMessages = [...this.#goMessages.slice(-5), line];
    else if (ALARM.test(line)) {
      if (/^(?:# )?\w*Error\b/.test(line)) this.#lastError = line.replace(/^# /, '');
      if (this.alarms.length < MOST.alarms && !this.alarms.includes(line)) this.alarms.push(line);
    }
    return 'other';
  }

  #continues(line: string): boolean {
    const open = this.#open;
    if (!open) return false;
    const { closes, keeps } = open.format;
    if (closes ? closes.test(line) : line.trim() !== '' && indentOf(line) <= indentOf(open.title)) {
      this.#close();
      return false;
    }
    if (keeps && !keeps.test(line)) return true;
    if (FRAME.test(line)) open.frame ??= LIBRARY_FRAME.test(line) ? undefined : line;
    else if (open.message.length >= MOST.messageLines) return false;
    else if (!CLUTTER.test(line)) open.message.push(line);
    return true;
  }

  #close(): void {
    const failure = this.#open;
    this.#open = undefined;
    if (!failure) return;
    const { format, title, message } = failure;
    if (format.needsMessage && message.length === 0) return;
    if (message.some((line) => /^\s*error: '\d+ subtests? failed'$/.test(line))) return;
    // Node says only this of a file that crashed. The cause was printed before it.
    const vague = message.findIndex((line) => /^\s*(?:error: )?'test failed'$/.test(line));
    if (vague >= 0 && this.#lastError) failure.message = [`${' '.repeat(indentOf(title) + 2)}${this.#lastError}`];
    this.#lastError = undefined;
    const kept = format.mention ? this.#mentioned : this.#told;
    // A runner may repeat its failures at the end, and that of a crash without its cause.
    if (vague >= 0 && [...kept.values()].some(({ name }) => name === failure.name)) return;
    const place = format.opens.exec(title)?.[1] === undefined ? title : failure.frame?.replace(/ \{$/, '').trim();
    const key = [steady(title), failure.message[0]?.trim(), place].join('\n');
    if (kept.has(key)) return;
    if (kept.size < MOST.failures) kept.set(key, failure);
    else this.overflowed = true;
  }

  /** Each failure once, in the fullest form in which it was printed. */
  finish(): Failure[] {
    this.#close();
    const told = [...this.#told.values()];
    const explained = told.filter(({ message }) => message.length > 0);
    const hasName = (name: string) => (other: Failure) => other.name.endsWith(name);
    return [
      ...told.filter(({ name, message }) => message.length > 0 || !explained.some((other) => other.name === name)),
      ...[...this.#mentioned.values()].filter(({ name }) => !told.some(hasName(name))),
    ];
  }
}
