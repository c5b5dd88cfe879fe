import { oneLine } from '../../../rules/text/printable.ts';
import type { State } from '../../../work/standing/tree.ts';
import { pad, shorten } from '../../terminal/fold.ts';
import type { Style } from '../../terminal/terminal.ts';
import { pageWidth, paint } from '../../terminal/terminal.ts';

export const number = (count: number): string => count.toLocaleString('en');

export const heading = (text: string, count?: number): string[] => [
  '',
  paint('bold', text) + (count === undefined ? '' : paint('dim', ` (${number(count)})`)),
];

/** An id and a title on one line, with `aside` at the right edge. */
export function itemLine(id: string, title: string, aside = ''): string {
  const room = pageWidth() - id.length - 2 - (aside ? aside.length + 2 : 0);
  const text = shorten(oneLine(title), room);
  return `${paint('dim', id)}  ${aside ? `${pad(text, room)}  ${paint('dim', aside)}` : text}`;
}

/** One line that lies under the title of an `itemLine`. */
export const detailLine = (text: string): string =>
  ' '.repeat(10) + paint('dim', `↳ ${shorten(oneLine(text), pageWidth() - 12)}`);

/** Never cut or folded, so that it can be copied. */
export const commandDetail = (purpose: string, command: string): string =>
  ' '.repeat(10) + paint('dim', `↳ ${purpose}: ${command}`);

export const moreLine = (count: number): string[] =>
  count > 0 ? [paint('dim', `${' '.repeat(10)}… ${number(count)} more`)] : [];

/** It is full only when all is done, and empty only when nothing is. */
export function bar({ done, total }: { done: number; total: number }, width: number): string {
  const part = Math.min(width - 1, Math.max(1, Math.round((done / total) * width)));
  const filled = done === 0 ? 0 : done === total ? width : part;
  return paint('green', '█'.repeat(filled)) + paint('dim', '░'.repeat(width - filled));
}

export const STATES: Record<State, Style> = {
  done: 'green',
  unverified: 'yellow',
  review: 'cyan',
  work: 'blue',
  approval: 'yellow',
  queue: 'dim',
  blocked: 'red',
  cancelled: 'dim',
  reference: 'dim',
};
