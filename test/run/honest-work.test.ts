import { expect, test } from 'vitest';
import { taskorch } from '../support/cli.ts';
import { runConfig, runProject, WORK } from '../support/run-project.ts';

const SUMMARY = `taskorch call manage_items '{"operation":"update","items":[{"itemId":"'$ID'","summary":"It does what was asked."}]}'`;

test('a summary mends work that was refused for the lack of one, and is no work by itself', async () => {
  const p = await runProject({
    config: runConfig('', 'work_item_schemas:\n  task:\n    summary: { minLength: 10 }\n'),
    tasks: ['a', 'b'].map((ref) => ({ ref, type: 'task' })),
    agents: { a: [WORK, SUMMARY], b: SUMMARY },
  });
  const { ends, text } = await p.run();
  expect(ends, text).toMatchObject({ done: ['a'], blocked: ['b'] });
  expect(p.prompt('a')).toContain('Set its summary with manage_items update.');
});

test('a task that needs no change is told to write a note, and has a worktree to look at while it is blocked', async () => {
  const p = await runProject({ agents: { a: ['true', 'true', 'note outcome "The quickstart works."'] } });
  expect((await p.run()).ends.blocked).toEqual(['a']);
  expect(p.prompt('a')).toContain('If it needs no change to a file, say in a note');
  const { code, stderr } = await taskorch(p.project, ['diff', p.ids.a]);
  expect([code, stderr]).toEqual([0, expect.stringContaining('has changed no file')]);

  await p.call('advance_item', { itemId: p.ids.a, trigger: 'resume' });
  const again = await p.run();
  expect([again.code, p.leftovers()], again.text).toEqual([0, []]);

  p.project.write('specs/002-next/tasks.md', '# Tasks: Next\n\n## Phase 1: Setup\n\n- [ ] T001 Begin\n');
  expect((await p.run()).text).toMatch(/Not tracked, and so not run: specs.002-next.tasks\.md.*import --track/);
});

test('a dry run closes a parent with the batch of its last task, and has no warning for .worktreeinclude', async () => {
  const p = await runProject({ tasks: ['a', 'b'] });
  p.project.write('.worktreeinclude', '.env\n');
  const { stdout } = await taskorch(p.project, ['run', '--agent-command', 'true', '--dry-run', '--json']);
  expect(JSON.parse(stdout)).toMatchObject({
    batches: [[{ itemId: p.ids.a }], [{ itemId: p.ids.b }, { itemId: p.ids.root }]],
    warnings: [],
  });
});

test("a parent's own agent is foretold by the dry run, and is told that the tasks are done", async () => {
  const p = await runProject({
    config: runConfig('', 'work_item_schemas:\n  phase:\n    notes: [{ key: outcome, role: work, required: true }]\n'),
    root: { type: 'phase' },
    agents: { root: 'note outcome "All is built."' },
  });
  const { stdout } = await taskorch(p.project, ['run', '--agent-command', 'true', '--dry-run']);
  expect(stdout).toContain('an agent to write it up');
  const { code, text } = await p.run();
  expect(code, text).toBe(0);
  expect(['a', 'root'].map((ref) => p.prompt(ref).includes('Its tasks are done'))).toEqual([false, true]);
});
