import { expect, test } from 'vitest';
import { runProject, WORK } from '../../support/run-project.ts';
import { expectTruth } from './truth.ts';

const limited = (seconds: number) => `echo "Error: 429 Too Many Requests. Retry after ${seconds} s" >&2; exit 1`;

test('a rate limit spends no attempt, and the run goes on once it has passed', async () => {
  const p = await runProject({ agents: { a: [limited(0.1), limited(0.1), WORK] } });

  const outcome = await p.run('--max-attempts', '1');

  const { store } = await expectTruth(p, outcome, { done: ['a'] });
  expect(store.steps('a', 'attempt').map(({ ending, attempt }) => [ending, attempt])).toEqual([
    ['rate-limited', undefined],
    ['rate-limited', undefined],
    ['exited', 1],
  ]);
  expect(outcome.text).toMatch(/rate.limit/i);
});

test('a rate limit that never passes stops the run with that cause, and blocks nothing', async () => {
  const p = await runProject({ tasks: ['a', 'b'], agents: { any: limited(0.01) } });

  const outcome = await p.run('--max-attempts', '1');

  const { report } = await expectTruth(p, outcome, { remaining: ['a', 'b'] });
  expect(outcome.json.stoppedBy).toBe('agent');
  for (const text of [outcome.text, report]) expect(text).toMatch(/rate.limit/i);
  expect(p.turns().length).toBeLessThan(30);

  p.script({ any: WORK });
  await expectTruth(p, await p.run('--max-attempts', '1'), { done: ['a', 'b'] });
});
