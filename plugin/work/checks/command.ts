/** What gates and cascade handlers share: a person's trust in a command, and running it on a caller's behalf. */

import { reveal, revealEnv } from '../../checks/reveal.ts';
import { type RunOptions, type RunResult, runCommand } from '../../checks/run.ts';
import { isTrusted, trustChecks } from '../../checks/trust.ts';
import type { CheckResult } from '../../rules/gates/checks.ts';
import type { Check } from '../../rules/model/config.ts';
import { exactLines, fitsScreen } from '../../rules/text/screen.ts';
import type { Call, Caller } from '../call/call.ts';

const HEARTBEAT_MS = 5000;

export function untrusted(call: Call, { name, run, env }: Check): CheckResult {
  const output = `No person has trusted \`${run}\`${env ? ' with its env' : ''} for this project. Ask them to run: ${call.command('trust')}`;
  return { name, status: 'untrusted', output };
}

/** All that trust covers, with nothing left out. */
const trustLines = (check: Check): string[] =>
  [
    `Trust this command? ${reveal(check.run.replace(/\n$/, ''))}`,
    ...revealEnv(check).map((variable) => `with ${variable}`),
    `in ${check.cwd === '.' ? "this project's root" : `the folder ${reveal(check.cwd)}`}`,
  ].flatMap(exactLines);

/** One command a question. One that can't be read whole there is left to the terminal and the dashboard. */
export async function askForTrust(call: Call, checks: Check[]): Promise<void> {
  const { location } = call.workspace;
  for (const check of checks) {
    if (!call.canAsk || isTrusted(location, check)) continue;
    const lines = trustLines(check);
    if (check.run.trim().includes('\n') || !fitsScreen(lines)) continue;
    const { verdict } = await call.ask({ lines, hint: 'Yes lets it run as a check, now and later.' });
    if (verdict === 'yes') trustChecks(location, [check]);
  }
}

/** Some hosts wait longer for a call that shows signs of life. */
export function withProgress<T>({ progress }: Caller, name: string, work: () => Promise<T>): Promise<T> {
  progress?.(`Running ${name}`);
  const working = work();
  const heartbeat = setInterval(() => progress?.(`Still running ${name}`), HEARTBEAT_MS);
  return working.finally(() => clearInterval(heartbeat));
}

/** Runs a trusted command for this caller alone, who can cancel it. */
export function execute({ caller }: Call, check: Check, options: Omit<RunOptions, 'signal'>): Promise<RunResult> {
  return withProgress(caller, check.name, () => runCommand(check, { ...options, signal: caller.signal }));
}
