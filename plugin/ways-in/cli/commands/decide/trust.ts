import { isDeepStrictEqual } from 'node:util';
import { envLines, reveal } from '../../../../checks/reveal.ts';
import { isOnRecord, revokeTrust, trustChecks, trustsEverything } from '../../../../checks/trust.ts';
import { commandLine } from '../../../../project/installation.ts';
import { locate } from '../../../../project/locate.ts';
import type { Location } from '../../../../project/types.ts';
import { commandOf, commandsIn, envOf } from '../../../../rules/model/check.ts';
import type { Check } from '../../../../rules/model/config.ts';
import { Fault, invalid } from '../../../../rules/text/fault.ts';
import { oneLine } from '../../../../rules/text/printable.ts';
import { Call } from '../../../../work/call/call.ts';
import { pinnedChecks } from '../../../../work/call/start-gates.ts';
import { Workspace } from '../../../../work/call/workspace.ts';
import { confirm, inTerminal, needsTerminal, paint, print, printJson } from '../../../terminal/terminal.ts';
import type { Run } from '../../frame/command.ts';

/** A longer command could scroll its own start off the screen. */
const LONG_COMMAND = 500;

async function checksOf(location: Location): Promise<Check[]> {
  const workspace = new Workspace(() => location);
  try {
    const call = await Call.begin(workspace);
    const { config, error } = call.loaded;
    if (error) throw new Fault('CONFIG_ERROR', `The config has an error, so its commands can't be read.\n${error}`);
    const checks = commandsIn(config);
    // The file's commands can be trusted while the store is out of reach.
    const pinned = workspace.hasStore() ? await call.read(pinnedChecks).catch(() => []) : [];
    for (const check of pinned)
      if (!checks.some((other) => isDeepStrictEqual(commandOf(other), commandOf(check)))) checks.push(check);
    return checks;
  } finally {
    await workspace.close();
  }
}

function show(check: Check, state = ''): void {
  const command = reveal(check.run);
  print(`  ${paint('bold', reveal(check.name))}${check.cwd === '.' ? '' : ` (in ${reveal(check.cwd)})`}${state}`);
  print(`    $ ${command}${envLines(check)}`);
  if (command.length + envLines(check).length > LONG_COMMAND) {
    const size = check.run.length + envOf(check).flat().join('=').length;
    print(paint('yellow', `    This command has ${size} characters: read it from its start.`));
  }
}

async function list(location: Location, json: boolean): Promise<void> {
  const checks = (await checksOf(location)).map((check) => ({ ...check, trusted: isOnRecord(location, check) }));
  if (json) {
    const shown = checks.map(({ name, run, cwd, env, trusted }) => ({ name, run, cwd, env, trusted }));
    return printJson({ trustsEverything: trustsEverything(), checks: shown });
  }
  if (checks.length === 0) print('The config defines no checks.');
  for (const check of checks) {
    show(check, check.trusted ? `: ${paint('green', 'trusted')}` : `: ${paint('yellow', 'not trusted')}`);
  }
  if (trustsEverything()) print('TASKORCH_TRUST=1 is set: a server or hook with this environment runs every command.');
  else if (checks.some(({ trusted }) => !trusted)) print(`To trust them: ${oneLine(commandLine(location, 'trust'))}`);
}

/** Returns whether every command ended up trusted. */
async function ask(location: Location): Promise<boolean> {
  const checks = await checksOf(location);
  const untrusted = checks.filter((check) => !isOnRecord(location, check));
  if (untrusted.length === 0) {
    print(checks.length ? 'Every check is already trusted.' : 'The config defines no checks: nothing to trust.');
    return true;
  }
  print(`The config of ${oneLine(location.home)} asks to run, with your permissions:\n`);
  for (const check of untrusted) show(check);
  print();
  if (!(await confirm(untrusted.length === 1 ? 'Trust this command?' : `Trust these ${untrusted.length} commands?`))) {
    print('Nothing was trusted. The gates that need these checks stay shut.');
    return false;
  }
  // What was shown, not what the file holds by now.
  trustChecks(location, untrusted);
  print('Trusted. A command whose text, folder or env changes needs trust again.');
  return true;
}

export const run: Run = async ({ flags }) => {
  if (flags.list && flags.revoke) throw invalid('Give --list or --revoke, not both.');
  const location = locate();
  if (flags.list) {
    await list(location, Boolean(flags.json));
    return 0;
  }
  if (!inTerminal()) {
    const command = commandLine(location, 'trust', ...(flags.revoke ? ['--revoke'] : []));
    return needsTerminal('change what is trusted', command);
  }
  if (flags.revoke) {
    revokeTrust(location);
    if (flags.json) printJson({ revoked: true });
    else print('No command of this project is trusted now.');
    return 0;
  }
  const trusted = await ask(location);
  if (flags.json) await list(location, true);
  return trusted ? 0 : 1;
};
