/** What the presets protect and a config does not, each with the changes that would. */

import type { Change, Fields, Kind } from '../../config/edit/change.ts';
import type { TestCheck } from '../../project/test-checks.ts';
import type { Check, Config, Demands, Schema } from '../../rules/model/config.ts';
import { some } from '../../rules/text/text.ts';
import { runsTests } from './exit-code.ts';

export interface Gap {
  detail: string;
  changes: (Change | 'pin_gates')[];
  /** What to do where no change can be offered. */
  otherwise?: string;
  /** The changes give a command that nobody has trusted yet. */
  needsTrust?: boolean;
}

const GUARDS = { env: { CI: 'true' }, tests: 'auto' };

const edit = (kind: Kind, name: string, set: Fields): Change => ({ operation: 'edit', kind, name, set });

const testChecks = ({ checks }: Config): Check[] =>
  [...checks.values()].filter(({ name, run, tests }) => tests || runsTests(run) || /^tests?\b/i.test(name));

const withTraits = (config: Config, schema?: Schema): Demands[] =>
  schema ? [schema, ...schema.defaultTraits.flatMap((name) => config.traits.get(name) ?? [])] : [];

const checksOf = (config: Config, schema?: Schema): string[] =>
  withTraits(config, schema).flatMap(({ checks }) => checks);

/** Has the flows that are meant for real work run `names` on every item. */
function onEveryItem(config: Config, names: string[], also: string[] = []): Change[] {
  const hasTests = (checks: string[]): boolean => checks.some((name) => names.includes(name));
  return [...config.flows.values()].flatMap(({ name, checks, everyItem }) => {
    const isMeant = ['default_flow', 'with_review_flow', ...also].includes(name) || hasTests(checks);
    const set = {
      ...(!hasTests(checks) && { checks: [...checks, ...names] }),
      ...(!everyItem && { every_item: true }),
    };
    return isMeant && Object.keys(set).length ? [edit('flow', name, set)] : [];
  });
}

function noTestCheck(config: Config, found: TestCheck[]): Gap[] {
  if (testChecks(config).length) return [];
  const missing = found.filter(({ run }) => ![...config.checks.values()].some((check) => check.run === run));
  if (missing.length === 0)
    return config.checks.size
      ? []
      : [
          {
            detail:
              'No check runs tests, and no test command was found. Once there is one, run this again for the lines to add.',
            changes: [],
          },
        ];
  // The answer that the preset nearest to this config asks for.
  const answer = config.pinGates ? 'approve' : reviewsIn(config).length ? 'review' : undefined;
  const creations = missing.map(
    ({ name, run, cwd }): Change => ({
      operation: 'create',
      kind: 'check',
      name,
      definition: { run, ...(cwd !== '.' && { cwd }), ...GUARDS, ...(answer && { changed_tests: answer }) },
    }),
  );
  const changes = [
    ...creations,
    ...onEveryItem(
      config,
      missing.map(({ name }) => name),
      ['hotfix_flow'],
    ),
  ];
  return [{ detail: 'The project has tests, and no check seems to run them.', changes, needsTrust: true }];
}

function unguardedChecks(config: Config): Gap[] {
  const all = testChecks(config);
  return all.flatMap(({ name, run, cwd, env }): Gap[] => {
    const unguarded = !all.some((other) => other.tests && other.cwd === cwd);
    const mayWatch = env?.CI === undefined && !/\bCI=/.test(run);
    const lacks = [
      ...(unguarded ? ['no "tests", so an agent can weaken a test in silence'] : []),
      ...(mayWatch ? ['no CI in its "env", so a runner in watch mode would hang it'] : []),
    ];
    const set = { ...(mayWatch && { env: { ...env, ...GUARDS.env } }), ...(unguarded && { tests: GUARDS.tests }) };
    const detail = `The check ${name} has ${lacks.join(', and ')}.`;
    return lacks.length ? [{ detail, changes: [edit('check', name, set)], needsTrust: mayWatch }] : [];
  });
}

