import { expect, test } from 'vitest';
import { taskorch, taskorchInTerminal } from '../support/cli.ts';
import { serveHttp } from '../support/http.ts';
import { runConfig, runProject, WORK } from '../support/run-project.ts';

const SCHEMAS = `work_item_schemas:
  signed: { approval: finish }
  funded: { approval: start }
  planned: { notes: [{ key: plan, role: queue, required: true }] }
  reviewed: { notes: [{ key: review, role: review, required: true, independent: true }] }`;
const config = runConfig('', SCHEMAS);

const asPerson = async (p, ...args: string[]) => {
  const { code, stdout, stderr } = await taskorchInTerminal(p.project, args, ['y']);
  expect(code, stdout + stderr).toBe(0);
};

test('approvals wait while the rest goes on, a rejection goes to an agent, and the same command resumes', async () => {
  const p = await runProject({
    config,
    tasks: [{ ref: 'a', type: 'signed' }, { ref: 'b', type: 'funded' }, { ref: 'c', after: ['a'] }, 'd'],
    agents: { a: [WORK, 'echo better > a.txt'] },
  });
  const first = await p.run('--parallel', '2');
  expect(first.ends, first.text).toEqual({ done: ['d'], blocked: [], waiting: ['a', 'b'], remaining: ['c', 'root'] });
  expect(first.text).toContain(`approve ${p.ids.a}`);
  expect((await p.store()).claimed).toEqual([]);

  await asPerson(p, 'reject', p.ids.a, '--reason', 'Say it better');
  await asPerson(p, 'approve', p.ids.b);
  const second = await p.run();
  expect([second.ends.done, second.ends.waiting], second.text).toEqual([['b', 'd'], ['a']]);
  expect(p.prompt('a', 2)).toContain('Say it better');

  await asPerson(p, 'approve', p.ids.a);
  const third = await p.run();
  expect(third.code, third.text).toBe(0);
  expect([p.merged(), p.show('a.txt'), p.turns().length, p.leftovers()]).toEqual([
    ['d', 'b', 'a', 'c'],
    'better',
    5,
    [],
  ]);
});

test('a planner writes the queue notes, and planners and reviewers that write nothing get the item blocked', async () => {
  const p = await runProject({
    config,
    tasks: [
      { ref: 'a', type: 'planned' },
      { ref: 'b', type: 'planned' },
      { ref: 'c', type: 'reviewed' },
    ],
    agents: { 'a.queue': 'note plan "Write one file."', 'b.queue': 'true', 'c.review': 'true' },
  });
  const { ends, text } = await p.run('--parallel', '3');
  expect([ends.done, ends.blocked], text).toEqual([['a'], ['b', 'c']]);
  expect(p.turns().sort()).toEqual(['a queue', 'a work', 'b queue', 'b queue', 'c review', 'c review', 'c work']);
  expect(p.prompt('a')).toContain('Write one file.');
});

test('after a resume an item goes on from its branch, unless that is gone', async () => {
  const broken = 'echo broken > $REF.txt; echo kept > $REF.md';
  const p = await runProject({ tasks: ['a', 'b'], agents: { a: [broken, WORK], b: [broken, WORK] } });
  const first = await p.run('--max-attempts', '1', '--parallel', '2');
  expect(first.ends.blocked, first.text).toEqual(['a', 'b']);
  expect(first.text).not.toContain('block trigger');

  const { items } = await p.store();
  p.project.git('worktree', 'remove', '--force', items.b.state.workdir);
  p.project.git('branch', '-D', `${p.branch()}-${p.ids.b}`);
  for (const ref of ['a', 'b']) await p.call('advance_item', { itemId: p.ids[ref], trigger: 'resume' });
  const second = await p.run('--max-attempts', '1');
  expect(second.code, second.text).toBe(0);
  expect(p.files().filter((file) => /^[ab]\./.test(file))).toEqual(['a.md', 'a.txt', 'b.txt']);
});

