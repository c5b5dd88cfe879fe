import path from 'node:path';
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

test('what an agent put on the branch of a runner that died is set aside, and a commit between runs stays', async () => {
  const moves = `echo broken > stray.txt; git add stray.txt; git commit --quiet --message Stray
    git update-ref "refs/heads/taskorch/$(id_of root)" HEAD; git reset --quiet --hard HEAD^; mark b; sleep 600`;
  const p = await runProject({ tasks: ['a', 'b', 'c'], agents: { b: [moves, WORK] } });
  const { child, ended } = p.start();
  await p.marked('b');
  child.kill('SIGKILL');
  await ended;
  const stray = p.project.git('rev-parse', p.branch());

  const second = await p.run('--max-items', '1');
  const aside = `taskorch/aside/${stray.slice(0, 12)}`;
  expect([p.merged(), p.files().includes('stray.txt')], second.text).toEqual([['a', 'b'], false]);
  expect([p.project.git('rev-parse', aside), second.text]).toEqual([stray, expect.stringContaining(aside)]);

  const byHand = p.project.git('commit-tree', '-p', p.branch(), '-m', 'By hand', `${p.branch()}^{tree}`);
  p.project.git('branch', '--force', p.branch(), byHand);
  const third = await p.run();
  expect([third.code, p.project.git('rev-parse', `${p.branch()}^`)], third.text).toEqual([0, byHand]);
});

test('an export from the middle of a run, and one from its end, restore elsewhere, where the run goes on', async () => {
  const p = await runProject({ agents: { a: ['echo broken > a.txt', 'mark a; sleep 600'] } });
  const { child, ended } = p.start();
  await p.marked('a');
  const file = path.join(p.desk, 'export.jsonl');
  await taskorch(p.project, ['export', file]);
  child.kill('SIGINT');
  await ended;

  async function restored(from) {
    const q = await runProject({ tasks: [], files: { 'other.md': 'Another history.\n' } });
    for (const [ref, id] of Object.entries(from.ids)) q.name(ref, String(id));
    const { code, stderr } = await taskorch(q.project, ['import', file]);
    expect(code, stderr).toBe(0);
    return q;
  }
  const q = await restored(p);
  expect((await q.store()).items.a.state.run).toMatchObject({ attempts: 1, before: {}, agent: {} });
  const { store } = await expectTruth(q, await q.run(), { done: ['a'] });
  await taskorch(q.project, ['export', file]);
  expect((await (await restored(q)).store()).history('a', 'run')).toEqual(store.history('a', 'run'));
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
