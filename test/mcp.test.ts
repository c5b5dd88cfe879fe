import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { ListRootsRequestSchema } from '@modelcontextprotocol/sdk/types.js';
import { expect, onTestFinished, test } from 'vitest';
import { launcherPath } from '../plugin/project/installation.ts';
import { taskorch } from './support/cli.ts';
import { ended, gatedBy, HELD, held } from './support/gated-check.ts';
import { scratchProject } from './support/scratch.ts';
import { serve } from './support/server.ts';
import { storeOf } from './support/store-file.ts';

const CREATE = { operation: 'create', items: [{ title: 'A task', type: 'task' }] };
const HELLO = { protocolVersion: '2025-06-18', capabilities: {}, clientInfo: { name: 'test', version: '1' } };
const request = (id, method, params) => `${JSON.stringify({ jsonrpc: '2.0', id, method, params })}\n`;
const callLine = (name, args) => request(2, 'tools/call', { name, arguments: args });

test('the server skips a broken line, writes only protocol to stdout, and exits when stdin closes', async () => {
  const stdin = `${request(1, 'initialize', HELLO)}not json\n${callLine('manage_items', CREATE)}`;
  const { code, stdout } = await taskorch(scratchProject(), ['mcp'], { stdin });
  expect(code).toBe(0);
  const replies = stdout.trim().split('\n');
  expect(replies.map((line) => JSON.parse(line))).toMatchObject([
    { id: 1, result: { serverInfo: { name: 'task-orchestrator' } } },
    { id: 2, result: { structuredContent: { created: 1 } } },
  ]);
});

test('a client that goes away during a check leaves no process behind', async () => {
  const { project, create } = await serve(gatedBy(HELD));
  const itemId = await create({ type: 'task' });
  const env = { ...project.env, TASKORCH_TRUST: '1' };
  const server = spawn(process.execPath, [launcherPath, 'mcp'], { cwd: project.dir, env });
  onTestFinished(() => void server.kill());
  server.stdin.write(request(1, 'initialize', HELLO) + callLine('run_checks', { itemId }));
  const child = await held(project);
  server.stdout.destroy();
  server.stdin.end();
  expect(await once(server, 'exit')).toEqual([0, null]);
  await ended(child);
});

test('the client’s roots name the project, even beside one that is no local path', async () => {
  const [project, elsewhere] = [scratchProject(), scratchProject()];
  const client = new Client({ name: 'test', version: '1' }, { capabilities: { roots: {} } });
  const roots = [{ uri: 'file:///no%2Fpath' }, { uri: pathToFileURL(project.dir).href }];
  client.setRequestHandler(ListRootsRequestSchema, () => ({ roots }));
  const launch = { command: process.execPath, args: [launcherPath, 'mcp'], cwd: elsewhere.dir, env: project.env };
  await client.connect(new StdioClientTransport(launch));
  onTestFinished(() => client.close());
  await client.callTool({ name: 'manage_items', arguments: CREATE });
  expect([project, elsewhere].map((each) => existsSync(storeOf(each)))).toEqual([true, false]);
});

test('taskorch call exits with 0 when done, 1 when refused and 2 when misused', async () => {
  const project = scratchProject({ config: gatedBy('exit 1') });
  const call = (tool, json, stdin = '') =>
    taskorch(project, ['call', tool, json], { stdin, env: { TASKORCH_TRUST: '1' } });
  const created = await call('manage_items', '-', JSON.stringify(CREATE));
  expect(created.code).toBe(0);
  const itemId = JSON.parse(created.stdout).items[0].id;
  for (const [code, tool, args] of [
    [1, 'advance_item', { itemId, trigger: 'complete' }],
    [1, 'run_checks', { itemId }],
    [1, 'complete_tree', { itemIds: [itemId] }],
    [1, 'query_items', { operation: 'get', itemId: '0123abcd' }],
    [0, 'get_context', { itemId }],
    [2, 'get_context', { origin: { session: 'typed' } }],
    [2, 'no_such_tool', {}],
    [2, 'get_context', '{broken'],
  ]) {
    const outcome = await call(tool, typeof args === 'string' ? args : JSON.stringify(args));
    expect(outcome.code, outcome.stdout).toBe(code);
    expect(JSON.parse(outcome.stdout)).toBeTypeOf('object');
  }
});
