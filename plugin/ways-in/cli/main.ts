import { parseArgs } from 'node:util';
import manifest from '../../../package.json' with { type: 'json' };
import { TASKORCH } from '../../project/installation.ts';
import { runAgentHere } from '../../project/run-agent.ts';
import { trace } from '../../project/trace.ts';
import { Fault, invalid, messageOf } from '../../rules/text/fault.ts';
import { didYouMean } from '../../rules/text/nearest.ts';
import { print, printError } from '../terminal/terminal.ts';
import { CATALOG, type CommandSpec, folderOf } from './frame/catalog.ts';
import type { Invocation, Run } from './frame/command.ts';
import { commandHelp, overallHelp, usageOf } from './help.ts';

export function parse(name: string, spec: CommandSpec, argv: string[]): Invocation {
  const wrong = (cause: string): Fault => invalid(`${cause}\nUsage: ${usageOf(name, spec)}; --help says more.`);
  const options = Object.fromEntries(
    Object.entries(spec.flags ?? {}).map(([flag, { value }]) => [
      flag,
      { type: value ? 'string' : 'boolean' } as const,
    ]),
  );
  let parsed: { values: Invocation['flags']; positionals: string[] };
  try {
    parsed = parseArgs({ args: argv, options, allowPositionals: true });
  } catch (error) {
    throw wrong(messageOf(error).replace(/\. To specify a positional.*/s, '.'));
  }
  const expected = spec.args ?? [];
  const missing = expected[parsed.positionals.length];
  if (missing && !missing.startsWith('[')) throw wrong(`${missing} is missing.`);
  const extra = parsed.positionals[expected.length];
  if (extra !== undefined && !expected.at(-1)?.includes('...')) throw wrong(`Unexpected argument "${extra}".`);
  return { args: parsed.positionals, flags: parsed.values };
}

function inform(text: string): number {
  print(text);
  return 0;
}

const isForPeople = (name: string, { args, flags }: Invocation): boolean =>
  ['import', 'init', 'run'].includes(name) || (folderOf(name) === 'decide' && !flags.list && args[0] !== 'list');

async function dispatch([name, ...rest]: string[]): Promise<number> {
  if (name === 'help' && rest[0]) return dispatch([rest[0], '--help']);
  if (name === undefined || ['help', '--help', '-h'].includes(name)) return inform(overallHelp());
  if (name === '--version' || name === '-v') return inform(manifest.version);
  const spec = Object.hasOwn(CATALOG, name) ? CATALOG[name] : undefined;
  if (!spec)
    throw invalid(`Unknown command "${name}".${didYouMean(name, Object.keys(CATALOG))} See ${TASKORCH} --help.`);
  if (rest.includes('--help') || rest.includes('-h')) return inform(commandHelp(name, spec));
  const invocation = parse(name, spec, rest);
  if (runAgentHere() && isForPeople(name, invocation))
    throw (await import('../../work/call/run-agent-limits.ts')).notInRun(`use ${name}, which is for a person`);
  trace(`running ${name}`);
  const { run }: { run: Run } = await import(`./commands/${folderOf(name)}/${name}.ts`);
  return run(invocation);
}

/** Runs one command and returns its exit code. */
export async function main(argv: string[]): Promise<number> {
  // A reader that has seen enough, such as `head`, is no error.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : 1));
  try {
    return await dispatch(argv);
  } catch (error) {
    printError(messageOf(error));
    if (error instanceof Fault) return error.code === 'VALIDATION_ERROR' ? 2 : 1;
    trace(String(error instanceof Error ? error.stack : error));
    return 1;
  }
}
