import { expect, test } from 'vitest';
import { clean, load } from './load.ts';

const IGNORED = `runs: { stall_after: 900 }
decision_classes: { release: { answerers: human-only } }
independence: { mode: reject, require_verified: true }
work_item_schemas:
  task:
    builds: false
    seats:
      - { name: maker, phase: work, transitions: [block], rules: [tidy], skills: [carve], writes: true }
    notes:
      - { key: look, role: review, required: true, shared: true, lane: { output: findings }, skill_mode: invoke }
traits:
  risky: { applies_when: it can burn, builds: false }
  slow: { applies_when: it is large }
`;

test('each ignored key of 4.0 is told once, and the gates beside it hold', () => {
  const { problems, config, error } = load(IGNORED);
  const keys = (list) => list.map(({ message }) => /"(\w+)"/.exec(message)?.[1]).join(' ');
  expect(error).toBeUndefined();
  expect(keys(problems)).toBe(
    'runs decision_classes require_verified builds transitions rules skills writes shared lane skill_mode applies_when',
  );
  expect(keys(problems.filter(({ message }) => message.includes('restricts agents')))).toBe(
    'runs decision_classes require_verified transitions',
  );
  expect(config.schemas.get('task')?.notes).toEqual([{ key: 'look', role: 'review', required: true }]);
  expect(config.independence).toBe('reject');
});

test('an ignored key is never suggested, so a key near one is no error', () => {
  const { error, problems } = load('run: fast');
  expect(error).toBeUndefined();
  expect(problems[0]?.fix).not.toContain('decision_classes');
});

test('lifecycle none and a list of skills load', () => {
  const config = clean(
    'work_item_schemas: { wiki: { lifecycle: none, notes: [{ key: a, role: work, skill: [x, y] }] } }',
  );
  expect(config.schemas.get('wiki')).toMatchObject({ lifecycle: 'none', notes: [{ skill: 'x, y' }] });
});

test('the retrospective is read from extensions, where nothing is an error', () => {
  const under = (value) => `extensions: { claude-code: { steering: off, retrospective: ${value} } }\n`;
  expect(clean(under('{ mode: dispatch, baselines: {} }')).retrospective.mode).toBe('dispatch');
  expect(clean(`${under('{ mode: dispatch }')}retrospective: off`).retrospective.mode).toBe('off');
  expect(load(under('{ mode: loud }')).problems).toMatchObject([{ severity: 'warning' }]);
  clean('extensions: [anything]');
});
