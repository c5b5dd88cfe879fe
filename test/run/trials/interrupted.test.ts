import { expect, test } from 'vitest';
import { taskorch } from '../../support/cli.ts';
import { runProject, WORK } from '../../support/run-project.ts';
import { expectTruth } from './truth.ts';

/** Half-way through its work, with a child of its own. The next agent finishes only what it finds. */
const STALLS = ['echo half > "$REF.half"; sleep 600 & watch_pid $!; mark $REF; wait', 'mv "$REF.half" "$REF.txt"'];
const stalled = () =>
  runProject({ tasks: ['a', 'b', { ref: 'c', after: ['a', 'b'] }], agents: { a: STALLS, b: STALLS } });
const FLAGS = ['--parallel', '2', '--max-attempts', '1'];

test.each(['SIGINT', 'SIGTERM'])(
  '%s ends the agents and frees their claims, and the same command resumes',
  async (signal) => {
    const p = await stalled();
    const { child, ended } = p.start(FLAGS);
    await Promise.all([p.marked('a'), p.marked('b')]);

    // A terminal sends Ctrl-C to the whole foreground group.
    process.kill(signal === 'SIGINT' ? -child.pid : child.pid, signal);

    const outcome = await ended;
    expect(outcome.code).not.toBe(0);
    expect(outcome.json, outcome.text).toMatchObject({ stoppedBy: 'interrupted', done: [], blocked: [], waiting: [] });
    expect(outcome.ends.remaining).toEqual(expect.arrayContaining(['a', 'b', 'c']));
    expect([p.strays(), (await p.store()).claimed]).toEqual([[], []]);
    expect(await p.report()).toMatch(/interrupted/i);

    await expectTruth(p, await p.run(...FLAGS), { done: ['a', 'b', 'c'] });
    expect(p.show('a.txt')).toBe('half');
  },
);

test("after kill -9, the same command ends the old run's agents and keeps their work", async () => {
  const p = await stalled();
  const { child, ended } = p.start(FLAGS);
  await Promise.all([p.marked('a'), p.marked('b')]);

  child.kill('SIGKILL');
  await ended;

  await expectTruth(p, await p.run(...FLAGS), { done: ['a', 'b', 'c'] });
  expect(p.show('b.txt')).toBe('half');
});

test('a second runner takes nothing from one that is under way', async () => {
  const p = await runProject({ tasks: ['a', { ref: 'b', after: ['a'] }], agents: { a: `mark a; await go; ${WORK}` } });
  const first = p.start();
  await p.marked('a');

  const second = await p.run();
  p.mark('go');

  expect(second.code, second.text).toBe(1);
  expect(second.text).toContain(String(first.child.pid));
  await expectTruth(p, await first.ended, { done: ['a', 'b'] });
  expect(p.turns()).toEqual(['a work', 'b work']);
});

test('two runners that start at once give each task to one agent', async () => {
  const p = await runProject({ tasks: ['a', 'b', 'c', 'd'] });

  const outcomes = await Promise.all([p.run('--parallel', '2'), p.run('--parallel', '2')]);

  const winner = outcomes.find(({ ends }) => ends.done?.includes('a')) ?? outcomes[0];
  await expectTruth(p, winner, { done: ['a', 'b', 'c', 'd'] });
  expect(p.turns().sort()).toEqual(['a work', 'b work', 'c work', 'd work']);
});

test('a run of one task takes nothing from the run of its feature', async () => {
  const p = await runProject({ tasks: ['a'], agents: { a: `mark a; await go; ${WORK}` } });
  const first = p.start();
  await p.marked('a');

  const second = await taskorch(p.project, ['run', p.ids.a, '--agent-command', p.agentCommand]);
  p.mark('go');

  expect(second.code, second.stdout + second.stderr).toBe(1);
  await expectTruth(p, await first.ended, { done: ['a'] });
  expect(p.turns()).toEqual(['a work']);
});
