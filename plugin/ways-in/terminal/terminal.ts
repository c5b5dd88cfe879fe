import { runAgentHere } from '../../project/run-agent.ts';
import { plain, UNSAFE } from '../../rules/text/printable.ts';
import { unicodeEscape } from '../../rules/text/text.ts';

const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, blue: 34, cyan: 36 };

export type Style = keyof typeof CODES;

/** The columns to fill: the terminal's, within what reads well. */
export const pageWidth = (): number => Math.max(50, Math.min(process.stdout.columns || 80, 120));

export type Output = NodeJS.WritableStream & { isTTY?: boolean; columns?: number; rows?: number };

/** Whether it takes colours and can be redrawn. */
export const isScreen = (stream: Output): boolean => Boolean(stream.isTTY) && process.env.TERM !== 'dumb';

export function paint(style: Style, text: string, stream: Output = process.stdout): string {
  const coloured = isScreen(stream) && !process.env.NO_COLOR;
  return coloured ? `\x1b[${CODES[style]}m${text}\x1b[0m` : text;
}

export function print(text = ''): void {
  process.stdout.write(`${text}\n`);
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value).replace(UNSAFE, unicodeEscape));
}

export function printError(text: string): void {
  process.stderr.write(`taskorch: ${plain(text)}\n`);
}

/** A run's agent can make itself a terminal, and is still no person. */
export const inTerminal = (): boolean => Boolean(process.stdin.isTTY && process.stdout.isTTY) && !runAgentHere();

/** Refuses what only a person may do, and says how they can. Returns the exit code. */
export function needsTerminal(deed: string, command: string): number {
  printError(`Only a person can ${deed}, so this needs a terminal. Run it in one:\n  ${command}`);
  return 1;
}

export const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'];

/** The person's answer; empty if they end the input. */
export async function prompt(question: string): Promise<string> {
  const { createInterface } = await import('node:readline');
  const lines = createInterface({ input: process.stdin, output: process.stdout });
  const answer = await new Promise<string>((resolve) => {
    lines.once('close', () => resolve(''));
    lines.question(question, resolve);
  });
  lines.close();
  return answer.trim();
}

export const confirm = async (question: string): Promise<boolean> =>
  /^y(es)?$/i.test(await prompt(`${question} [y/N] `));
