import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { trustChecks } from '../../../../checks/trust.ts';
import { configPath, sight } from '../../../../config/file.ts';
import { parseConfig } from '../../../../config/parse.ts';
import { PRESETS, presetText } from '../../../../config/presets.ts';
import { plansIn } from '../../../../features/transfer/import/find-plans.ts';
import { commandLine } from '../../../../project/installation.ts';
import { locate } from '../../../../project/locate.ts';
import { isPostgres } from '../../../../project/postgres-url.ts';
import { findTestChecks } from '../../../../project/test-checks.ts';
import type { Location } from '../../../../project/types.ts';
import type { Check } from '../../../../rules/model/config.ts';
import { conflict, Fault, invalid, messageOf } from '../../../../rules/text/fault.ts';
import { didYouMean } from '../../../../rules/text/nearest.ts';
import { oneLine } from '../../../../rules/text/printable.ts';
import { configAt } from '../../../../work/call/workspace.ts';
import { inTerminal, print, printJson, prompt } from '../../../terminal/terminal.ts';
import { offerAllowTools, prepareAllowTools } from '../../frame/allow-tools.ts';
import type { Run } from '../../frame/command.ts';
import { commandIn, secondsToWait, tryChecks } from '../../frame/first-run.ts';

const NAMES = [...PRESETS.keys()];
const INTERRUPTED = 130;

const alreadyThere = (file: string): Fault =>
  conflict(`${file} already exists, and was left as it is. Edit it, or move it away and run init again.`);

const unknownPreset = (word: string): string =>
  `Unknown preset "${oneLine(word)}".${didYouMean(word, NAMES)} Choose one of: ${NAMES.join(', ')}.`;

function namedPreset(word: string): string {
  if (!PRESETS.has(word.toLowerCase())) throw invalid(unknownPreset(word));
  return word.toLowerCase();
}

async function askForPreset(): Promise<string> {
  for (const [index, name] of NAMES.entries()) print(`  ${index + 1}  ${name.padEnd(6)}  ${PRESETS.get(name)}`);
  for (;;) {
    const answer = (await prompt('Which preset? [solo] ')).toLowerCase() || 'solo';
    const name = NAMES[Number(answer) - 1] ?? answer;
    if (PRESETS.has(name)) return name;
    print(unknownPreset(answer));
  }
}

function create(file: string, text: string): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text, { flag: 'wx' });
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (code === 'EEXIST' && syscall === 'open') throw alreadyThere(file);
    // Part of a config would load, with fewer gates.
    if (syscall === 'write') rmSync(file, { force: true });
    const fix = `Make ${dirname(file)} a folder that you can write to.`;
    throw new Fault('CONFIG_ERROR', `The config could not be written: ${messageOf(error)}. ${fix}`);
  }
}

interface Written {
  facts: Record<string, unknown>;
  lines: string[];
  /** The checks that a person has just trusted. */
  trusted?: Check[];
}

function writeConfig(location: Location, file: string, preset: string): Written {
  const { checks: found, passedOver } = findTestChecks(location.root);
  const text = presetText(preset, found);
  create(file, text);

  // From the text in hand, not the file: only what this command wrote is trusted.
  const checks = [...parseConfig(Buffer.from(text), file).config.checks.values()];
  const trusted = checks.length > 0 && inTerminal();
  if (trusted) trustChecks(location, checks);

  const trust = commandLine(location, 'trust');
  let next: string | undefined;
  if (found.length === 0) {
    next = `No test command was found, so work goes through with no check. Once there are tests, ${commandLine(location, 'doctor')} gives the lines to add; the config shows them too. Then run in a terminal: ${trust}`;
  } else if (!trusted) next = `To let the ${found.length > 1 ? 'checks' : 'check'} run, run in a terminal: ${trust}`;

  const lines = [
    `Wrote ${file} from the ${preset} preset.`,
    ...found.map(
      (check) => `Its check ${check.name} is ${commandIn(check)}${trusted ? ', which is now trusted to run' : ''}.`,
    ),
    ...passedOver.map(
      (folder) => `The tests in "${folder}" have no check, as a cwd can't hold that name. Rename the folder.`,
    ),
    ...(next ? [next] : []),
  ];
  const facts = { file, preset, testCommand: found[0]?.run ?? null, checks: found, passedOver, trusted, next };
  return { facts, lines, trusted: trusted ? checks : undefined };
}

const keptConfig = (file: string, preset: string | undefined): Written => ({
  facts: { file, kept: true },
  lines: [`Kept ${file} as it is${preset ? `, so the ${preset} preset was not used` : ''}.`],
});

/** A preset in place of a config that is gone would lift its gates. */
async function restoreConfig(location: Location, preset: string | undefined): Promise<Written | undefined> {
  // A server's store is not needed to start a project, and may be out of reach.
  const held = await configAt(location).catch((error: unknown) => {
    if (!isPostgres(location.store)) throw error;
  });
  if (!held?.exists) return undefined;
  const { file, text, error } = held;
  if (text === undefined) {
    if (inTerminal()) return undefined;
    throw conflict(`${error} To start from a preset, a person runs in a terminal: ${commandLine(location, 'init')}`);
  }
  create(file, text);
  const unused = preset ? ` The ${preset} preset was not used: edit the file to change its gates.` : '';
  return { facts: { file, restored: true }, lines: [`Put ${file} back as the store last saw it.${unused}`] };
}

export const run: Run = async ({ flags }) => {
  const named = typeof flags.preset === 'string' ? namedPreset(flags.preset) : undefined;
  const seconds = secondsToWait(flags.wait);
  const location = locate();
  const file = configPath(location.home);
  const existing = sight(file);
  const hasConfig = existing.stats || existing.failure?.code === 'ENOENT';
  // First, so that a wrong name or broken settings leave no config behind.
  const setUpClient =
    typeof flags.client === 'string'
      ? (await import('../../../../features/clients/set-up.ts')).prepareClient(flags.client, location)
      : undefined;
  const allowTools = flags['allow-tools'] ? prepareAllowTools(location.root) : undefined;
  if (hasConfig && !setUpClient && !allowTools) throw alreadyThere(existing.file);

  const choosePreset = () => named ?? (inTerminal() && !flags.json ? askForPreset() : 'solo');
  const config = hasConfig
    ? keptConfig(existing.file, named)
    : ((await restoreConfig(location, named)) ?? writeConfig(location, file, await choosePreset()));
  if (!flags.json) for (const line of config.lines) print(oneLine(line));

  const client = setUpClient?.();
  if (!flags.json) for (const line of client?.lines ?? []) print(oneLine(line));

  const allowed = allowTools?.();
  if (!flags.json && allowed) print(oneLine(allowed.line));
  if (!flags.json && !allowed && !flags.client && inTerminal()) await offerAllowTools(location.root);

  const plans = plansIn(location.root).length
    ? await (await import('../../frame/tracking.ts')).offerTracking(location.root, flags.json === true)
    : undefined;

  // Last, so that all is set up if the person stops it.
  const runs =
    config.trusted && seconds
      ? await tryChecks(config.trusted, location.root, seconds, flags.json ? () => {} : print)
      : undefined;
  if (flags.json) printJson({ ...config.facts, client, allowed, plans, runs });
  if (runs?.some(({ status }) => status === 'cancelled')) return INTERRUPTED;
  return client?.status === 'different' ? 1 : 0;
};
