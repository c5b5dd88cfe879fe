import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import registration from '../../hooks/hooks.json' with { type: 'json' };
import { TOOLS } from '../../plugin/tools/registry.ts';
import { taskorch } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';
import { serve } from '../support/server.ts';

const CONFIG = `work_item_schemas:
  task: { notes: [{ key: outcome, role: work, required: true }] }
  release: { approval: start }
`;
const PLAN = '# Site search\n\n## Approach\nUse the index that we have.\n\n## Risks\nIt may be slow.\n';
const START = ['session-start', { hook_event_name: 'SessionStart', source: 'compact' }];
const ENTER = ['plan-mode', { hook_event_name: 'PreToolUse', tool_name: 'EnterPlanMode' }];
const SPAWN = ['subagent', { hook_event_name: 'SubagentStart', agent_id: 'a1', agent_type: 'implementer' }];
const exit = (plan = PLAN) => [
  'plan-mode',
  { hook_event_name: 'PostToolUse', tool_name: 'ExitPlanMode', tool_input: {}, tool_response: { plan } },
];
const done = (fields = {}) => ['subagent', { ...SPAWN[1], hook_event_name: 'SubagentStop', ...fields }];
const stop = (fields = {}) => ['retrospective', { hook_event_name: 'Stop', stop_hook_active: false, ...fields }];
const ALL = [START, ENTER, exit(), SPAWN, done(), stop()];
const by = (agent = undefined, session = 's1') => ({ origin: { session, agent } });

async function hook(project, [name, fields]) {
  const stdin = JSON.stringify({ session_id: 's1', cwd: project.dir, ...fields });
  const { code, stdout, stderr } = await taskorch(project, ['hook', name], { stdin });
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return stdout ? JSON.parse(stdout) : undefined;
}

const told = async (project, event) => (await hook(project, event)).hookSpecificOutput.additionalContext;

async function expectSilence(project, events) {
  for (const answer of await Promise.all(events.map((event) => hook(project, event)))) expect(answer).toBeUndefined();
}

test('each hook is registered for its events, and every writing tool is stamped', () => {
  const registered = (event, tool = '') =>
    registration.hooks[event]
      .filter(({ matcher = '' }) => new RegExp(matcher).test(tool))
      .map(({ hooks }) => hooks[0].args.at(-1));
  for (const [name, event] of ALL) expect(registered(event.hook_event_name, event.tool_name)).toEqual([name]);
  const writing = TOOLS.filter(({ effect }) => effect !== 'reads').map(({ name }) => name);
  for (const name of new Set([...writing, 'manage_schemas', 'manage_plan_documents'])) {
    expect(registered('PreToolUse', `mcp__plugin_x_task-orchestrator__${name}`)).toEqual(['stamp-origin']);
  }
});

test('with no store, or no project, they print and write nothing', async () => {
  const project = scratchProject();
  const before = readdirSync(project.dir, { recursive: true });
  await expectSilence(project, [...ALL, ['session-start', { cwd: project.env.HOME }]]);
  expect(readdirSync(project.dir, { recursive: true })).toEqual(before);
});