function untestedTasks(config: Config): Gap[] {
  const names = testChecks(config).map(({ name }) => name);
  const flow = config.flows.get('default_flow');
  const task = config.schemas.get('task') ?? config.schemas.get('default');
  const run = [...checksOf(config, task), ...(flow?.everyItem ? flow.checks : [])];
  if (names.length === 0 || names.some((name) => run.includes(name))) return [];
  return [
    { detail: 'A task under a feature finishes without running the tests.', changes: onEveryItem(config, names) },
  ];
}

function noDefault(config: Config): Gap[] {
  if (config.schemas.size === 0 || config.schemas.has('default')) return [];
  const task = config.schemas.get('task');
  const checks = checksOf(config, task);
  const required = Boolean(task?.notes.some((note) => note.required));
  const definition = { ...(checks.length > 0 && { checks }), notes: [{ key: 'outcome', role: 'work', required }] };
  const detail = 'There is no "default" schema, so no schema gates an item with no type, or an imported one.';
  return [{ detail, changes: [{ operation: 'create', kind: 'schema', name: 'default', definition }] }];
}

function failFirst(config: Config): Gap[] {
  const tests = testChecks(config);
  const ofFlow = config.flows.get('default_flow')?.checks ?? [];
  return [...config.schemas.values()].flatMap((schema): Gap[] => {
    const { name } = schema;
    if (!schema.failFirst) {
      const detail = `The schema ${name} has no "fail_first", so a fix needs no test that fails without it.`;
      const isBug = /^(bug|bug[-_]?fix|fix|defect)$/i.test(name);
      return isBug && tests.length ? [{ detail, changes: [edit('schema', name, { fail_first: true })] }] : [];
    }
    const own = [...checksOf(config, schema), ...ofFlow];
    if (own.some((check) => config.checks.get(check)?.tests)) return [];
    const [first] = tests.filter((check) => own.includes(check.name)).concat(tests);
    const changes = first
      ? [
          ...(first.tests ? [] : [edit('check', first.name, { tests: GUARDS.tests })]),
          ...(own.includes(first.name) ? [] : [edit('schema', name, { checks: [...schema.checks, first.name] })]),
        ]
      : [];
    return [
      {
        detail: `"fail_first" does nothing in the schema ${name}, as none of its checks has "tests".`,
        changes,
        otherwise: 'Give it a check with "tests: auto", once the project has tests.',
      },
    ];
  });
}

const reviewsIn = ({ schemas, traits }: Config) =>
  (
    [
      ['schema', schemas],
      ['trait', traits],
    ] as const
  ).flatMap(([kind, entries]) =>
    [...entries.values()].flatMap(({ name, notes }) =>
      notes.filter(({ role, required }) => role === 'review' && required).map((note) => ({ kind, name, note })),
    ),
  );

function noVerdict(config: Config): Gap[] {
  const open = reviewsIn(config).filter(({ note }) => !note.verdict);
  if (open.length === 0) return [];
  const keys = some([...new Set(open.map(({ note }) => note.key))]);
  const changes = open.map(
    ({ kind, name, note }): Change => ({
      operation: 'edit',
      kind,
      name,
      updateNotes: [{ key: note.key, verdict: true }],
    }),
  );
  return [{ detail: `These reviews have no "verdict", so one that does not say Pass still counts: ${keys}.`, changes }];
}

/** Only where a person's approval is asked for, as under the strict preset. */
function unpinned({ pinGates, schemas, traits, flows }: Config): Gap[] {
  const approves = [...schemas.values(), ...traits.values(), ...flows.values()].some(({ approval }) => approval.length);
  const detail = 'There is no "pin_gates", so an edit of this file can take an approval from an item in work.';
  return approves && !pinGates ? [{ detail, changes: ['pin_gates'] }] : [];
}

export const gapsIn = (config: Config, found: TestCheck[]): Gap[] => [
  ...noTestCheck(config, found),
  ...[unguardedChecks, untestedTasks, noDefault, failFirst, noVerdict, unpinned].flatMap((find) => find(config)),
];
