import { CATALOG, type CommandSpec } from './catalog.ts';

function columns(rows: [string, string][]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join('\n');
}

export const usageOf = (name: string, spec: CommandSpec): string => ['taskorch', name, ...(spec.args ?? [])].join(' ');

export function overallHelp(): string {
  return [
    'Task Orchestrator: work items for coding agents, with gates that hold.',
    'Usage: taskorch COMMAND [ARGUMENTS]',
    columns(Object.entries(CATALOG).map(([name, spec]) => [name, spec.summary])),
    'taskorch COMMAND --help gives flags and examples; --version gives the version.\nExit codes: 0 done, 1 refused, 2 wrong call.',
  ].join('\n\n');
}

export function commandHelp(name: string, spec: CommandSpec): string {
  const flags = Object.entries(spec.flags ?? {}).map(([flag, { value, help }]): [string, string] => [
    value ? `--${flag} ${value}` : `--${flag}`,
    help,
  ]);
  const examples = (spec.examples ?? []).map((example) => `  taskorch ${example}`);
  return [
    `${spec.summary}.`,
    `Usage: ${usageOf(name, spec)}`,
    ...(flags.length ? [`Flags:\n${columns(flags)}`] : []),
    ...(examples.length ? [`Examples:\n${examples.join('\n')}`] : []),
  ].join('\n\n');
}
