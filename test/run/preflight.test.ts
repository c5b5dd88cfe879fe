import { expect, test } from 'vitest';
import { taskorch } from '../support/cli.ts';
import { runConfig, runProject } from '../support/run-project.ts';

test('bad flags, untrusted checks and a missing identity are refused before anything is made', async () => {
  const p = await runProject();
  const refusal = async (flags: string[], env = {}) => {
    const { code, stderr } = await taskorch(p.project, ['run', '--agent-command', p.agentCommand, ...flags], { env });
    return `${code} ${stderr}`;
  };
  for (const flag of ['--parallel=0', '--parallel=65', '--max-attempts=1.5', '--max-cost=-1', '--max-minutes=soon'])
    expect(await refusal([flag])).toMatch(new RegExp(`^2 .*${flag.split('=')[0]} is`));
  expect(await refusal([], { TASKORCH_TRUST: undefined })).toMatch(/^1 .*not trusted yet: test\..* trust$/m);
  expect(await refusal([], { GIT_COMMITTER_NAME: '' })).toMatch(/^1 .*user\.name/);
  expect(await refusal(['--pr'])).toMatch(/^1 .*needs a remote/);
  expect([p.turns(), p.project.git('branch', '--list', 'taskorch/*')]).toEqual([[], '']);
});

test('a project with no items is told how to get some', async () => {
  const { code, text } = await (await runProject({ tasks: [] })).run();
  expect([code, text]).toEqual([1, expect.stringContaining('import --track')]);
});

test('a check that lacks packages in a fresh worktree stops the run until worktree_setup brings them', async () => {
  const p = await runProject({
    files: { '.gitignore': 'node_modules\n', 'tests/needs.sh': 'node -e "require(\'pad\')"\n' },
  });
  p.project.write('node_modules/pad/index.js', '');
  const stopped = await p.run();
  expect(stopped.json).toMatchObject({
    stoppedBy: 'setup',
    stopReason: expect.stringMatching(/node_modules.pad.*worktree_setup/),
  });
  expect([stopped.code, p.turns(), p.leftovers()]).toEqual([1, [], []]);

  const setup = 'worktree_setup: mkdir -p node_modules/pad && touch node_modules/pad/index.js';
  p.project.write('.taskorchestrator/config.yaml', runConfig('', setup));
  const { code, text } = await p.run();
  expect(code, text).toBe(0);
});

test('a check that fails for want of what the plan builds is no stop', async () => {
  const p = await runProject({
    files: { 'tests/needs.sh': 'node -e "require(\'./a.txt\')"\n' },
    agents: { a: ': > a.txt' },
  });
  const { code, text } = await p.run();
  expect([code, text]).toEqual([0, expect.stringContaining('fails before any work')]);
});

test('with no check a run of one task warns loudly, and still wants a change', async () => {
  const p = await runProject({ config: '{}', tasks: ['a', 'b'], agents: { a: ['true', 'echo a > a.txt'] } });
  const { code, stdout } = await taskorch(p.project, ['run', p.ids.a, '--agent-command', p.agentCommand]);
  expect([code, stdout]).toEqual([0, expect.stringContaining('NO CHECK VERIFIES')]);
  expect([p.turns(), p.show('a.txt', `taskorch/${p.ids.a}`)]).toEqual([['a work', 'a work'], 'a']);
});

test('a dry run gives the batches and the commands, and changes nothing', async () => {
  const p = await runProject({
    tasks: ['a', 'b', 'c', { ref: 'd', after: ['a', 'c'] }, 'e', { ref: 'f', after: ['e'] }],
  });
  await p.call('advance_item', { itemId: p.ids.e, trigger: 'block' });
  const before = await p.store();
  const args = ['run', '--agent-command', p.agentCommand, '--parallel', '2', '--dry-run'];
  const plan = JSON.parse((await taskorch(p.project, [...args, '--json'])).stdout);
  expect(plan.batches.map((batch) => batch.map(({ title }) => title.at(-1)).join())).toEqual(['a,b', 'c', 'd']);
  expect(plan).toMatchObject({ branch: p.branch(), waiting: [{ itemId: p.ids.e }], remaining: [p.ids.root, p.ids.f] });
  const { code, stdout } = await taskorch(p.project, args);
  expect([code, stdout]).toEqual([0, expect.stringMatching(/Batch 3\n.*Task d[\s\S]*agent\.sh[\s\S]*sh check\.sh/)]);
  expect((await p.store()).items).toEqual(before.items);
  expect([p.turns(), p.project.git('branch', '--list', 'taskorch/*')]).toEqual([[], '']);
});
