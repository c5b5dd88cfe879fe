/** Tries new checks once, so that a person learns of a broken command before an agent is refused over it. */

import { type RunResult, runCommand } from '../../../checks/run.ts';
import type { Check } from '../../../rules/model/config.ts';
import { foundNoTests } from '../../../rules/tests/failure.ts';
import { invalid } from '../../../rules/text/fault.ts';
import { oneLine, plain } from '../../../rules/text/printable.ts';
import { STOP_SIGNALS } from '../../terminal/terminal.ts';

const DEFAULT_SECONDS = 60;
const LINES_SHOWN = 15;

export function secondsToWait(flag: unknown): number {
  if (flag === undefined) return DEFAULT_SECONDS;
  if (/^\d{1,5}$/.test(String(flag))) return Number(flag);
  throw invalid(`--wait takes whole seconds, such as 120, or 0 to run nothing. It got "${oneLine(String(flag))}".`);
}

export const commandIn = ({ run, cwd }: Pick<Check, 'run' | 'cwd'>): string =>
  oneLine(`\`${run}\`${cwd === '.' ? '' : ` in ${cwd}`}`);

function outcomeLines(check: Check, { status, exitCode, output, durationMs }: RunResult, seconds: number): string[] {
  if (status === 'passed') return [`It passed in ${(durationMs / 1000).toFixed(1)} s.`];
  if (status === 'cancelled') return ['Stopped. The config is in place.'];
  const lines = output ? plain(output).split('\n') : [];
  // A timeout's last line is advice on timeoutSeconds, which was not the limit here.
  const tail = (status === 'timeout' ? lines.slice(0, -1) : lines).slice(-LINES_SHOWN).map((line) => `  ${line}`);
  if (status === 'timeout')
    return [
      ...tail,
      `It had not ended after ${seconds} s, and was stopped. If it hangs, as in watch mode, change the "run" of ${check.name} to a command that ends. If it is only slow, a check gets ${check.timeoutSeconds} s.`,
    ];
  if (foundNoTests(output)) return ['It found no tests. That counts as a pass until the project has a test file.'];
  return [
    ...tail,
    `It failed${exitCode ? ` with exit code ${exitCode}` : ''}. No item can finish until it passes: mend the tests, or the "run" of ${check.name} in the config.`,
  ];
}

/** Call it only with checks that a person at a terminal has trusted. Ctrl-C ends the command, and skips the rest. */
export async function tryChecks(
  checks: Check[],
  workdir: string,
  seconds: number,
  say: (line: string) => void,
): Promise<(RunResult & { name: string })[]> {
  const stopping = new AbortController();
  const stop = (): void => stopping.abort();
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  const runs = [];
  for (const check of checks) {
    say(`Trying ${commandIn(check)} once, for up to ${seconds} s. Ctrl-C skips this.`);
    const result = await runCommand(
      { ...check, timeoutSeconds: seconds },
      { workdir, env: {}, signal: stopping.signal },
    );
    for (const line of outcomeLines(check, result, seconds)) say(line);
    runs.push({ name: check.name, ...result });
    if (result.status === 'cancelled') break;
  }
  for (const signal of STOP_SIGNALS) process.off(signal, stop);
  return runs;
}
