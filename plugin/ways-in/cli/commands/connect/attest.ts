import { envLines, reveal } from '../../../../checks/reveal.ts';
import type { RunOptions } from '../../../../checks/run.ts';
import { runCommand } from '../../../../checks/run.ts';
import { isTrusted } from '../../../../checks/trust.ts';
import { cleanCommit, driftFrom } from '../../../../git/clean-commit.ts';
import { commandLine } from '../../../../project/installation.ts';
import { checkoutOf, locate } from '../../../../project/locate.ts';
import { envDigest } from '../../../../rules/model/check.ts';
import type { Check } from '../../../../rules/model/config.ts';
import { conflict } from '../../../../rules/text/fault.ts';
import { oneLine, plain } from '../../../../rules/text/printable.ts';
import { plural } from '../../../../rules/text/text.ts';
import { variablesOf } from '../../../../work/checks/one-run.ts';
import type { ReportedRun } from '../../../../work/moves/attested-report.ts';
import { paint, print, printJson } from '../../../terminal/terminal.ts';
import { attestClient } from '../../frame/attest-client.ts';
import type { Run } from '../../frame/command.ts';

function show({ name, status, output }: ReportedRun): void {
  print(`${oneLine(name)}: ${paint(status === 'passed' ? 'green' : 'red', status)}`);
  if (status !== 'passed' && output) print(plain(output).replace(/^/gm, '    '));
}

/** Repeats a failed run as `retries` allows, but not on files that a run has changed. */
async function runOnCommit(check: Check, commit: string, options: RunOptions) {
  for (let failures = 0; ; failures++) {
    const ran = await runCommand(check, options);
    const drift = await driftFrom(commit, options.workdir);
    if (ran.status === 'passed' && failures) ran.output += `\nIt passed after ${plural(failures, 'failed run')}.`;
    if (ran.status === 'passed' || drift || failures >= (check.retries ?? 0)) return { ran, drift };
  }
}

export const run: Run = async ({ args: [ref = ''], flags }) => {
  const server = attestClient(flags.server, ref);
  const location = locate();
  const workdir = checkoutOf(location, process.cwd()) ?? location.root;
  const commit = await cleanCommit(workdir);
  const { item, round, checks } = await server.assignment();
  const untrusted = checks.filter((check) => !isTrusted(location, check));
  if (untrusted.length) {
    const list = untrusted.map((check) => `  ${reveal(check.name)}: ${reveal(check.run)}${envLines(check)}`).join('\n');
    throw conflict(
      `The server asks for commands that are not trusted here:\n${list}\nSet TASKORCH_TRUST=1 in CI, or run: ${commandLine(location, 'trust')}`,
    );
  }

  const results: ReportedRun[] = [];
  for (const check of checks) {
    const { ran, drift } = await runOnCommit(check, commit, { workdir, env: variablesOf({ item, workdir }, check) });
    const remark = drift ? `\nThe run does not speak for the commit: ${drift}. Make the check leave it as it is.` : '';
    const result: ReportedRun = {
      name: check.name,
      run: check.run,
      cwd: check.cwd,
      envDigest: envDigest(check),
      status: drift || ran.status === 'cancelled' ? 'failed' : ran.status,
      exitCode: ran.exitCode,
      durationMs: Math.round(ran.durationMs),
      output: (ran.output + remark).replaceAll('\0', '').trim(),
    };
    results.push(result);
    if (!flags.json) show(result);
    if (drift) break;
  }
  if (results.length) await server.post({ commit, round, results });

  const passed = results.every(({ status }) => status === 'passed');
  if (flags.json) printJson({ itemId: item.id, commit, passed, results });
  else if (results.length) print(`Attested ${oneLine(item.id)} at ${commit}: ${passed ? 'passed' : 'failed'}.`);
  else print(`${oneLine(item.id)} has no checks of its own, so there is nothing to attest.`);
  return passed ? 0 : 1;
};
