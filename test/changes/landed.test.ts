import { existsSync, rmSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { taskorch, taskorchInTerminal } from '../support/cli.ts';
import { addWorktree, commit, runAsPrinted } from '../support/worktrees.ts';
import { doTask, editLine, featureProject, MERGES, moves } from './feature.ts';

/** A task under a parent, and an item elsewhere that waits for it. Both ask the main checkout for its change. */
async function waitedFor() {
  const s = await featureProject();
  const [done, dependent] = [await s.task(), await s.create({ type: 'task' })];
  await s.link(done, dependent);
  const work = (place) => {
    editLine(place, 3, 'the task');
    place.write('new file.txt', 'Made by the task\n');
    rmSync(path.join(place.dir, 'old.txt'));
  };
  const finishIn = (place, committed) =>
    doTask(s, done, place, () => {
      work(place);
      if (committed) commit(place);
    }).then(() => place);
  return {
    ...s,
    done,
    dependent,
    work,
    here: ({ committed }) => finishIn(s.project, committed),
    inWorktree: ({ committed }) => finishIn(addWorktree(s.project, 'task'), committed),
    isLanded: async () => [await moves(s, dependent, 'start'), await moves(s, s.parent, 'complete')],
    /** Both moves are refused alike. Gives the parent's refusal, and the command in it. */
    async isUnlanded(fields, words) {
      const replies = [await s.advance(dependent, 'start'), await s.advance(s.parent, 'complete')];
      for (const reply of replies) {
        expect(reply).toMatchObject({ applied: false, unlanded: [{ itemId: done, ...fields }] });
        expect(JSON.stringify(reply)).toMatch(words);
      }
      const { command } = replies[1].unlanded[0];
      if (command) expect(JSON.stringify(replies[1])).toContain(JSON.stringify(`Run \`${command}\``).slice(1, -1));
      return command;
    },
  };
}

async function squashedWithConflicts() {
  const s = await waitedFor();
  await s.inWorktree({ committed: true });
  editLine(s.project, 3, 'someone else');
  commit(s.project);
  expect(() => s.project.git('merge', '--squash', 'task')).toThrow();
  s.project.git('checkout', '--ours', 'list.txt');
  editLine(s.project, 3, 'a blend of both');
  commit(s.project);
  return s;
}

describe('a change has landed', () => {
  test.each([true, false])('if it was made here and then rewritten (committed: %s)', async (committed) => {
    const s = await waitedFor();
    await s.here({ committed });
    editLine(s.project, 3, 'later work');
    s.project.write('new file.txt', 'Written anew\n');
    await s.isLanded();
  });

  test.each(Object.keys(MERGES))('after a %s, though it is edited and its branch is deleted', async (kind) => {
    const s = await waitedFor();
    const tree = await s.inWorktree({ committed: true });
    editLine(s.project, 15, 'someone else');
    commit(s.project);
    await s.isUnlanded({ branch: 'task', workdir: tree.dir, uncommitted: false }, /not merged/);
    MERGES[kind](s.project, tree);
    tree.remove();
    s.project.git('branch', '-D', 'task');
    editLine(s.project, 3, 'later work');
    commit(s.project, { 'new file.txt': 'Written anew\n' });
    s.project.git('reflog', 'expire', '--expire=now', '--all');
    s.project.git('gc', '--quiet', '--prune=now');
    await s.isLanded();
  });

  test('after a squash of a branch on which a review changed its only file', async () => {
    const s = await waitedFor();
    const tree = addWorktree(s.project, 'task');
    await doTask(s, s.done, tree, () => commit(tree, { 'new.txt': 'one\ntwo\nthre\n' }));
    commit(tree, { 'new.txt': 'one\ntwo\nthree\n' });
    MERGES.squash(s.project, tree);
    tree.remove();
    s.project.git('branch', '-D', 'task');
    await s.isLanded();
  });

  test('if it is empty', async () => {
    const s = await waitedFor();
    await doTask(s, s.done, addWorktree(s.project, 'task'), () => {});
    await s.isLanded();
  });

  test('if it was never recorded, and the replies say so', async () => {
    const s = await featureProject();
    const [done, dependent] = [await s.create({ type: 'plain' }), await s.create({ type: 'task' })];
    const tree = addWorktree(s.project, 'task');
    await doTask(s, done, tree, () => tree.write('new.txt', 'Unseen\n'));
    await s.link(done, dependent);
    expect((await s.update(done, { parentId: s.parent })).failures).toBeUndefined();
    for (const reply of [await moves(s, dependent, 'start'), await moves(s, s.parent, 'complete')])
      expect(JSON.stringify(reply)).toMatch(/No change is on record/);
  });
});

describe('a change has not landed', () => {
  test('while it is uncommitted in a worktree, and the printed command mends that', async () => {
    const s = await waitedFor();
    const tree = await s.inWorktree({ committed: false });
    runAsPrinted(
      s.project,
      await s.isUnlanded({ branch: 'task', workdir: tree.dir, uncommitted: true }, /not committed/),
    );
    await s.isLanded();
  });

  test('while it is uncommitted on a detached HEAD, and the printed command mends that', async () => {
    const s = await waitedFor();
    const tree = addWorktree(s.project, 'task');
    tree.git('checkout', '--detach');
    await doTask(s, s.done, tree, () => s.work(tree));
    runAsPrinted(s.project, await s.isUnlanded({ uncommitted: true }, /not committed/));
    await s.isLanded();
  });

  test.each([
    ['is there', () => {}],
    ['is removed', (tree) => tree.remove()],
    [
      'and the branch are deleted',
      (tree, project) => {
        tree.remove();
        project.git('branch', '-D', 'task');
      },
    ],
  ])('on an unmerged branch whose worktree %s, and the printed command mends that', async (_, tidy) => {
    const s = await waitedFor();
    const tree = await s.inWorktree({ committed: true });
    commit(s.project, { 'other.txt': 'Someone else\n' });
    tidy(tree, s.project);
    runAsPrinted(
      s.project,
      await s.isUnlanded({ branch: 'task', workdir: tree.dir, uncommitted: false }, /not merged/),
    );
    await s.isLanded();
  });

  test('if only a part of it was committed and merged', async () => {
    const s = await waitedFor();
    const tree = await s.inWorktree({ committed: false });
    tree.git('commit', '--all', '--message=All but the new file');
    s.project.git('merge', 'task');
    runAsPrinted(s.project, await s.isUnlanded({ uncommitted: true }, /not committed/));
    await s.isLanded();
  });

  test.each(['squash', 'cherry-pick'])('if a %s brought only a draft of one file', async (kind) => {
    const s = await waitedFor();
    const tree = addWorktree(s.project, 'task');
    await doTask(s, s.done, tree, () => {
      s.work(tree);
      commit(tree);
      editLine(tree, 3, 'the task, put right');
    });
    MERGES[kind](s.project, tree);
    await s.isUnlanded({ uncommitted: true }, /not committed/);
  });

  test('if it was discarded in its worktree, and no commit of nothing is offered', async () => {
    const s = await waitedFor();
    const tree = await s.inWorktree({ committed: false });
    tree.git('reset', '--hard');
    tree.git('clean', '-fd');
    expect(await s.isUnlanded({ workdir: tree.dir }, /discarded.*diff/)).toBeUndefined();
  });

  test('if its worktree was removed with it uncommitted, and its diff brings it back', async () => {
    const s = await waitedFor();
    (await s.inWorktree({ committed: false })).remove();
    s.project.git('gc', '--quiet', '--prune=now');
    expect(await s.isUnlanded({ uncommitted: true }, /never committed.*diff/)).toBeUndefined();
    s.project.write('../task.patch', (await taskorch(s.project, ['diff', s.done])).stdout);
    s.project.git('apply', '../task.patch');
    await s.isLanded();
  });

  test('while it is stashed under another stash, and the printed command mends that', async () => {
    const s = await waitedFor();
    await s.here({ committed: false });
    s.project.git('stash', '--include-untracked');
    s.project.write('other.txt', 'Something else\n');
    s.project.git('stash', '--include-untracked');
    runAsPrinted(s.project, await s.isUnlanded({ branch: 'main', workdir: s.project.dir }, /in a stash/));
    expect(existsSync(path.join(s.project.dir, 'other.txt'))).toBe(false);
    await s.isLanded();
  });

  test.each([
    [
      'reset and clean',
      false,
      [
        ['reset', '--hard'],
        ['clean', '-fd'],
      ],
    ],
    ['clean alone', false, [['clean', '-fd']]],
    ['a reset of its commit', true, [['reset', '--hard', 'HEAD^']]],
    ['a revert', true, [['revert', '--no-edit', 'HEAD']]],
  ])('once it is discarded by %s', async (_, committed, commands) => {
    const s = await waitedFor();
    await s.here({ committed });
    for (const command of commands) s.project.git(...command);
    await s.isUnlanded({ branch: 'main', workdir: s.project.dir }, /discarded/);
  });

  test('while it is in a stash that was made during a later task', async () => {
    const s = await waitedFor();
    await s.here({ committed: false });
    const later = await s.task();
    await doTask(s, later, s.project, () => {
      s.project.git('stash', '--include-untracked');
      s.project.write('later.txt', 'Made by the later task\n');
    });
    runAsPrinted(s.project, await s.isUnlanded({ branch: 'main' }, /in a stash/));
    // The later task passed without those files, and so is finished again with them.
    for (const trigger of ['reopen', 'complete']) await moves(s, later, trigger);
    await s.isLanded();
  });

  test('once one of its files is put back, though that file is then edited elsewhere', async () => {
    const s = await waitedFor();
    await s.here({ committed: false });
    s.project.git('restore', 'list.txt');
    editLine(s.project, 15, 'later work');
    await s.isUnlanded({ branch: 'main' }, /discarded/);
  });

  test.each(['first', 'second'])('once a file of the %s of two agents in one checkout is discarded', async (lost) => {
    const s = await featureProject();
    const tasks = { first: await s.task(), second: await s.task() };
    await moves(s, tasks.first, 'start');
    s.project.write('first.txt', 'Made by the first\n');
    await moves(s, tasks.second, 'start');
    editLine(s.project, 3, 'either of them');
    await moves(s, tasks.first, 'complete');
    s.project.write('second.txt', 'Made by the second\n');
    await moves(s, tasks.second, 'complete');
    s.project.git('clean', '-f', `${lost}.txt`);
    expect(await s.advance(s.parent, 'complete')).toMatchObject({
      applied: false,
      unlanded: [{ itemId: tasks[lost] }],
    });
  });

  test('while another branch is checked out, and the printed command mends that', async () => {
    const s = await waitedFor();
    s.project.git('checkout', '-b', 'topic');
    await s.here({ committed: true });
    s.project.git('checkout', 'main');
    runAsPrinted(s.project, await s.isUnlanded({ branch: 'topic', uncommitted: false }, /not merged/));
    await s.isLanded();
  });

  test('in a worktree that forked before it', async () => {
    const s = await waitedFor();
    const tree = addWorktree(s.project, 'early');
    await s.here({ committed: true });
    const agent = await tree.serve();
    const refusal = await agent.advance(s.dependent, 'start');
    expect(refusal).toMatchObject({ applied: false, unlanded: [{ itemId: s.done, branch: 'main' }] });
    runAsPrinted(s.project, refusal.unlanded[0].command);
    await moves(agent, s.dependent, 'start');
  });
});

describe("where it can't be told, as after a squash with conflicts", () => {
  const waive = (s, id) => taskorchInTerminal(s.project, ['waive', id, 'landed', '--reason', 'Blended'], ['y']);

  test('a person waives it for all who wait, and an agent cannot', async () => {
    const s = await squashedWithConflicts();
    expect((await taskorch(s.project, ['waive', s.done, 'landed', '--reason', 'Trust me'])).code).not.toBe(0);
    await s.isUnlanded({ branch: 'task' }, /can't be recognised.*waive/);
    expect(await waive(s, s.done)).toMatchObject({ code: 0 });
    await s.isLanded();
    expect(JSON.stringify(await s.history(s.done))).toMatch(/waived.*Blended/);
  });

  test('a waiver for one item that waits frees no other', async () => {
    const s = await squashedWithConflicts();
    expect(await waive(s, s.dependent)).toMatchObject({ code: 0 });
    await moves(s, s.dependent, 'start');
    expect(await s.advance(s.parent, 'complete')).toMatchObject({ applied: false, unlanded: [{ itemId: s.done }] });
  });
});

test("a parent's cascade waits for a subagent's branch, and closes after the merge", async () => {
  const s = await featureProject('feature');
  const [task, tree] = [await s.task(), addWorktree(s.project, 'task')];
  const agent = await tree.serve();
  await moves(agent, task, 'start');
  commit(tree, { 'new.txt': 'Made by the task\n' });
  const { cascadeEvents } = await moves(agent, task, 'complete');
  expect(cascadeEvents).toMatchObject([{ targetId: s.parent, applied: false, waitingOn: { unlanded: [task] } }]);
  runAsPrinted(s.project, (await s.advance(s.parent, 'complete')).unlanded[0].command);
  expect(await moves(s, s.parent, 'complete')).toMatchObject({ newRole: 'terminal' });
});

test.each([
  ['a pull', ['pull', '--no-rebase', '--no-edit', '.', 'main']],
  ['a pull with rebase', ['pull', '--rebase', '.', 'main']],
  ['a rebase', ['rebase', 'main']],
  ['a merge', ['merge', '--no-edit', 'main']],
  ['a merge that is not committed yet', ['merge', '--no-commit', 'main']],
])("what %s brings from others is not the item's change", async (_, command) => {
  const s = await featureProject();
  const [task, tree] = [await s.task(), addWorktree(s.project, 'task')];
  await doTask(s, task, tree, () => {
    editLine(tree, 3, 'the task');
    commit(tree);
    editLine(s.project, 15, 'someone else');
    commit(s.project, { 'theirs.txt': 'Someone else\n' });
    tree.git(...command);
    tree.write('mine.txt', 'Made by the task\n');
  });
  expect((await s.changeOf(task)).files.map((file) => file.path)).toEqual(['list.txt', 'mine.txt']);
  const { stdout } = await taskorch(s.project, ['diff', task]);
  expect(stdout).toContain('+the task');
  expect(stdout).not.toMatch(/someone else/i);
});
