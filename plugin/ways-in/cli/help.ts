import { TASKORCH } from '../../project/installation.ts';
import { fold } from '../terminal/fold.ts';
import { paint } from '../terminal/terminal.ts';
import { CATALOG, type CommandSpec, GROUPS } from './frame/catalog.ts';

const WIDTH = 80;

const widest = (words: string[]): number => Math.max(...words.map((word) => word.length));

function columns(rows: [string, string][], width = widest(rows.map(([left]) => left))): string[] {
  return rows.flatMap(([left, right]) =>
    fold(right, WIDTH - width - 4).map((line, index) => `  ${(index ? '' : left).padEnd(width)}  ${line}`),
  );
}

const block = (title: string, lines: string[]): string => [paint('bold', `${title}:`), ...lines].join('\n');

export const usageOf = (name: string, spec: CommandSpec): string => [TASKORCH, name, ...(spec.args ?? [])].join(' ');

export function overallHelp(): string {
  const all = Object.keys(CATALOG);
  const rowOf = (name: string): [string, string] => [name, CATALOG[name]?.summary ?? ''];
  return [
    'Task Orchestrator: work items for coding agents, with gates that hold.',
    `Usage: ${TASKORCH} COMMAND [ARGUMENTS]`,
    ...GROUPS.map(({ title, names }) => block(title, columns(names.map(rowOf), widest(all)))),
    `${TASKORCH} COMMAND --help gives flags and examples; --version gives the version.\nExit codes: 0 done, 1 refused, 2 wrong call.`,
  ].join('\n\n');
}

export function commandHelp(name: string, spec: CommandSpec): string {
  const flags = Object.entries(spec.flags ?? {}).map(([flag, { value, help }]): [string, string] => [
    value ? `--${flag} ${value}` : `--${flag}`,
    help,
  ]);
  const examples = spec.examples.map((example) => `  ${TASKORCH} ${example}`);
  const takesId = spec.args?.some((arg) => /\bID\b/.test(arg));
  return [
    fold(`${spec.summary}.`, WIDTH).join('\n'),
    `Usage: ${usageOf(name, spec)}`,
    ...(takesId ? ["ID is an item's id, its first 4 or more characters, or its id before an import."] : []),
    ...(flags.length ? [block('Flags', columns(flags))] : []),
    block('Examples', examples),
  ].join('\n\n');
}
