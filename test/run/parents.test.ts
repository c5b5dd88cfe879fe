import { expect, test } from 'vitest';
import { taskorch, taskorchInTerminal } from '../support/cli.ts';
import { runConfig, runProject, WORK } from '../support/run-project.ts';

const BY_FEATURE = 'checks: { test: sh check.sh }\nflows:\n  default_flow: { checks: [test] }\n';

test('a parent whose gates refuse gets an agent and a commit, after a review that sees its tasks', async () => {
  const schemas = `work_item_schemas:
  feature:
    notes:
      - { key: design, role: queue, required: true }
      - { key: review, role: review, required: true, independent: true }`;
  const p = await runProject({
    config: BY_FEATURE + schemas,
    root: { type: 'feature' },
    tasks: ['a'],
    agents: {
      a: 'echo broken > a.txt; echo a > also.md',
      'root.queue': 'note design "One file for each task."',
      root: 'echo a > a.txt',
      'root.review': 'taskorch diff $ID --files > "$DESK/seen"; note review "Pass: it is all there."',
    },
  });
  const { code, text, ends } = await p.run('--parallel', '2');
  expect([code, ends.done], text).toEqual([0, ['a', 'root']]);
  expect(p.turns()).toEqual(['root queue', 'a work', 'root work', 'root review']);
  expect(p.prompt('root')).toContain('FAIL tests/sound.sh');
  expect(p.read('seen')).toMatch(/a\.txt[\s\S]*also\.md/);
  expect([p.merged(), p.leftovers()]).toEqual([['a', 'root'], []]);
});

test.each(['manual', 'with a cancelled task'])(
  'a parent that is %s waits for a person, who can close it once the branch is merged',
  async (kind) => {
    const config = runConfig('', 'work_item_schemas:\n  manual: { lifecycle: manual }');
    const p = await runProject(kind === 'manual' ? { config, root: { type: kind } } : { tasks: ['a', 'b'] });
    if (p.ids.b) await p.call('advance_item', { itemId: p.ids.b, trigger: 'cancel' });
    const { code, text, ends } = await p.run();
    expect([code, ends], text).toEqual([1, { done: ['a'], blocked: [], waiting: ['root'], remaining: [] }]);
    p.project.git('merge', p.branch());
    const { results } = await p.call('advance_item', { itemId: p.ids.root, trigger: 'complete' });
    expect(results).toMatchObject([{ applied: true }]);
    expect((await p.run()).code).toBe(0);
  },
);

test('a permanent parent does not count, and a task that is split while it is worked on closes after its parts', async () => {
  const p = await runProject({
    config: runConfig('', 'work_item_schemas:\n  inbox: { lifecycle: permanent }'),
    root: { type: 'inbox' },
    agents: { a: `${WORK}; mark working; await split` },
  });
  const { ended } = p.start();
  await p.marked('working');
  const { items } = await p.call('manage_items', {
    operation: 'create',
    items: [{ title: 'Part', parentId: p.ids.a }],
  });
  p.name('part', items[0].id);
  p.mark('split');
  const { code, text, ends } = await ended;
  expect([code, ends.done], text).toEqual([0, ['a', 'part']]);
  expect([p.merged(), p.turns(), p.leftovers()]).toEqual([['part', 'a'], ['a work', 'part work'], []]);
});

/** `red` writes a test that only `green` makes pass. Those two are under a test-first parent. */
async function testFirst(more = {}) {
  const p = await runProject({
    tasks: [],
    agents: { red: 'echo "test -f green.txt" > tests/new.sh', green: `test -f outside.txt && ${WORK}` },
  });
  const children = [
    { ref: 'group', title: 'Story', tags: ['test-first'] },
    { ref: 'red', title: 'Write the test', parentRef: 'group' },
    { ref: 'outside', title: 'Outside', priority: 'low' },
    { ref: 'green', title: 'Make it pass', parentRef: 'group' },
    { ref: 'after', title: 'After', ...more },
  ];
  const deps = [
    ['red', 'green'],
    ['outside', 'green'],
    ['green', 'after'],
  ].map(([from, to]) => ({ from, to }));
  const tree = await p.call('create_work_tree', { root: { title: 'The feature' }, children, deps });
  for (const { ref = 'root', id } of [tree.root, ...tree.children]) p.name(ref, id);
  return p;
}

