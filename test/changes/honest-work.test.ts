/** Every move here is made at its first call, and a task takes two: as many as it would with no `landed` gate. */
import { rmSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { connect } from '../support/server.ts';
import { addWorktree, commit } from '../support/worktrees.ts';
import { editLine, featureProject, LIST, MERGES, moves } from './feature.ts';

const remove = (place, file) => rmSync(path.join(place.dir, file));

/** Each task builds on the one before, or takes back what that did. */
const STEPS = [
  (place) => {
    editLine(place, 3, 'first');
    place.write('draft.txt', LIST.toUpperCase());
    place.write('scaffold.txt', 'For a while\n');
  },
  (place) => {
    editLine(place, 3, 'second');
    place.write('debug.txt', 'For a while\n');
  },
  (place) => {
    remove(place, 'draft.txt');
    place.write('final.txt', `${LIST.toUpperCase()}and more\n`);
  },
  (place) => {
    remove(place, 'scaffold.txt');
    remove(place, 'debug.txt');
    editLine(place, 3, 'line 3');
  },
  (place) => place.write('last.txt', 'The end\n'),
];

async function chainOf(s, length) {
  const tasks = [];
  for (let at = 0; at < length; at++) {
    tasks.push(await s.task());
    if (at > 0) await s.link(tasks[at - 1], tasks[at]);
  }
  return tasks;
}

const isClosed = async (s) => expect((await s.get(s.parent)).role).toBe('terminal');

describe('one agent in one checkout', () => {
  const nothing = () => {};
  const amend = (place) => {
    place.git('add', '--all');
    place.git('commit', '--amend', '--no-edit');
  };
  test.each([
    ['never commits', nothing, nothing],
    ['commits before each finish', commit, nothing],
    ['commits after each finish', nothing, commit],
    ['amends one commit', amend, nothing],
    ['takes a new branch after each finish', nothing, (place, at) => place.git('checkout', '-b', `step-${at}`)],
  ])('%s', async (_, before, after) => {
    const s = await featureProject('feature');
    for (const [at, task] of (await chainOf(s, STEPS.length)).entries()) {
      await moves(s, task, 'start');
      STEPS[at](s.project);
      before(s.project);
      await moves(s, task, 'complete');
      after(s.project, ...(after === commit ? [] : [at]));
    }
    await isClosed(s);
  });

  test('tidies up between tasks, with no task for it', async () => {
    const s = await featureProject('feature');
    const [first, second] = await chainOf(s, 2);
    await moves(s, first, 'start');
    STEPS[0](s.project);
    await moves(s, first, 'complete');
    editLine(s.project, 3, 'first, formatted');
    STEPS[2](s.project);
    await moves(s, second, 'complete');
    await isClosed(s);
  });
});

describe.each([
  ['committing', commit],
  ['not committing', () => {}],
])('two agents in one checkout, %s', (_, save) => {
  test.each([
    ['their own files', (place, who) => place.write(`${who}.txt`, `${who} ${place.edits++}\n`)],
    ['one file', (place, who) => editLine(place, who === 'ann' ? 3 : 4, `${who} ${place.edits++}`)],
    ['one line', (place, who) => editLine(place, 3, `${who} ${place.edits++}`)],
  ])('edit %s by turns', async (_, change) => {
    const ann = await featureProject('feature');
    const bob = await connect(ann.project, { env: { TASKORCH_TRUST: '1' } });
    const place = { ...ann.project, edits: 0 };
    const [[first, third], second] = [await chainOf(ann, 2), await ann.task()];
    await moves(ann, first, 'start');
    change(place, 'ann');
    await moves(bob, second, 'start');
    change(place, 'bob');
    place.write('bob-scratch.txt', 'For a while\n');
    change(place, 'ann');
    await moves(ann, first, 'complete');
    remove(place, 'bob-scratch.txt');
    change(place, 'bob');
    save(place);
    await moves(ann, third, 'start');
    change(place, 'ann');
    await moves(bob, second, 'complete');
    change(place, 'ann');
    save(place);
    await moves(ann, third, 'complete');
    await isClosed(ann);
  });
});

test.each(Object.keys(MERGES))('three agents in worktrees, each brought in by a %s', async (kind) => {
  const lead = await featureProject('feature');
  const { project } = lead;
  const last = await lead.task();
  const seats = [];
  for (const line of [3, 5, 12]) {
    const [task, tree] = [await lead.task(), addWorktree(project, `task-${line}`)];
    await lead.link(task, last);
    seats.push({ line, task, tree, agent: await tree.serve() });
  }
  for (const { agent, task } of seats) await moves(agent, task, 'start');
  for (const { agent, task, tree, line } of seats) {
    commit(tree, { [`part-${line}.txt`]: 'A draft\n' });
    editLine(tree, line, `task ${line}`);
    tree.write(`part-${line}.txt`, `Part ${line}\n`);
    if (line === 3) commit(tree);
    await moves(agent, task, 'complete');
    // One commits after its finish, and one also answers a review.
    if (line === 12) editLine(tree, line, 'as the reviewer asked');
    if (line !== 3) commit(tree);
    MERGES[kind](project, tree);
    tree.remove();
    project.git('branch', '-D', tree.branch);
  }
  editLine(project, 3, 'edited after the merge');
  commit(project, { 'part-5.txt': 'Written anew\n' });
  await moves(lead, last, 'start');
  editLine(project, 5, 'the last task');
  await moves(lead, last, 'complete');
  await isClosed(lead);
});
