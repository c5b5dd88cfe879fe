import { expect, test } from 'vitest';
import { runConfig, runProject, WORK } from '../support/run-project.ts';

async function expectStop(p, { code, json, ends, text }, stoppedBy: string, done: string[]): Promise<void> {
  expect([code, json.stoppedBy, ends.done, ends.blocked], text).toEqual([1, stoppedBy, done, []]);
  const store = await p.store();
  expect(store.steps('root', 'ended').at(-1)).toMatchObject({ stoppedBy });
  expect([store.claimed, p.strays()]).toEqual([[], []]);
  const named = stoppedBy === 'budget' ? 'budget.starts' : `--${stoppedBy}`;
  expect(await p.report()).toMatch(new RegExp(`The run stopped early.*${named}`));
}

test('--max-items takes up no more tasks, and stops nothing that was the last', async () => {
  const p = await runProject({ tasks: ['a', 'b', 'c'] });
  await expectStop(p, await p.run('--max-items', '2', '--parallel', '3'), 'max-items', ['a', 'b']);
  // The person takes what there is, and goes on working. The run's branch follows.
  p.project.git('merge', p.branch());
  p.project.git('commit', '--allow-empty', '-m', 'By hand');
  const { code, json } = await p.run('--max-items', '1');
  expect([code, json.stoppedBy, p.merged()]).toEqual([0, null, ['c']]);
  expect(p.project.git('rev-parse', `${p.branch()}^`)).toBe(p.project.git('rev-parse', 'main'));
});

test('--max-cost starts no more agents, and what is paid for still merges', async () => {
  const paid = `${WORK}; echo '{"type":"result","total_cost_usd":0.6}'`;
  const p = await runProject({ tasks: ['a', 'b', 'c'], agents: { any: paid } });
  const outcome = await p.run('--max-cost', '1');
  await expectStop(p, outcome, 'max-cost', ['a', 'b']);
  expect([outcome.json.cost, p.turns().length]).toEqual([1.2, 2]);
});

test('--max-cost is shared out among agents at work, and a share that runs out spends no attempt', async () => {
  const offer = 'echo "$REF $TASKORCH_MAX_COST" >> "$DESK/offers"';
  const cheap = `${offer}; ${WORK}; echo '{"type":"result","total_cost_usd":0.5}'`;
  const spent = `echo '{"type":"result","subtype":"error_max_budget_usd","total_cost_usd":'$TASKORCH_MAX_COST'}'; exit 1`;
  const p = await runProject({
    tasks: ['a', 'b', { ref: 'c', after: ['a', 'b'] }],
    agents: {
      a: [`await b; ${offer}; echo half > a.half; mark a; ${spent}`, `${cheap}; mv a.half a.txt`],
      b: `${cheap}; mark b; await a`,
      // Its unfinished work passes the check, and must not be merged.
      c: `${offer}; ${WORK}; ${spent}`,
    },
  });
  const outcome = await p.run('--max-cost', '4', '--parallel', '2', '--max-attempts', '1');
  await expectStop(p, outcome, 'max-cost', ['a', 'b']);
  expect(p.read('offers')).toBe('b 2.0000\na 2.0000\na 1.5000\nc 0.5000\nc 0.5000\n');
  expect([outcome.json.cost, p.show('a.txt'), p.merged().sort()]).toEqual([4, 'half', ['a', 'b']]);
});

test('--max-cost stops at the first agent that reports none', async () => {
  const p = await runProject({ tasks: ['a', 'b'] });
  const outcome = await p.run('--max-cost', '1');
  await expectStop(p, outcome, 'max-cost', ['a']);
  expect(outcome.json.stopReason).toContain('reports no cost');
});

test('--max-minutes ends a check that is running', async () => {
  const p = await runProject({ files: { 'tests/slow.sh': 'sleep 600\n' } });
  await expectStop(p, await p.run('--max-minutes', '0.03'), 'max-minutes', []);
  expect(p.leftovers()).toEqual([]);
});

test('budget.starts stops the run, and names the command that renews it', async () => {
  const p = await runProject({ config: runConfig('', 'budget: { starts: 1 }'), tasks: ['a', 'b'] });
  const outcome = await p.run('--parallel', '2');
  expect(outcome.ends.done).toHaveLength(1);
  await expectStop(p, outcome, 'budget', outcome.ends.done);
  expect(outcome.json.stopReason).toContain('refill');
});

test('tasks that need one resource take turns, and one that needs its blocker only in work runs beside it', async () => {
  const alone = `mkdir "$DESK/db" || echo shared > "$DESK/faults"; sleep 0.3; rmdir "$DESK/db"; ${WORK}`;
  const p = await runProject({
    config: runConfig('', 'traits:\n  db: { resources: [db] }'),
    tasks: [{ ref: 'a', traits: ['db'] }, { ref: 'b', traits: ['db'] }, 'c', 'd'],
    agents: { a: alone, b: alone, c: `await d; test -e "$DESK/marks/d" && ${WORK}`, d: `mark d; ${WORK}` },
  });
  const dependencies = [{ fromItemId: p.ids.c, toItemId: p.ids.d, unblockAt: 'work' }];
  await p.call('manage_dependencies', { operation: 'create', dependencies });
  const { code, text } = await p.run('--parallel', '4');
  expect([code, p.read('faults'), p.turns().length], text).toEqual([0, '', 4]);
});