test('what is claimed, begun by hand, unlanded or behind an outside blocker is left, with the reason', async () => {
  const p = await runProject({
    tasks: ['claimed', 'begun', 'outside', 'hand', { ref: 'next', after: ['hand'] }, 'free'],
  });
  const { items } = await p.call('manage_items', { operation: 'create', items: [{ title: 'Elsewhere' }] });
  const dependencies = [{ fromItemId: items[0].id, toItemId: p.ids.outside }];
  await p.call('manage_dependencies', { operation: 'create', dependencies });
  await p.call('claim_item', { claims: [{ itemId: p.ids.claimed }], actor: { id: 'ann', kind: 'user' } });
  await p.call('advance_item', { itemId: p.ids.hand, trigger: 'start' });
  p.project.write('hand.txt', 'not committed\n');
  await p.call('advance_item', { itemId: p.ids.hand, trigger: 'complete' });
  await p.call('advance_item', { itemId: p.ids.begun, trigger: 'start' });
  p.project.write('begun.txt', 'by hand\n');

  const { code, ends, text } = await p.run();
  expect([code, ends.done, ends.waiting], text).toEqual([1, ['free'], ['begun', 'claimed', 'hand', 'next', 'outside']]);
  for (const why of ['ann has claimed it', 'was begun in', 'outside this run', 'is not committed', 'lacks its work'])
    expect(text.replace(/\s+/g, ' ')).toContain(why);
  expect([p.turns(), p.leftovers()]).toEqual([['free work'], []]);
});

test("a task that is cancelled in its agent's name ends that agent and is told of, and a task that is added is taken up", async () => {
  const p = await runProject({
    tasks: ['a', 'b'],
    agents: { a: `${WORK}; mark working; sleep 600` },
  });
  const { ended } = p.start();
  await p.marked('working');
  const { items } = await p.call('manage_items', {
    operation: 'create',
    items: [{ title: 'New', parentId: p.ids.root }],
  });
  p.name('c', items[0].id);
  const actor = { id: (await p.store()).items.a.claimedBy, kind: 'subagent' };
  await p.call('advance_item', { itemId: p.ids.a, trigger: 'cancel', actor });
  const { code, ends, text } = await ended;
  expect([code, ends.done, p.merged()], text).toEqual([1, ['b', 'c'], ['b', 'c']]);
  expect([ends.waiting, p.strays()]).toEqual([['a', 'root'], []]);
});

test('a task that is deleted is not merged, and one whose start is rejected gets no agent', async () => {
  const p = await runProject({
    config,
    tasks: [{ ref: 'funded', type: 'funded' }, 'a', 'b'],
    agents: { a: `${WORK}; mark working; await deleted` },
  });
  const { ended } = p.start();
  await p.marked('working');
  const server = await serveHttp(p.project);
  const card = await server.request('GET', `/api/v1/dashboard/waiting/${p.ids.funded}`, await server.token('read'));
  expect(card.body).toMatchObject({ kind: 'start', heldByRun: true });
  await asPerson(p, 'reject', p.ids.funded, '--reason', 'Too dear');
  const actor = { id: (await p.store()).items.a.claimedBy, kind: 'subagent' };
  await p.call('manage_items', { operation: 'delete', itemIds: [p.ids.a], actor });
  p.mark('deleted');
  const { code, ends, text } = await ended;
  expect([code, ends.done, ends.waiting, p.merged()], text).toEqual([1, ['b'], ['funded'], ['b']]);
  expect(text).toContain('A person rejected its start: Too dear');
  expect([p.turns(), p.strays()]).toEqual([['a work', 'b work'], []]);
  expect(await p.report()).toMatch(/Too dear.*Deleted.*Task a/s);
});

test('with no ID the same command finds its run again, and a deleted branch is not taken for done work', async () => {
  const p = await runProject({ tasks: [] });
  const { items } = await p.call('manage_items', { operation: 'create', items: [{ title: 'One' }, { title: 'Two' }] });
  for (const [at, { id }] of items.entries()) p.name('ab'[at], id);
  expect((await p.run('--max-items', '1')).json).toMatchObject({ branch: 'taskorch/all', stoppedBy: 'max-items' });
  const { code, json } = await p.run();
  expect([code, json.branch, p.merged()]).toEqual([0, 'taskorch/all', ['a', 'b']]);

  p.project.git('branch', '-D', 'taskorch/all');
  const after = await p.run();
  expect([after.code, after.ends.waiting], after.text).toEqual([1, ['a', 'b']]);
  expect((await taskorch(p.project, ['run', p.ids.a, '--agent-command', 'true'])).code).toBe(1);
});

test('an approval that is given while the run goes on is acted on in that run', async () => {
  const p = await runProject({
    config,
    tasks: [{ ref: 'a', type: 'signed' }, 'b'],
    agents: { b: `mark working; await approved; ${WORK}` },
  });
  const { ended } = p.start();
  await p.marked('working');
  await asPerson(p, 'approve', p.ids.a);
  p.mark('approved');
  const { code, text } = await ended;
  expect([code, p.merged()], text).toEqual([0, ['b', 'a']]);
});
