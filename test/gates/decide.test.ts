import { expect, test } from 'vitest';
import { ROLES } from '../../plugin/rules/model/item.ts';
import { decide } from '../../plugin/rules/moves/decide.ts';
import { TRIGGERS } from '../../plugin/rules/policy/route.ts';

function facts(role, { item = {}, policy = {}, ...rest } = {}) {
  return {
    item: { role, previousRole: role === 'blocked' ? 'work' : null, summary: '', claimedBy: null, state: {}, ...item },
    policy: { notes: [], checks: [], approval: [], ...policy },
    notes: [],
    blockers: [],
    heldBy: [],
    openChildren: [],
    checks: new Map(),
    independence: 'warn',
    now: 0,
    ...rest,
  };
}

const ROUTES = {
  queue: { start: 'work', complete: 'terminal', block: 'blocked', hold: 'blocked', cancel: 'terminal' },
  work: {
    start: 'terminal',
    complete: 'terminal',
    requeue: 'queue',
    block: 'blocked',
    hold: 'blocked',
    cancel: 'terminal',
  },
  review: {
    start: 'terminal',
    complete: 'terminal',
    rework: 'work',
    block: 'blocked',
    hold: 'blocked',
    cancel: 'terminal',
  },
  blocked: { resume: 'work', cancel: 'terminal' },
  terminal: { reopen: 'queue' },
};

const rule = (role, required = true) => ({ key: 'proof', role, required });
const noted = (role, body, round = 0) => ({
  policy: { notes: [rule(role)] },
  notes: [{ key: 'proof', role, body, round }],
});
const checked = (status) => ({
  policy: { checks: [{ name: 'test' }] },
  checks: new Map(status && [['test', { name: 'test', status, output: '' }]]),
});
const reviewed = (extra) => ({ ...extra, policy: { ...extra.policy, notes: [rule('review', false)] } });

const COMPLETES = ['queue complete', 'work complete', 'review complete'];
const INTO_TERMINAL = [...COMPLETES, 'review start'];
const FINISHES = [...INTO_TERMINAL, 'work start'];
const FORWARD = [...FINISHES, 'queue start'];
const CANCELS = ['queue cancel', 'work cancel', 'review cancel', 'blocked cancel'];
const child = { openChildren: [{ itemId: 'c', title: 'Child' }] };

// A situation, the obstacle that it raises, and the only moves that it stops.
const GATES = [
  ['a missing queue note', { policy: { notes: [rule('queue')] } }, 'notes', FORWARD],
  ['a missing work note', { policy: { notes: [rule('work')] } }, 'notes', FINISHES],
  ['a missing review note', { policy: { notes: [rule('review')] } }, 'notes', INTO_TERMINAL],
  ['a placeholder note', noted('queue', 'TODO'), 'notes', FORWARD],
  ['a review note of another round', noted('review', 'Sound', 1), 'notes', INTO_TERMINAL],
  ['a filled note', noted('queue', 'None'), undefined, []],
  ['a missing optional note', { policy: { notes: [rule('queue', false)] } }, undefined, []],
  ["a caller who is a run's agent", { runAgent: { itemId: 'other' } }, 'merged', FINISHES],
  ['a blocker', { blockers: [{ fromItemId: 'b' }] }, 'dependencies', FORWARD],
  ['a blocked ancestor', { heldBy: [{ itemId: 'p', reason: 'blocked' }] }, 'ancestors', FORWARD],
  ['an open child', child, 'children', [...FINISHES, ...CANCELS]],
  ['an open child, with a review phase', reviewed(child), 'children', [...INTO_TERMINAL, ...CANCELS]],
  ['a short summary', { policy: { summary: { minLength: 5 } } }, 'summary', FINISHES],
  ['a check not yet run', checked(), 'pending', FINISHES],
  ['a check not yet run, with a review phase', reviewed(checked()), 'pending', FINISHES],
  ['a failed check', checked('failed'), 'checks', FINISHES],
  ['a check that timed out', checked('timeout'), 'checks', FINISHES],
  ['an untrusted check', checked('untrusted'), 'checks', FINISHES],
  ['a passed check', checked('passed'), undefined, []],
  ['a broken config', { configError: 'Broken' }, 'config', [...FORWARD, ...CANCELS]],
];

test.each(ROLES)('each trigger leads from %s where the table says, or is refused', (role) => {
  for (const trigger of TRIGGERS) {
    const to = ROUTES[role][trigger];
    const refusal = {
      to: role,
      next: 'refuse',
      obstacles: { trigger: { cause: trigger } },
    };
    expect(decide(facts(role), trigger), trigger).toEqual(to ? { to, next: 'move', obstacles: {} } : refusal);
  }
});

test.each(GATES)('%s stops the moves that it should, and no other', (_, situation, obstacle, stopped) => {
  for (const role of ROLES) {
    for (const trigger of Object.keys(ROUTES[role])) {
      const move = `${role} ${trigger}`;
      const { next, obstacles } = decide(facts(role, situation), trigger);
      const stop = obstacle === 'pending' ? ['run-checks', ['checks']] : ['refuse', [obstacle]];
      expect([next, Object.keys(obstacles)], move).toEqual(stopped.includes(move) ? stop : ['move', []]);
    }
  }
});

test('any review note, even an optional one, adds the review phase', () => {
  expect(decide(facts('work', reviewed({})), 'start').to).toBe('review');
});

test.each(['queue', 'work', 'review'])('resume returns to %s', (previousRole) => {
  expect(decide(facts('blocked', { item: { previousRole } }), 'resume').to).toBe(previousRole);
});

test('a refusal lists everything at once, and asks for no check to be run', () => {
  const policy = { notes: [rule('work')], checks: [{ name: 'test' }] };
  const decision = decide(facts('work', { policy, blockers: [{ fromItemId: 'b' }], ...child }), 'complete');
  expect(decision.next).toBe('refuse');
  expect(Object.keys(decision.obstacles)).toEqual(['notes', 'dependencies', 'children', 'checks']);
});
