import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { taskorch, taskorchInTerminal } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';
import { connect } from '../support/server.ts';

// Runs are noted outside the checkout, where they don't change its fingerprint.
const CONFIG = `
checks:
  test: echo test >> ../runs; test ! -f broken || { echo expected 60, got 55; exit 1; }
  audit: echo audit >> ../runs
  notify: cat > ../event.json; echo no webhook; exit 4
flows:
  default_flow: { checks: [test] }
  rapid_prototype_flow: { tags: [prototype], checks: [] }
  with_review_flow: { tags: [security], checks: [test, audit], cascade: confirm }
`;

async function setUp({ config = '', trust = true, git = true } = {}) {
  const project = scratchProject({ config: CONFIG + config, git });
  if (trust) await taskorchInTerminal(project, ['trust'], ['y']);
  const { call } = await connect(project);
  const lines = (file) =>
    existsSync(join(project.dir, file)) ? readFileSync(join(project.dir, file), 'utf8').trim().split('\n') : [];
  return {
    project,
    call,
    runs: () => lines('../runs'),
    logged: () =>
      lines('.claude/metrics/cascade-events.csv')
        .slice(1)
        .map((row) => row.split(',')),
    roleOf: async (itemId) => (await call('query_items', { operation: 'get', itemId })).role,
    /** Plans a feature with one task, and takes the task to its end. */
    async finishTask(root = {}, more = {}) {
      const children = [{ ref: 'task', title: 'Form' }];
      const tree = await call('create_work_tree', { root: { title: 'Sign-in', ...root }, children, ...more });
      const task = tree.children[0].id;
      await call('advance_item', { itemId: task, trigger: 'start' });
      const reply = await call('advance_item', { itemId: task, trigger: 'complete' });
      expect(reply.results[0].applied).toBe(true);
      return { feature: tree.root.id, task, reply };
    },
    async hook(reply, name = 'after-transition', more = {}) {
      const stdin = JSON.stringify({ cwd: project.dir, tool_response: JSON.stringify(reply), ...more });
      const { code, stdout, stderr } = await taskorch(project, ['hook', name], { stdin });
      expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
      const answer = JSON.parse(stdout || '{}');
      return { ...answer, context: answer.hookSpecificOutput?.additionalContext };
    },
  };
}

describe('after-transition', () => {
  test.each([true, false])('runs the check, closes the feature and logs both (in git: %s)', async (git) => {
    const { finishTask, hook, roleOf, runs, logged } = await setUp({ git });
    const { feature, reply } = await finishTask();
    expect(await roleOf(feature)).toBe('work');
    const answer = await hook(reply);
    expect(answer.decision).toBeUndefined();
    expect(answer.context).toContain(`"Sign-in" (${feature}) is closed`);
    expect(await roleOf(feature)).toBe('terminal');
    expect(runs()).toEqual(['test']);
    const row = ['all_tasks_complete', 'feature', feature, 'Sign-in', 'work', 'terminal', 'default_flow', 'true'];
    expect(logged().map((cells) => cells.slice(1))).toEqual([row, row]);
  });

  test('a failing check blocks, with the flow, the check and its output', async () => {
    const { project, finishTask, hook, roleOf } = await setUp();
    project.write('broken', '');
    const { feature, reply } = await finishTask();
    const { decision, reason } = await hook(reply);
    expect(decision).toBe('block');
    expect(reason).toMatch(/default_flow.*"test" failed with exit code 1.*expected 60, got 55/s);
    expect(await roleOf(feature)).toBe('work');
  });

  test('an untrusted check is not run, and blocks with the command that trusts it', async () => {
    const { finishTask, hook, roleOf, runs } = await setUp({ trust: false });
    const { feature, reply } = await finishTask();
    expect(await hook(reply)).toMatchObject({
      decision: 'block',
      reason: expect.stringMatching(/untrusted.* trust\n/s),
    });
    expect(runs()).toEqual([]);
    expect(await roleOf(feature)).toBe('work');
  });

  test('a missing note is asked for before any check is run', async () => {
    const config = 'work_item_schemas: { feature: { notes: [{ key: outcome, role: work, required: true }] } }';
    const { finishTask, hook, roleOf, runs } = await setUp({ config });
    const { feature, reply } = await finishTask({ type: 'feature' });
    expect((await hook(reply)).context).toContain('manage_notes: outcome');
    expect(runs()).toEqual([]);
    expect(await roleOf(feature)).toBe('work');
  });

  test('follows the cascade up to the project, running each check once', async () => {
    const { call, finishTask, hook, roleOf, runs, logged } = await setUp({
      config: 'work_item_schemas: { project: { checks: [audit] } }',
    });
    const created = await call('manage_items', { operation: 'create', items: [{ title: 'Shop', type: 'project' }] });
    const parentId = created.items[0].id;
    await hook((await finishTask({}, { parentId })).reply);
    expect(await roleOf(parentId)).toBe('terminal');
    expect(runs()).toEqual(['test', 'audit']);
    expect(logged().map((cells) => cells[4])).toEqual(['Sign-in', 'Sign-in', 'Shop', 'Shop']);
  });

  test('checks run in the feature’s own folder, wherever the call came from', async () => {
    const { project, finishTask, hook, roleOf } = await setUp();
    project.git('worktree', 'add', '-b', 'side', '../side');
    const side = join(project.dir, '../side');
    const { feature, reply } = await finishTask();
    project.write('broken', '');
    expect((await hook(reply, 'after-transition', { cwd: side })).decision).toBe('block');
    expect((await hook(reply, 'after-transition', { tool_input: { workdir: side } })).decision).toBe('block');
    expect(await roleOf(feature)).toBe('work');
  });

  test('a custom handler gets the event, and its failure is only reported', async () => {
    const { project, finishTask, hook, roleOf } = await setUp({
      config: 'on_cascade: { all_tasks_complete: [notify] }',
    });
    const { feature, reply } = await finishTask();
    const answer = await hook(reply);
    expect(answer.decision).toBeUndefined();
    expect(answer.context).toMatch(/handler "notify".*no webhook/s);
    expect(await roleOf(feature)).toBe('terminal');
    expect(JSON.parse(readFileSync(join(project.dir, '../event.json'), 'utf8')).targetId).toBe(feature);
  });

  test('a broken config moves nothing, and the agent is told', async () => {
    const { project, finishTask, hook, roleOf } = await setUp();
    const { feature, reply } = await finishTask();
    project.setConfig('checks: [');
    expect((await hook(reply)).context).toMatch(/The config has an error.*config\.yaml:\d+/s);
    expect(await roleOf(feature)).toBe('work');
  });

  test("a log that can't be written stops nothing else", async () => {
    const { project, finishTask, roleOf } = await setUp();
    project.write('.claude/metrics', 'a file in the way');
    const { feature, reply } = await finishTask();
    const stdin = JSON.stringify({ tool_response: JSON.stringify(reply) });
    expect((await taskorch(project, ['hook', 'after-transition'], { stdin })).stderr).toContain("can't be written");
    expect(await roleOf(feature)).toBe('terminal');
  });
});

