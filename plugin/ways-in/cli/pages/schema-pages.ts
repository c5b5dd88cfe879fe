import type { NoteRule, Problem } from '../../../rules/model/config.ts';
import { oneLine, plain } from '../../../rules/text/printable.ts';
import type { Entries, Tables } from '../../../tools/views/config.ts';
import { fold } from '../../terminal/fold.ts';
import { table } from '../../terminal/table.ts';
import { paint } from '../../terminal/terminal.ts';

const WIDTH = Math.max(60, Math.min(process.stdout.columns || 80, 120));

const listed = (names: string[] = []): string => names.join(', ');
const heading = (text: string): string[] => ['', ...paragraph(text).map((line) => paint('bold', line))];

export const paragraph = (text: string, indent = ''): string[] =>
  plain(text)
    .trimEnd()
    .split('\n')
    .flatMap((line) => fold(line, WIDTH - indent.length))
    .map((line) => (indent + line).trimEnd());

function section(title: string, head: string[], rows: Parameters<typeof table>[1]): string[] {
  return [...heading(title), ...(rows.length ? table(head, rows, WIDTH) : ['None.'])];
}

function wording(value: unknown): string {
  if (Array.isArray(value)) return value.map(wording).join(typeof value[0] === 'object' ? '\n' : ', ');
  if (typeof value !== 'object' || value === null) return String(value ?? '');
  return Object.entries(value)
    .filter(([, part]) => part !== undefined)
    .map(([key, part]) => `${key} ${part && typeof part === 'object' ? `(${wording(part)})` : (part ?? 'any')}`)
    .join(', ');
}

/** A line for each field that is set, under the name that it has in the tool's reply. */
function fields(values: object, indent: string): string[] {
  return Object.entries(values).flatMap(([key, value]) => {
    const lines = wording(value) ? paragraph(wording(value), ' '.repeat(indent.length + 20)) : [];
    return lines.map((line, at) => (at ? line : indent + paint('dim', key.padEnd(20)) + line.trimStart()));
  });
}

export const problemLines = (file: string, problems: Problem[] = []): string[] =>
  problems.flatMap(({ severity, line, column, message, fix }) => [
    '',
    `${oneLine(file)}:${line}:${column}: ${paint(severity === 'error' ? 'red' : 'yellow', severity)}`,
    ...paragraph(message, '  '),
    ...paragraph(`Fix: ${fix}`, '  '),
  ]);

export function tableLines({
  schemas,
  traits,
  flows,
  checks,
  cascade,
  landing,
  pinGates,
  authentication,
}: Tables): string[] {
  const gates = [
    ...schemas.map((row) => [
      row.type,
      listed(row.defaultTraits),
      [listed(row.checks), row.failFirst && '(fail_first)'].filter(Boolean).join(' '),
      row.approval,
    ]),
    ...traits.map((row) => [`${row.name} (trait)`, '', listed(row.checks), row.approval]),
  ].filter((row) => row.slice(1).some(Boolean));
  const { enabled, ...verifier } = authentication;
  return [
    ...section(
      'Schemas',
      ['Type', 'Lifecycle', 'Queue', 'Work', 'Review', 'Total'],
      schemas.map((row) => [row.type, row.lifecycle, row.queue, row.work, row.review, row.total]),
    ),
    ...section(
      'Traits',
      ['Trait', 'Queue', 'Work', 'Review', 'Skills'],
      traits.map((row) => [row.name, row.queue, row.work, row.review, listed(row.skills)]),
    ),
    ...(gates.length ? section('Gates besides notes', ['Of', 'Default traits', 'Checks', 'Approval'], gates) : []),
    ...section(
      'Flows',
      ['Flow', 'Tags', 'Gates'],
      flows.map((flow) => [
        flow.name,
        listed(flow.tags) || (flow.name === 'default_flow' ? '(any other)' : ''),
        [
          listed(flow.checks),
          flow.approval && `approval: ${flow.approval}`,
          (flow.cascade || cascade === 'confirm') && 'cascade: confirm',
          flow.everyItem && 'on every item',
        ]
          .filter(Boolean)
          .join('; ') || 'none',
      ]),
    ),
    ...section(
      'Checks',
      ['Check', 'Command', 'In', 'Timeout'],
      checks.map(({ name, run, cwd, timeoutSeconds }) => [name, run, cwd === '.' ? '' : cwd, `${timeoutSeconds} s`]),
    ),
    ...checks.flatMap(({ name, reuse, inputs, env, retries, tests, changedTests }) => {
      const lines = fields({ reuse, inputs, env, retries, tests, changed_tests: changedTests }, '  ');
      return lines.length ? ['', ...paragraph(`Check ${name}`), ...lines] : [];
    }),
    ...(landing || pinGates ? ['', ...fields({ landing, pin_gates: pinGates }, '')] : []),
    ...heading(`Actor authentication (auditing): ${enabled ? 'on' : 'off'}`),
    ...fields(verifier, '  '),
  ];
}

function entryLines(
  title: string,
  { notes = [], ...rest }: { notes?: NoteRule[]; [field: string]: unknown },
): string[] {
  return [
    ...heading(title),
    ...fields(rest, '  '),
    ...notes.flatMap(({ key, role, required, ...rule }) => [
      '',
      ...paragraph(`${key} (${role}, ${required ? 'required' : 'optional'})`, '  ').map((line) => paint('cyan', line)),
      ...fields(rule, '    '),
    ]),
  ];
}

export function entriesLines({ schema, trait, flow, check }: Entries): string[] {
  const { type, fromTraits = [], ...own } = schema ?? {};
  const others = [...fromTraits.map((entry) => ['With the trait', entry] as const), ['Trait', trait] as const];
  return [
    ...(schema ? entryLines(`Schema ${type}`, own) : []),
    ...[...others, ['Flow', flow] as const, ['Check', check] as const].flatMap(([kind, entry]) =>
      entry ? entryLines(`${kind} ${entry.name}`, { ...entry, name: undefined }) : [],
    ),
  ];
}
