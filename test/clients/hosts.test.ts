import { existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { parse as parseJson } from 'jsonc-parser';
import { parse as parseToml, stringify } from 'smol-toml';
import { expect, onTestFinished, test } from 'vitest';
import { launcherPath, packageRoot } from '../../plugin/project/installation.ts';
import { digestOf } from '../../plugin/rules/text/digest.ts';
import { pathWithoutNode } from '../support/bare-path.ts';
import { run, taskorch, taskorchInTerminal } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';
import { connect } from '../support/server.ts';
import { addWorktree, commit } from '../support/worktrees.ts';

const SERVER = 'task-orchestrator';
const STARTER = '../home/.local/share/taskorch/taskorch';
const HOSTS = {
  codex: { file: '.codex/config.toml', key: 'mcp_servers', parse: parseToml, write: stringify },
  gemini: { file: '.gemini/settings.json', key: 'mcpServers', parse: parseJson, write: JSON.stringify },
  opencode: { file: 'opencode.json', key: 'mcp', parse: parseJson },
};
const CONFIG = `
checks: { test: node -e "require('fs').statSync('green')" }
work_item_schemas: { default: { checks: [test] } }
`;

const read = (project, file) => readFileSync(join(project.dir, file), 'utf8');
const entryOf = (project, host) => HOSTS[host].parse(read(project, HOSTS[host].file))[HOSTS[host].key][SERVER];
const wordsOf = ({ command, args = [] }) => [command, args].flat();
const init = async (project, host, env = {}) =>
  JSON.parse((await taskorch(project, ['init', '--client', host, '--json'], { env })).stdout).client;
const filesOf = ({ dir }) =>
  readdirSync(dir, { recursive: true }).filter((file) => !/^\.git\b/.test(file) && statSync(join(dir, file)).isFile());

test.each(Object.keys(HOSTS))('what %s gets suits any machine, a worktree and a bare environment', async (host) => {
  const project = scratchProject({ config: CONFIG });
  await taskorchInTerminal(project, ['trust'], ['y']);
  const { lines } = await init(project, host);
  expect(lines.join().includes('Codex skips them')).toBe(host === 'codex');
  const files = filesOf(project);
  expect(files).toContain('.agents/skills/run-feature/references/backend.md');
  for (const file of files) {
    for (const local of [dirname(project.dir), packageRoot, process.execPath, 'CLAUDE_PLUGIN_ROOT', '$ARGUMENTS']) {
      expect(read(project, file), file).not.toContain(local);
    }
  }
  const stamps = () => [...filesOf(project), STARTER].map((file) => statSync(join(project.dir, file)).ctimeMs);
  const before = stamps();
  expect(await init(project, host)).toMatchObject({ status: 'present', lines: [expect.stringContaining('already')] });
  expect(stamps()).toEqual(before);

  commit(project);
  const tree = addWorktree(project, 'work');
  const [command, ...args] = wordsOf(entryOf(tree, host));
  const client = new Client({ name: 'test', version: '1' });
  const env = { HOME: project.env.HOME, PATH: pathWithoutNode(), TASKORCH_REBUILD: 'off' };
  await client.connect(new StdioClientTransport({ command, args, cwd: tree.dir, env }));
  onTestFinished(() => client.close());
  const call = async (name, input) => (await client.callTool({ name, arguments: input })).structuredContent;
  const itemId = (await call('manage_items', { operation: 'create', items: [{ title: 'A task' }] })).items[0].id;
  await call('advance_item', { itemId, trigger: 'start' });
  tree.write('green', '');
  expect((await call('advance_item', { itemId, trigger: 'complete' })).results).toMatchObject([{ applied: true }]);
});

test('without this installation, the entry starts the taskorch on the PATH, or says what to do', async () => {
  const project = scratchProject({ files: { 'bin/taskorch': '#!/bin/sh\necho other "$@"\n' } });
  await run('chmod', ['+x', 'bin/taskorch'], { cwd: project.dir, env: project.env });
  await init(project, 'codex');
  const [command, ...args] = wordsOf(entryOf(project, 'codex'));
  const bare = pathWithoutNode();
  const start = (bin) =>
    run(command, args, { env: { HOME: project.env.HOME, PATH: `${join(project.dir, bin)}:${bare}` } });
  project.write(STARTER, read(project, STARTER).replace(launcherPath, '/gone/launcher.cjs'));
  expect((await start('bin')).stdout).toBe('other mcp\n');
  expect(await start(dirname(STARTER))).toMatchObject({ code: 1, stderr: expect.stringContaining('init --client') });
  rmSync(join(project.dir, STARTER));
  expect((await start('bin')).stdout).toBe('other mcp\n');
});

test("the user's hooks keep their place, and their skills their text; a skill of an earlier release is renewed", async () => {
  const mine = { hooks: [{ type: 'command', command: 'lint' }] };
  const project = scratchProject({
    files: {
      '.codex/hooks.json': JSON.stringify({ hooks: { PreToolUse: [mine], Stop: [] } }),
      '.agents/skills/tdd/SKILL.md': 'Mine.',
      '.agents/skills/create-item/SKILL.md': 'Old.',
      '.agents/skills/.taskorch.json': JSON.stringify({ 'create-item/SKILL.md': digestOf(['Old.']).slice(0, 16) }),
    },
  });
  const { lines } = await init(project, 'codex', { TASKORCH_DB: join(project.dir, "it's.db") });
  expect(lines).toContain('Kept your own version of these skills: tdd.');
  expect(read(project, '.agents/skills/tdd/SKILL.md')).toBe('Mine.');
  expect(read(project, '.agents/skills/create-item/SKILL.md')).toContain('name: create-item');
  const { hooks } = JSON.parse(read(project, '.codex/hooks.json'));
  expect([hooks.PreToolUse[0], hooks.PreToolUse.length, hooks.Stop.length]).toEqual([mine, 3, 1]);

  await (await connect(project, { env: entryOf(project, 'codex').env })).create({ title: 'In the named store' });
  const place = { cwd: project.dir, env: project.env, stdin: '{}' };
  expect((await run('sh', ['-c', hooks.SessionStart[0].hooks[0].command], place)).stdout).toContain('named store');
});

const released = ({ dir }) => ({ command: process.execPath, args: [launcherPath, 'mcp'], env: { TASKORCH_ROOT: dir } });

test.each(['codex', 'gemini'])(
  "an earlier release's entry for %s is renewed, with what the user added",
  async (host) => {
    const project = scratchProject();
    const { file, key, write } = HOSTS[host];
    const old = { ...released(project), timeout: 5 };
    old.env.MINE = 'kept';
    const text = write({ [key]: { [SERVER]: old, other: { command: 'x' } } });
    const commented = text.replace(/"?timeout/, `${host === 'codex' ? '#' : '//'} Why.\n$&`);
    project.write(file, commented);
    expect((await init(project, host)).status).toBe('outdated');
    expect(read(project, file)).toContain('Why.');

    project.write(file, text);
    expect((await init(project, host)).status).toBe('updated');
    expect(entryOf(project, host)).toMatchObject({ command: 'sh', timeout: 5 });
    expect({ ...entryOf(project, host).env }).toEqual({ MINE: 'kept' });
    expect((await init(project, host)).status).toBe('present');
  },
);

test('beside a different entry nothing is set up', async () => {
  const project = scratchProject({ files: { 'opencode.jsonc': `{"mcp": {"${SERVER}": {"command": ["docker"]}}}` } });
  expect((await init(project, 'opencode')).status).toBe('different');
  expect(['.opencode', '.agents', 'opencode.json'].filter((file) => existsSync(join(project.dir, file)))).toEqual([]);
});

test('a fixed TASKORCH_ROOT does not let the main checkout pass for work in a worktree', async () => {
  const project = scratchProject({ config: CONFIG });
  const tree = addWorktree(project, 'work');
  project.write('green', '');
  const server = await connect(project, { cwd: tree.dir, env: { ...released(project).env, TASKORCH_TRUST: '1' } });
  const id = await server.create();
  await server.advance(id, 'start');
  expect(await server.advance(id, 'complete')).toMatchObject({ applied: false });
  tree.write('green', '');
  expect(await server.advance(id, 'complete')).toMatchObject({ applied: true });
});

test('settings of an earlier release get the hook that they lack, and no other twice', async () => {
  const project = scratchProject({ config: CONFIG });
  await taskorch(project, ['init', '--client', 'codex']);
  const { hooks } = JSON.parse(read(project, '.codex/hooks.json'));
  expect(JSON.stringify(hooks.PostToolUse[1])).toContain('codex:plan-edit');
  project.write('.codex/hooks.json', JSON.stringify({ hooks: { ...hooks, PostToolUse: [hooks.PostToolUse[0]] } }));
  await taskorch(project, ['init', '--client', 'codex']);
  expect(JSON.parse(read(project, '.codex/hooks.json'))).toEqual({ hooks });
});
