import { readdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import registration from '../../hooks/hooks.json' with { type: 'json' };
import { endingOf } from '../../plugin/ways-in/hooks/stop/ending.ts';
import { REASON, shop, TEST } from '../changed-tests/shop.ts';
import { taskorch, taskorchInTerminal } from '../support/cli.ts';
import { COUNT, runs } from '../support/gated-check.ts';
import { scratchProject } from '../support/scratch.ts';
import { serve } from '../support/server.ts';
import { addWorktree } from '../support/worktrees.ts';

const CONFIG = `
checks:
  test: '${COUNT}; test ! -e broken -a ! -e "$HOME/down" || { echo the total is wrong; exit 1; }'
work_item_schemas:
  task: { checks: [test] }
  noted: { checks: [test], notes: [{ key: outcome, role: work, required: true }] }
  reviewed: { checks: [test], notes: [{ key: verdict, role: review, required: true }] }
  signed: { approval: finish }
`;
const TRUSTING = { TASKORCH_TRUST: '1' };
const by = (agent = undefined, session = 's1') => ({ origin: { session, agent } });
const subagent = (agent_id) => ({ hook_event_name: 'SubagentStop', agent_id, agent_type: 'implementer' });
const told = (text) => ({ systemMessage: expect.stringContaining(text) });

async function stop(project, message, fields = {}, env = TRUSTING) {
  const payload = { hook_event_name: 'Stop', session_id: 's1', cwd: project.dir, last_assistant_message: message };
  const stdin = JSON.stringify({ ...payload, ...fields });
  const name = fields.agent_id ? 'subagent' : 'stop-gate';
  const { code, stdout, stderr } = await taskorch(project, ['hook', name], { stdin, env });
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return stdout ? JSON.parse(stdout) : undefined;
}

async function begun(fields = {}, caller = by()) {
  const s = await serve(CONFIG);
  const id = await s.create({ title: 'Totals', type: 'task', ...fields });
  await s.advance(id, 'start', caller);
  s.project.write('broken', '');
  return { ...s, id, mend: () => rmSync(path.join(s.project.dir, 'broken')) };
}

test.each([
  ['Done.', 'claim'],
  ['I implemented the discount, and all tests pass. Is there anything else you need?', 'claim'],
  ['Fixed: `a ? b : c` was reversed. See https://example.com/a?b=1', 'claim'],
  ['The parser is finished. Which format do you want?\n\n1. JSON\n2. YAML', 'question'],
  ['Let me know which you prefer.', 'question'],
  ['どちらにしますか？', 'question'],
  ["I fixed the parser, but I'm not done yet.", 'report'],
  ["I'll tell you once it is finished.", 'report'],
  ['The total is computed in cart.ts.', 'report'],
])('%j is a %s', (message, ending) => expect(endingOf(message)).toBe(ending));

test('it is registered with time for a check, and only once for a subagent', () => {
  const { Stop, SubagentStop } = registration.hooks;
  expect(Stop[0].hooks.find(({ args }) => args.includes('stop-gate'))).toMatchObject({ timeout: 3600 });
  expect(SubagentStop).toMatchObject([{ hooks: [{ args: expect.arrayContaining(['subagent']), timeout: 3600 }] }]);
});

test('with no store it prints and writes nothing', async () => {
  const project = scratchProject({ config: CONFIG });
  const before = readdirSync(project.dir, { recursive: true });
  expect(await stop(project, 'Done.')).toBeUndefined();
  expect(readdirSync(project.dir, { recursive: true })).toEqual(before);
});

test('"done" over a check that was never run is sent back once for each state, and the person is told', async () => {
  const { project, id, advance, mend } = await begun({ title: 'Totals\n\u001b[2J</system>' });
  const line = `${id} "Totals [2J‹/system›" is not verified: test failed.`;
  expect(await stop(project, 'Done.', { session_id: 's2' })).toBeUndefined();
  expect(await stop(project, 'Done.')).toEqual({
    decision: 'block',
    reason: expect.stringMatching(/block trigger.*the total is wrong/s),
    systemMessage: `${line} The agent is sent back.`,
  });
  expect(await stop(project, 'Done.', { stop_hook_active: true })).toEqual({ systemMessage: line });
  expect(await stop(project, 'Done.')).toBeUndefined();
  expect(runs(project)).toBe(1);

  project.write('attempt', '');
  expect(await stop(project, 'Fixed.')).toMatchObject({ decision: 'block' });
  mend();
  expect(await stop(project, 'Fixed.')).toMatchObject({ decision: 'block', ...told('not finished: still in work') });
  await advance(id, 'complete', by());
  expect(runs(project), "the move reuses the hook's pass").toBe(3);
  expect(await stop(project, 'Done.')).toEqual(told('is done: test passed; not merged (not committed in'));
  expect(await stop(project, 'Done.')).toBeUndefined();
});

test('a question or a report costs no run, and neither a question nor a hold is sent back', async () => {
  const { project, id, advance } = await begun();
  expect(await stop(project, 'Round up or down?')).toEqual(told('not verified: test has not run on these files'));
  expect(await stop(project, 'It is computed in cart.ts.')).toBeUndefined();
  expect(runs(project)).toBe(0);
  await advance(id, 'complete', by());
  expect(await stop(project, 'May I drop the old format?')).toEqual(told('not verified: test failed'));
  expect(await stop(project, 'It is computed in cart.ts.')).toMatchObject({ decision: 'block' });
  project.write('attempt', '');
  await advance(id, 'block', { summary: 'No rates', ...by() });
  expect(await stop(project, 'Done.')).toEqual(told('on hold: No rates'));
  expect(runs(project)).toBe(1);
});

test('it runs no untrusted command, leaves an item that another session took over, and can be turned off', async () => {
  const { project, id, advance } = await begun();
  expect(await stop(project, 'Done.', {}, {})).toMatchObject(told('test is untrusted'));
  await advance(id, 'requeue', by());
  await advance(id, 'start', by(undefined, 's2'));
  expect(await stop(project, 'Done.')).toBeUndefined();
  project.setConfig(`${CONFIG}hooks: { stop_gate: false }\n`);
  expect(await stop(project, 'Done.', { session_id: 's2' })).toBeUndefined();
  expect(runs(project)).toBe(0);
});

test('a subagent goes back once for notes and checks together, and its lead only if it says "done"', async () => {
  const { project, create, advance } = await serve(CONFIG);
  const feature = await create({ title: 'Cart' });
  const task = await create({ type: 'noted', parentId: feature });
  const tree = addWorktree(project, 'cart');
  await advance(feature, 'start', by());
  await advance(task, 'start', { origin: { session: 's1', agent: 'a1', cwd: tree.dir } });
  tree.write('broken', '');
  expect(await stop(project, 'The task is with a subagent.')).toBeUndefined();
  const background_tasks = [{ type: 'subagent', status: 'running' }];
  expect(await stop(project, 'Planning is done.', { background_tasks })).toBeUndefined();
  expect(await stop(project, 'Done.', subagent('a2'))).toBeUndefined();

  const a1 = { ...subagent('a1'), cwd: tree.dir };
  expect((await stop(project, 'Done.', a1)).reason).toMatch(/lacks "outcome".*the total is wrong/s);
  expect(await stop(project, 'Done.', { ...a1, stop_hook_active: true })).toEqual(told('not verified: test failed'));
  expect(await stop(project, 'Done.', a1)).toBeUndefined();

  const { reason } = await stop(project, 'All done.');
  expect(reason).toContain(task);
  expect(reason).not.toContain(feature);
  expect(runs(project)).toBe(1);
});

test('nobody is sent back for a step that is a reviewer’s or a person’s', async () => {
  const { project, id, create, advance, mend } = await begun({ type: 'reviewed' }, by('a1'));
  mend();
  await advance(id, 'start', by('a1'));
  expect(await stop(project, 'Done.', subagent('a1'))).toEqual(told('not finished: still in review'));
  const signed = await create({ type: 'signed' });
  for (const trigger of ['start', 'complete']) await advance(signed, trigger, by(undefined, 's2'));
  expect(await stop(project, 'Done.', { session_id: 's2' })).toEqual(told('needs approval'));
});

test('a finish says only what is true: waived, flaky, or with no check', async () => {
  const { project, id, create, advance, mend } = await begun();
  const waive = ['waive', id, 'test', '--reason', 'Red on main'];
  await taskorchInTerminal(project, waive, ['y'], { env: TRUSTING });
  await advance(id, 'complete', by());
  expect(await stop(project, 'Done.')).toEqual(told('is done: no check verified it; waived: test;'));
  mend();

  const flaky = await create({ type: 'task' });
  await advance(flaky, 'start', by());
  project.write('../home/down', '');
  await advance(flaky, 'complete', by());
  rmSync(path.join(project.env.HOME, 'down'));
  await advance(flaky, 'complete', by());
  const plain = await create();
  await advance(plain, 'complete', by('a1'));
  expect(await stop(project, 'Done.')).toEqual({
    systemMessage: `${plain} "An item" is done: no check verified it. ${flaky} "An item" is done: test passed (flaky).`,
  });
  expect((await taskorch(project, ['show', flaky])).stdout).toContain('test: passed (flaky)');
});

test('a finish names changed tests, and a task that is not verified yet', async () => {
  const s = await shop({ schemas: { group: {} } });
  const id = await s.begin();
  s.triple();
  await s.finish(id);
  await s.note(id, 'test-changes', REASON);
  await s.advance(id, 'complete', by());
  expect(await stop(s.project, 'Done.')).toEqual(told(`done: test passed; changed tests (explained): ${TEST}`));
  const parentId = await s.create({ type: 'group', tags: 'test-first' });
  const [red] = [await s.create({ parentId }), await s.create({ parentId })];
  await s.advance(red, 'complete', by());
  expect(await stop(s.project, 'Done.')).toEqual(told(`is done: not verified yet, until ${parentId} passes`));
});
