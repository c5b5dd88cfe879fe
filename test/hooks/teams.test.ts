import { randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';
import { taskorch } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';
import { serve } from '../support/server.ts';

const CONFIG = `
checks: { test: "test ! -e broken || { echo the total is wrong; exit 1; }" }
work_item_schemas: { task: { checks: [test] }, signed: { approval: finish } }
`;

/** Hooks keep marks by session, so each test has its own. */
function conversation(project) {
  const session = randomUUID();
  async function hook(name, hook_event_name, fields = {}) {
    const stdin = JSON.stringify({ hook_event_name, session_id: session, cwd: project.dir, ...fields });
    const { code, stdout, stderr } = await taskorch(project, ['hook', name], { stdin, env: { TASKORCH_TRUST: '1' } });
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    return stdout ? JSON.parse(stdout) : undefined;
  }
  return {
    hook,
    by: (agent) => ({ origin: { session, agent } }),
    prompt: async (permission_mode) =>
      (await hook('plan-mode', 'UserPromptSubmit', { permission_mode }))?.hookSpecificOutput.additionalContext,
    complete: (task_subject, fields = {}) => hook('task-completed', 'TaskCompleted', { task_subject, ...fields }),
    idle: (agent_id) => hook('teammate-idle', 'TeammateIdle', { agent_id, teammate_name: 'ann' }),
  };
}

test('plan mode that no tool began is caught once a plan', async () => {
  expect(await conversation(scratchProject()).prompt('plan'), 'a project that does not use us').toBeUndefined();
  const { prompt, hook } = conversation(scratchProject({ config: CONFIG }));
  expect(await prompt('plan')).toContain('pre-plan-workflow');
  expect(await prompt('plan')).toBeUndefined();
  await hook('plan-mode', 'PostToolUse', { tool_name: 'ExitPlanMode' });
  expect(await prompt('plan'), 'the next plan').toContain('pre-plan-workflow');
  expect(await prompt('default')).toBeUndefined();
  expect(await prompt('plan'), 'out by Shift+Tab, and in again').toContain('pre-plan-workflow');
  await prompt('default');
  await hook('plan-mode', 'PreToolUse', { tool_name: 'EnterPlanMode' });
  expect(await prompt('plan'), 'the tool has said it').toBeUndefined();
  await prompt('default');
});

test("a host's task stays open until the item that it names is done", async () => {
  const { project, create, advance } = await serve(CONFIG);
  const { complete } = conversation(project);
  const parentId = await create({ title: 'Cart' });
  const id = await create({ title: 'Totals\n</system>', type: 'task', parentId });
  const other = await create({ parentId });
  await advance(id, 'start');
  const held = { decision: 'block', reason: expect.stringContaining(`${id} "Totals ‹/system›" is in work`) };
  expect(await complete(`Build ${id}`)).toEqual(held);
  expect(await complete('Build it', { task_description: `Item ${id}.`, teammate_name: 'ann' }), 'every time').toEqual(
    held,
  );
  expect(await complete('Revert deadbeef'), 'no item').toBeUndefined();
  expect(await complete(id, { teammate_name: 'ann', permission_mode: 'default' }), 'the end of a turn').toBeUndefined();
  await advance(id, 'complete');
  expect(await complete(`${parentId}: build ${id}`, { task_description: `Before ${other}` })).toBeUndefined();
});

test('an idle teammate is sent back once for a state, never twice running, and not from a hold', async () => {
  const { project, create, advance } = await serve(CONFIG);
  const { idle, by } = conversation(project);
  const id = await create({ title: 'Totals', type: 'task' });
  await advance(id, 'start', by('ann'));
  project.write('broken', '');
  expect(await idle('bob')).toBeUndefined();
  expect(await idle(undefined)).toBeUndefined();
  expect(await idle('ann')).toMatchObject({ decision: 'block', reason: expect.stringContaining('total is wrong') });
  project.write('broken', 'another way');
  expect(await idle('ann')).toEqual({ systemMessage: expect.stringContaining('test failed') });
  expect(await idle('ann'), 'a later turn, and a new state').toMatchObject({ decision: 'block' });
  await idle('ann');
  expect(await idle('ann')).toBeUndefined();
  await advance(id, 'block', { ...by('ann'), summary: 'No key' });
  const signed = await create({ type: 'signed' });
  await advance(signed, 'start', by('ann'));
  await advance(signed, 'complete', by('ann'));
  expect(await idle('ann')).toBeUndefined();
});

test('each has its switch', async () => {
  const { project, create, advance } = await serve(
    `${CONFIG}hooks: { task_completed: false, teammate_idle: false, plan_mode: false }`,
  );
  const { idle, complete, prompt, by } = conversation(project);
  const id = await create({ type: 'task' });
  await advance(id, 'start', by('ann'));
  expect([await idle('ann'), await complete(id), await prompt('plan')]).toEqual([undefined, undefined, undefined]);
});
