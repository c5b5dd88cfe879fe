import { Fault } from '../../rules/text/fault.ts';
import { plain } from '../../rules/text/printable.ts';
import { paint, print } from '../terminal/terminal.ts';

const WIDTH = 100;
const LABEL_WIDTH = 9;
const COLOURS = {
  person: 'blue',
  agent: 'cyan',
  refused: 'red',
  server: 'green',
  hook: 'yellow',
  runner: 'green',
} as const;

const wrap = (line: string): string[] => line.match(new RegExp(`\\S.{0,${WIDTH - 13}}(?=\\s|$)|\\S+`, 'g')) ?? [];

export function heading(text: string): void {
  print(`\n${paint('bold', text)}`);
}

export function say(speaker: keyof typeof COLOURS, text: string): void {
  const lines = plain(text).split('\n').flatMap(wrap);
  print(`  ${paint(COLOURS[speaker], speaker.padEnd(LABEL_WIDTH))}${lines.join(`\n  ${' '.repeat(LABEL_WIDTH)}`)}`);
}

/** What a file holds or a command printed, line for line. */
export function show(text: string): void {
  for (const line of plain(text).trim().split('\n')) print(line && `  ${line}`);
}

/** The demo tells only what really happened: any other outcome ends it. */
export function confirmThat(claim: string, holds: unknown, seen: unknown): void {
  if (holds) return;
  throw new Fault(
    'INTERNAL_ERROR',
    `The demo expected that ${claim}, but got: ${JSON.stringify(seen)}\ntaskorch doctor checks the installation.`,
  );
}
