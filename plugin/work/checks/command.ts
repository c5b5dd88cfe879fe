/** What gates and cascade handlers share: a person's trust in a command, and running it on a caller's behalf. */

import { envLines, reveal } from '../../checks/reveal.ts';
import { type RunOptions, type RunResult, runCommand } from '../../checks/run.ts';
import { isTrusted, trustChecks } from '../../checks/trust.ts';
import { trace } from '../../project/trace.ts';
import type { CheckResult } from '../../rules/gates/checks.ts';
import type { Check } from '../../rules/model/config.ts';
import type { Call } from '../call/call.ts';

const HEARTBEAT_MS = 5000;

export function untrusted(call: Call, { name, run, env }: Check): CheckResult {
  const output = `No person has trusted \`${run}\`${env ? ' with its env' : ''} for this project. Ask them to run: ${call.command('trust')}`;
  return { name, status: 'untrusted', output };
}

export async function askForTrust(call: Call, checks: Check[]): Promise<void> {
  const { location } = call.workspace;
  const unknown = checks.filter((check) => !isTrusted(location, check));
  if (unknown.length === 0 || !call.canAsk) return;
  const list = unknown.map(
    (check) => `${reveal(check.name)} (in ${reveal(check.cwd)}): ${reveal(check.run)}${envLines(check)}`,
  );
  const { verdict } = await call.ask(
    `Trust these commands to run in ${location.root}, now and later?\n${list.join('\n')}`,
  );
  if (verdict === 'yes') trustChecks(location, unknown);
}

/** Runs a trusted command, with progress for the caller, who can cancel it. */
export function execute({ caller }: Call, check: Check, options: Omit<RunOptions, 'signal'>): Promise<RunResult> {
  const { progress, signal } = caller;
  trace(`running check ${check.name} in ${options.workdir}`);
  progress?.(`Running ${check.name}`);
  const heartbeat = setInterval(() => progress?.(`Still running ${check.name}`), HEARTBEAT_MS);
  return runCommand(check, { ...options, signal }).finally(() => clearInterval(heartbeat));
}
