import fc from 'fast-check';
import { ACTORS } from './actors.ts';
import { FILLED, SUMMARY } from './model.ts';

const pick = fc.constantFrom;
const rarely = (value, freq = 5) => fc.oneof({ arbitrary: fc.constant(undefined), weight: freq - 1 }, value);
const weighted = (...pairs) => fc.oneof(...pairs.map(([weight, arbitrary]) => ({ weight, arbitrary })));

const NOTE_ROLES = { plan: 'queue', log: 'work', verdict: 'review' };
const rules = Object.entries(NOTE_ROLES).map(([key, role]) => ({ key, role, required: true }));
const demand = {
  checks: rarely(pick(['red'], ['red'], ['green']), 6),
  approval: rarely(pick('finish', 'finish', 'start'), 6),
};
const schema = fc.record({
  ...demand,
  notes: fc.subarray(rules),
  lifecycle: rarely(pick('manual'), 3),
  summary: rarely(pick({ minLength: 10 }), 2),
});

const settings = fc.record({
  checks: pick({ green: 'exit 0', red: 'exit 1' }),
  work_item_schemas: fc.record({ bug: schema, chore: schema, default: rarely(schema) }),
  traits: fc.record({ audited: fc.record({ ...demand, notes: fc.subarray(rules, { minLength: 1 }) }) }),
  flows: fc.record({
    default_flow: fc.record(demand),
    loose: pick({ tags: ['loose'], checks: [] }),
    strict: fc.record({
      tags: pick(['strict']),
      checks: pick(['red'], []),
      approval: rarely(pick('finish'), 2),
      cascade: rarely(pick('confirm')),
      every_item: rarely(pick(true)),
    }),
  }),
  budget: rarely(pick({ starts: 1 }), 8),
  actor_attribution: rarely(pick({ required: true }), 3),
});

export const configs = fc
  .tuple(settings, rarely(pick(true), 3))
  .map(([config, independent]) =>
    JSON.parse(JSON.stringify(config), (_, value) => (value?.key === 'verdict' ? { ...value, independent } : value)),
  );

const ref = fc.nat(11);
const type = pick('bug', 'chore', 'project', 'plain');
const tags = pick('', 'strict', 'strict', 'loose', 'bug', 'loose,strict');
const role = pick('work', 'review', 'terminal', 'terminal', 'blocked');
const fields = fc.record({
  type: rarely(type, 2),
  tags: rarely(tags, 3),
  traits: rarely(pick('audited'), 8),
  summary: rarely(pick(SUMMARY), 2),
  requiresVerification: rarely(pick(true), 6),
});
const change = fc.oneof(
  ...Object.entries({
    type,
    tags,
    role,
    traits: pick('', 'audited'),
    summary: pick('', SUMMARY),
    requiresVerification: fc.boolean(),
    statusLabel: pick('done'),
  }).map(([name, value]) => fc.record({ [name]: value })),
);
const trigger = weighted(
  [5, pick('start')],
  [5, pick('complete')],
  [2, pick('cancel', 'block')],
  [2, pick('rework', 'requeue', 'hold', 'resume', 'reopen', 'reopen')],
);
const key = pick(...Object.keys(NOTE_ROLES));

/** `at` and `other` count through the items that exist by then; `aim` narrows those. `broken` spoils the config for one call. */
const step = (kind, more = {}) =>
  fc.record({
    kind: pick(kind),
    at: ref,
    aim: pick('any', 'any', 'closed', 'leaf'),
    broken: rarely(pick(true), 25),
    by: rarely(pick(...Object.keys(ACTORS)), 4),
    decoy: fc.boolean(),
    ...more,
  });
const tree = step('tree', {
  root: fields,
  children: fc.array(fields, { minLength: 1, maxLength: 2 }),
  nested: rarely(pick(true)),
});
const regating = pick({ type: 'project' }, { tags: 'strict' }, { tags: 'loose' }, { tags: '' });
const tampering = fc.oneof(
  fc.record({ kind: pick('update'), change: fc.oneof(change, pick({ summary: '' })) }),
  fc.record({ kind: pick('note', 'unnote'), key, body: pick('') }),
  fc.record({ kind: pick('delete', 'reparent') }),
);
const anyStep = weighted(
  [
    10,
    step('advance', {
      trigger,
      aim: pick('any', 'leaf', 'leaf'),
      prepared: pick(undefined, 'notes', 'all'),
      approves: fc.boolean(),
    }),
  ],
  [1, step('advance', { trigger: pick('reopen'), aim: pick('closed') })],
  [3, step('create', { fields, top: fc.boolean(), role: rarely(role, 2), statusLabel: rarely(pick('done'), 10) })],
  [6, step('update', { change })],
  [3, step('reparent', { other: rarely(ref, 2).map((value) => value ?? null) })],
  [1, step('reparent', { other: ref, aim: pick('closed', 'leaf') })],
  [2, step('delete', { recursive: fc.boolean() })],
  [2, step('restore')],
  [3, step('away', { aim: pick('leaf'), change: regating, cancels: rarely(pick(true), 3), finishes: fc.boolean() })],
  [
    5,
    step('tamper', {
      aim: pick('leaf', 'leaf', 'closed'),
      next: tampering,
      other: ref,
      onParent: pick(false),
      broken: rarely(pick(true), 4),
    }),
  ],
  [
    2,
    step('tamper', {
      aim: pick('leaf'),
      next: fc.record({ kind: pick('update'), change: regating }),
      other: ref,
      onParent: pick(true),
    }),
  ],
  [3, step('note', { key, body: pick(FILLED, FILLED, '', 'TODO'), role: rarely(pick('work')) })],
  [2, step('unnote', { key })],
  [2, step('depend', { other: ref, unblockAt: pick('work', 'review', 'terminal') })],
  [1, step('undepend', { other: ref })],
  [2, step('completeTree', { trigger: pick('complete', 'complete', 'cancel') })],
  [1, fc.oneof(step('checks'), step('claim'), step('force'), tree)],
);

export const sequences = fc
  .tuple(tree, fc.array(anyStep, { maxLength: 45, size: 'max' }))
  .map(([first, rest]) => [first, ...rest]);