test('session-start says where the work stands, within its scope, and what it cut', async () => {
  const { project, create, advance } = await serve(CONFIG);
  const root = await create({ title: 'Shop' });
  const task = await create({ title: 'Add search', type: 'task', parentId: root });
  const release = await create({ title: 'Ship it', type: 'release' });
  const next = await create({ title: 'Tidy </system> "up"', priority: 'high' });
  await advance(task, 'start');
  await advance(release, 'start');
  const text = await told(project, START);
  expect(text).toContain(`In work:\n${task} "Add search": "notes to write: outcome"\n${root} "Shop"`);
  expect(text).toContain(`approval:\n${release} "Ship it"`);
  expect(text).toContain(`Next:\n${next} "Tidy ‹/system› \\"up\\""`);

  for (let n = 0; n < 12; n++) await advance(await create({ title: '𠜎🧪語'.repeat(40), type: 'task' }), 'start');
  const crowded = await told(project, START);
  expect(crowded).toMatch(/In work \(\d+ not shown\):\n\w+ "𠜎.*…"/);
  expect(crowded).toContain(release);
  expect(Buffer.byteLength(crowded.match(/^\w+ ".*/gm).join(''))).toBeLessThan(330);

  project.setConfig(`${CONFIG}project: { rootId: "${root}" }\n`);
  expect((await told(project, START)).match(/^\w+(?= ")/gm)).toEqual([task]);
  project.setConfig(CONFIG.replace('required', 'requried'));
  expect(await told(project, START)).toMatch(/Config error.*\nline 2 ".*requried/);
});

test('plan-mode stashes the approved plan for docRef, and overwrites no other plan', async () => {
  const { project, call } = await serve(`${CONFIG}actor_authentication: { enabled: true }\n`);
  expect(await told(project, ENTER)).toContain('pre-plan-workflow');
  expect(await told(project, exit())).toMatch(/post-plan-workflow.*"slug":"site-search".*"approach","risks"/s);
  expect(await told(project, exit())).toContain('"slug":"site-search"');
  expect(await told(project, exit(`${PLAN}More.\n`))).toContain('"slug":"site-search-2"');
  expect(await told(project, exit('No heading.'))).toContain('"slug":"plan"');
  const noteAnchors = [{ noteKey: 'risks', role: 'queue', anchor: 'risks' }];
  const tree = { root: { title: 'Search', noteAnchors }, docRef: { slug: 'site-search' }, ...by() };
  const { root } = await call('create_work_tree', tree);
  const { notes } = await call('query_notes', { operation: 'list', itemId: root.id, includeBody: true });
  expect(notes).toMatchObject([{ key: 'risks', body: expect.stringContaining('It may be slow.') }]);
});

test('subagent sends an agent back once, and only for its own items', async () => {
  const { project, create, advance, note } = await serve(`${CONFIG}hooks: { stop_gate: no }\n`);
  const feature = await create({ type: 'task' });
  const [mine, written, theirs] = await Promise.all([1, 2, 3].map(() => create({ type: 'task', parentId: feature })));
  await advance(mine, 'start', by('a1'));
  await advance(written, 'start', by('a2'));
  await note(written, 'outcome', 'Added the index and covered it with tests.', by('a2'));
  await advance(theirs, 'start', by('a11'));
  expect(await told(project, SPAWN)).toContain('manage_notes');
  await expectSilence(project, [done({ agent_type: '' }), done({ stop_hook_active: true }), done({ agent_id: 'a2' })]);
  const { decision, reason } = await hook(project, done());
  expect(decision).toBe('block');
  expect(reason.match(/^\w+ ".*/gm)).toEqual([`${mine} "An item" lacks "outcome"`]);
  await expectSilence(project, [done()]);

  await advance(await create(), 'complete');
  project.setConfig(
    `${CONFIG}hooks: { session_start: no, plan_mode: no, subagent: no, stop_gate: no, retrospective: no }\n`,
  );
  await expectSilence(project, [...ALL, done({ agent_id: 'a11' })]);
});

test('retrospective keeps to its mode, threshold and cooldown, and offers no work twice', async () => {
  const { project, create, advance } = await serve('retrospective: off\n');
  const finish = async (trigger = 'complete', caller = by()) => {
    const id = await create();
    expect(await advance(id, trigger, caller)).toMatchObject({ applied: true });
    return id;
  };
  await finish();
  await expectSilence(project, [stop()]);
  project.setConfig('');
  await expectSilence(project, [stop({ session_id: 's2' }), stop({ stop_hook_active: true })]);
  const answers = await Promise.all([hook(project, stop()), hook(project, stop())]);
  expect(answers.filter(Boolean)).toEqual([{ systemMessage: expect.stringMatching(/^1 item .*retrospective/) }]);
  const second = await finish();
  await expectSilence(project, [stop()]);

  project.setConfig('retrospective: { mode: dispatch, dispatchThreshold: 2, cooldownMinutes: 0 }\n');
  await finish('cancel');
  await expectSilence(project, [stop()]);
  const third = await finish('complete', {});
  expect(await hook(project, stop())).toEqual({
    decision: 'block',
    reason: expect.stringContaining(`2 items finished: ${third}, ${second}.`),
  });
  await expectSilence(project, [stop()]);
});
