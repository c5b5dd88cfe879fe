import { existsSync, readFileSync, renameSync, rmSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { taskorch, taskorchInTerminal } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';
import { connect, serve } from '../support/server.ts';

const FILE = '.taskorchestrator/config.yaml';
const GATED = 'checks: { test: test -f built }\nwork_item_schemas: { task: { checks: [test] } }\n';
const env = { TASKORCH_TRUST: '1' };
/** These are about where a SQLite file is found. */
const onFile = test.skipIf(process.env.TEST_POSTGRES);

async function started(s) {
  const id = await s.create({ type: 'task' });
  expect(await s.advance(id, 'start')).toMatchObject({ applied: true });
  return id;
}

async function expectGated(s, id) {
  expect((await s.advance(id, 'complete')).error).toContain('failed (exit 1)');
}

async function hook(project, name, fields) {
  const stdin = JSON.stringify({ session_id: 's1', cwd: project.dir, ...fields });
  return (await taskorch(project, ['hook', name], { stdin })).stdout;
}

/** An item in work under a config that git does not track. */
async function untracked(config = GATED) {
  const s = await serve();
  s.project.setConfig(config);
  return { s, project: s.project, id: await started(s) };
}

test.each([
  ['git stash -u', ({ git }) => git('stash', '-u')],
  ['git clean -fd', ({ git }) => git('clean', '-fd')],
  [
    'checking out an older branch',
    ({ git }) => {
      git('branch', 'older');
      git('add', '--all');
      git('commit', '-m', 'Add gates');
      git('checkout', 'older');
    },
  ],
])('after %s the last config holds, in a running server and a new one', async (_, lose) => {
  const { s, project, id } = await untracked();
  lose(project);
  expect(existsSync(path.join(project.dir, FILE))).toBe(false);
  for (const server of [s, await connect(project, { env })]) {
    await expectGated(server, id);
    await expectGated(server, await started(server));
    expect((await server.call('get_context', { itemId: id })).configNotice).toMatch(/is missing.*empty file/);
  }
  project.write('built', '');
  const finished = await s.advance(id, 'complete');
  expect(finished.applied).toBe(true);
  expect(finished.lostGates).toBeUndefined();
});

test('status, doctor and a new session say so, trust still works, and init puts the file back', async () => {
  const { s, project, id } = await untracked();
  project.git('clean', '-fd');
  const said = await Promise.all([
    ...['status', 'doctor'].map(async (command) => (await taskorch(project, [command])).stdout),
    hook(project, 'session-start', { hook_event_name: 'SessionStart', source: 'startup' }),
  ]);
  for (const text of said) expect(text.replace(/\s+/g, ' ')).toMatch(/is missing.*empty file/);
  expect((await taskorchInTerminal(project, ['trust'], ['y'])).stdout).toContain('test -f built');
  const create = { operation: 'create', name: 'other', definition: { notes: [] } };
  expect((await s.error('manage_schemas', create)).message).toContain('is missing');

  expect((await taskorch(project, ['init'])).code).toBe(0);
  expect(readFileSync(path.join(project.dir, FILE), 'utf8')).toBe(GATED);
  expect((await s.call('get_context', { itemId: id })).configNotice).toBeUndefined();
});

onFile('hooks follow the config that holds', async () => {
  const { project } = await untracked(`${GATED}hooks: { stamp_origin: false }`);
  const pre = (name, tool_name, tool_input) =>
    hook(project, name, { hook_event_name: 'PreToolUse', tool_name, tool_input });
  const answers = async () => [
    await pre('stamp-origin', 'mcp__task-orchestrator__manage_items', {}),
    await pre('guard', 'Write', { file_path: path.join(project.dir, FILE), content: '' }),
  ];
  const before = await answers();
  expect(before).toEqual(['', expect.stringContaining('permissionDecision')]);
  project.git('clean', '-fd');
  expect(await answers()).toEqual(before);
});

test('a server that never saw the file takes up the config that another showed the store', async () => {
  const s = await serve();
  const id = await started(s);
  await s.get(id);
  s.project.setConfig(GATED);
  await (await connect(s.project)).create();
  s.project.git('clean', '-fd');
  await expectGated(s, id);
});

test('an empty file means no gates, and an item that finishes without one is marked', async () => {
  const { s, project, id } = await untracked();
  project.setConfig('');
  const lostGates = ['check test'];
  expect(await s.advance(id, 'complete')).toMatchObject({ applied: true, lostGates });
  expect(await s.call('get_context', { itemId: id })).toMatchObject({ lostGates });
  expect(JSON.stringify(await s.history(id))).toContain('"lostGates":["check test"]');
  for (const command of ['show', 'log'])
    expect((await taskorch(project, [command, id])).stdout).toMatch(/Lost gates:? +check test/);
  expect((await s.advance(await started(s), 'complete')).lostGates).toBeUndefined();
});

test('a weaker command marks an item, and a further gate does not', async () => {
  const { s, project, id } = await untracked();
  const other = await started(s);
  project.write('built', '');
  project.setConfig(GATED.replace('[test]', '[test, lint]').replace('{ test:', "{ lint: 'true', test:"));
  expect(await s.advance(other, 'complete')).toSatisfy(({ applied, lostGates }) => applied && !lostGates);
  project.setConfig(GATED.replace('test -f built', 'exit 0'));
  expect((await s.advance(id, 'complete')).lostGates[0]).toContain('test -f built');
});

test('with pin_gates an item keeps its gates, until they pass or a person lifts them', async () => {
  const { s, project, id } = await untracked(`${GATED}pin_gates: true`);
  const [passing, queued] = [await started(s), await s.create({ type: 'task' })];
  project.setConfig('');
  expect(await s.advance(queued, 'complete')).toMatchObject({ applied: true });
  expect((await s.advance(id, 'complete')).pinNotice).toContain(`override ${id}`);
  await s.advance(id, 'requeue');
  await s.advance(id, 'start');
  await expectGated(await connect(project, { env }), id);

  const lifted = await taskorchInTerminal(project, ['override', id, '--reason', 'The check is obsolete'], ['y']);
  expect(lifted).toMatchObject({ code: 0, stdout: expect.stringContaining('check test') });
  expect(await s.advance(id, 'complete')).toMatchObject({ applied: true, lostGates: ['check test'] });
  project.write('built', '');
  expect(await s.advance(passing, 'complete')).toSatisfy(({ applied, lostGates }) => applied && !lostGates);
});

test('a person can trust a pinned command that the file no longer has', async () => {
  const { project, id } = await untracked(`${GATED}pin_gates: true`);
  project.setConfig('');
  project.write('built', '');
  const s = await connect(project);
  expect((await s.advance(id, 'complete')).error).toContain('trust');
  expect((await taskorchInTerminal(project, ['trust'], ['y'])).stdout).toContain('test -f built');
  expect(await s.advance(id, 'complete')).toMatchObject({ applied: true });
});

onFile.each([true, false])('a renamed folder keeps its store and its gates (git: %s)', async (git) => {
  const s = await serve(GATED, { git });
  const id = await started(s);
  const dir = `${s.project.dir} renamed`;
  renameSync(s.project.dir, dir);
  await expectGated(s, id);
  await expectGated(await connect(s.project, { env, cwd: dir }), id);
  expect(existsSync(s.project.dir)).toBe(false);
});

onFile('a project below the top keeps its store when it is renamed, and when its config is gone', async () => {
  const project = scratchProject({ files: { [`app/${FILE}`]: GATED, 'app/source': '' } });
  const at = (folder) => connect(project, { env, cwd: path.join(project.dir, folder) });
  const id = await started(await at('app'));
  project.git('mv', 'app', 'web');
  await expectGated(await at('web'), id);
  rmSync(path.join(project.dir, 'web/.taskorchestrator'), { recursive: true });
  await expectGated(await at('web'), id);
});

onFile('a worktree whose repository has moved opens no store, and names the repair', async () => {
  const project = scratchProject({ config: GATED });
  const cwd = `${project.dir} side`;
  project.git('worktree', 'add', '--detach', cwd);
  renameSync(project.dir, `${project.dir} renamed`);
  const { stdout, stderr } = await taskorch(
    project,
    ['call', 'manage_items', '{"operation":"create","items":[{"title":"A"}]}'],
    { cwd },
  );
  expect(stdout + stderr).toContain('git worktree repair');
  expect(existsSync(path.join(cwd, '.taskorchestrator/tasks.db'))).toBe(false);
});

test("a bare repository's worktrees are under the default branch's config", async () => {
  const project = scratchProject();
  project.git('branch', 'older');
  project.setConfig(GATED);
  project.git('add', '--all');
  project.git('commit', '-m', 'Add gates');
  const [bare, older, main] = ['bare.git', 'older', 'main'].map((name) => path.join(project.dir, '..', name));
  project.git('clone', '--bare', '.', bare);
  project.git('-C', bare, 'worktree', 'add', older, 'older');
  const s = await connect(project, { env, cwd: older });
  const id = await started(s);
  await expectGated(s, id);
  project.write(path.join(older, FILE), '');
  await expectGated(s, id);

  project.git('-C', bare, 'worktree', 'add', main, 'main');
  await expectGated(await connect(project, { env, cwd: main }), id);
  project.write(path.join(main, FILE), '');
  expect(await s.advance(id, 'complete')).toMatchObject({ applied: true, lostGates: ['check test'] });
});