describe('flows', () => {
  test('a prototype runs no checks', async () => {
    const { project, finishTask, hook, roleOf, runs, logged } = await setUp();
    project.write('broken', '');
    const { feature, reply } = await finishTask({ tags: 'prototype' });
    expect((await hook(reply)).decision).toBeUndefined();
    expect(runs()).toEqual([]);
    expect(await roleOf(feature)).toBe('terminal');
    expect(logged().map((cells) => cells[7])).toEqual(['rapid_prototype_flow']);
  });

  test.each(['security', 'prototype,security'])('%s runs all checks and is left for a person', async (tags) => {
    const { finishTask, hook, roleOf, runs, logged } = await setUp();
    const { feature, reply } = await finishTask({ tags });
    expect((await hook(reply)).context).toContain('A person must approve');
    expect(runs().sort()).toEqual(['audit', 'test']);
    expect(await roleOf(feature)).toBe('work');
    expect(logged().map((cells) => cells.slice(7))).toEqual([['with_review_flow', 'false']]);
  });
});

describe('the store, not the payload, says what is true', () => {
  test('a repeated or stale payload moves nothing', async () => {
    const { call, finishTask, hook, roleOf, runs } = await setUp();
    const { feature, task, reply } = await finishTask();
    await hook(reply);
    expect(await hook(reply)).toEqual({});
    await call('advance_item', { itemId: task, trigger: 'reopen' });
    expect(await hook(reply)).toEqual({});
    expect(await roleOf(feature)).toBe('work');
    expect(runs()).toEqual(['test']);
  });

  test('a payload that calls a security feature automatic does not close it', async () => {
    const { finishTask, hook, roleOf } = await setUp();
    const { feature, reply } = await finishTask({ tags: 'security' });
    Object.assign(reply.results[0].cascadeEvents[0], { automatic: true, flow: 'rapid_prototype_flow', waitingOn: {} });
    await hook(reply);
    expect(await roleOf(feature)).toBe('work');
  });
});

describe('each hook', () => {
  test('runs alone: flow-gate only checks, auto-progress only moves', async () => {
    const { finishTask, hook, roleOf, runs, logged } = await setUp();
    const { feature, reply } = await finishTask();
    expect((await hook(reply, 'auto-progress')).context).toContain('checks must pass: test');
    expect(runs()).toEqual([]);
    await hook(reply, 'flow-gate');
    expect(await roleOf(feature)).toBe('work');
    await hook(reply, 'auto-progress');
    expect(await roleOf(feature)).toBe('terminal');
    expect(runs()).toEqual(['test']);
    expect(logged()).toEqual([]);
  });

  test.each([
    ['flow_gate', { runs: [], role: 'work', rows: 1 }],
    ['auto_progress', { runs: ['test'], role: 'work', rows: 1 }],
    ['cascade_logger', { runs: ['test'], role: 'terminal', rows: 0 }],
  ])('can be turned off: %s', async (name, expected) => {
    const { finishTask, hook, roleOf, runs, logged } = await setUp({ config: `hooks: { ${name}: false }` });
    const { feature, reply } = await finishTask();
    await hook(reply);
    expect({ runs: runs(), role: await roleOf(feature), rows: logged().length }).toEqual(expected);
  });
});