test('the tasks of a test-first parent merge as one green commit, with what they need from outside', async () => {
  const p = await testFirst();
  const alone = await taskorch(p.project, ['run', p.ids.red, '--agent-command', 'true']);
  expect([alone.code, alone.stderr]).toEqual([1, expect.stringContaining(`run ${p.ids.group}`)]);

  const { code, text } = await p.run();
  expect(code, text).toBe(0);
  expect(p.turns()).toEqual(['red work', 'outside work', 'green work', 'after work']);
  expect(p.commits().map(({ tasks }) => tasks)).toEqual([['outside'], ['group', 'red', 'green'], ['after']]);
  expect([p.redCommits(), p.leftovers()]).toEqual([[], []]);
  expect((await p.run()).code).toBe(0);

  // The branches on which they finished are gone, so whatever tells where their work is names the run's.
  const { items } = await p.call('manage_items', { operation: 'create', items: [{ title: 'Next' }] });
  const dependencies = [{ fromItemId: p.ids.green, toItemId: items[0].id }];
  await p.call('manage_dependencies', { operation: 'create', dependencies });
  const start = JSON.stringify({ itemId: items[0].id, trigger: 'start' });
  const asked = [['status'], ['show', p.ids.green], ['call', 'advance_item', start]];
  const told = await Promise.all(
    asked.map(async (args) => (await taskorch(p.project, args)).stdout.replace(/Merged into .*/g, '')),
  );
  for (const text of told)
    expect(
      text.match(/taskorch\/[\da-f]{8}[\w-]*/g)?.filter((one) => one !== p.branch()),
      text,
    ).toEqual([]);
  expect(told[2]).toContain(`merge ${p.branch()}`);
});

test('a test-first parent with a cancelled task merges once a person has approved it', async () => {
  const p = await runProject({ root: { tags: ['test-first'] }, tasks: ['a', 'b'] });
  await p.call('advance_item', { itemId: p.ids.b, trigger: 'cancel' });
  const first = await p.run();
  expect([first.code, first.ends.waiting, first.ends.done, p.merged()], first.text).toEqual([1, ['root'], [], []]);
  await taskorchInTerminal(p.project, ['approve', p.ids.root], ['y']);
  const second = await p.run();
  expect([second.code, p.merged(), p.leftovers()], second.text).toEqual([0, ['root', 'a'], []]);
});

test("a tracked plan below the repository's top has each box ticked in its task's commit, and only there", async () => {
  const plan = '# Plan\n\n- [ ] T001 First\n- [ ] T002 Second\n';
  const p = await runProject({
    tasks: [],
    files: {
      'app/.taskorchestrator/config.yaml': runConfig(),
      'app/check.sh': 'true\n',
      'app/tasks.md': plan,
    },
  });
  const inApp = (...args: string[]) => taskorch(p.project, args, { cwd: 'app' });
  await inApp('import', 'tasks.md', '--track');
  p.project.write('app/tasks.md', `${plan}\nNot committed.\n`);
  const { code, stdout, stderr } = await inApp('run', '--agent-command', p.agentCommand, '--parallel', '2', '--json');
  expect(code, stderr).toBe(0);
  expect(stderr).toContain('The plan tasks.md has uncommitted edits');
  p.project.write('app/tasks.md', plan);
  const { branch } = JSON.parse(stdout);
  const ticks = p.commits(branch).map(({ commit }) => p.show('app/tasks.md', commit).match(/\[x\]/g)?.length);
  expect(ticks).toEqual([1, 2]);
  expect(p.files(branch).filter((file) => /^app\/\w{8}\.txt$/.test(file))).toHaveLength(2);
  // The checks passed before the ticks, and the first task's before any commit.
  const { items } = JSON.parse((await inApp('report', '--json')).stdout);
  const tasks = items.filter(({ isParent }) => !isParent);
  expect(tasks.map(({ checks }) => checks[0].commit)).toEqual(tasks.map(({ commits }) => commits[0]));
  const onBranch = p.commits(branch).map(({ commit }) => commit);
  for (const { checks } of items) expect(onBranch).toContain(checks[0].commit);
  p.project.git('branch', '--force', branch, onBranch[0]);
  expect((await inApp('report')).stdout).toMatch(/test on snapshot \w{8}/);
  await inApp('status');
  expect(p.project.git('status', '--porcelain')).toBe('');
});
