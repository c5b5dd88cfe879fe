import { execFileSync } from 'node:child_process';
import { chmodSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { expect, onTestFinished, test } from 'vitest';
import { launcherPath } from '../../plugin/project/installation.ts';
import { taskorch } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';
import { connect } from '../support/server.ts';
import { sql, storeOf } from '../support/store-file.ts';

const create = (title, description = undefined) => ({ operation: 'create', items: [{ title, description }] });
const titles = async (file) => (await sql(file, 'SELECT title FROM items ORDER BY n')).map(({ title }) => title);

/** Calls a server whose writes the kernel refuses once a file has this many blocks of 512 bytes. */
async function withRoomFor(project, blocks) {
  const client = new Client({ name: 'test', version: '1' });
  const args = ['-c', `ulimit -f ${blocks} && exec "$@"`, 'sh', process.execPath, launcherPath, 'mcp'];
  await client.connect(new StdioClientTransport({ command: 'sh', args, cwd: project.dir, env: project.env }));
  onTestFinished(() => client.close());
  const call = async (name, args) => JSON.parse((await client.callTool({ name, arguments: args })).content[0].text);
  return { call, close: () => client.close() };
}

const FULL = { code: 'DATABASE_ERROR', kind: 'transient', message: expect.stringContaining('Free some space') };

test('a disk that fills refuses the write whole, and reads go on', async () => {
  const project = scratchProject();
  const server = await withRoomFor(project, 2000);
  const kept = [];
  let error: unknown;
  while (!error && kept.length < 100) {
    const title = `Item ${kept.length}`;
    ({ error } = await server.call('manage_items', create(title, 'Some words. '.repeat(2000))));
    if (!error) kept.push(title);
  }
  expect(error).toMatchObject(FULL);
  expect(kept).not.toEqual([]);
  expect((await server.call('query_items', { operation: 'search' })).total).toBe(kept.length);
  await server.close();

  await (await connect(project)).create({ title: 'With room' });
  expect(await titles(storeOf(project))).toEqual([...kept, 'With room']);
  expect((await taskorch(project, ['doctor'])).stdout).toContain('No damage found');
});

test.each([0, 100])('a first write with room for %i blocks leaves a store that works later', async (blocks) => {
  const project = scratchProject();
  const server = await withRoomFor(project, blocks);
  expect((await server.call('manage_items', create('Refused'))).error).toMatchObject(FULL);
  await server.close();
  await (await connect(project)).create({ title: 'With room' });
  expect(await titles(storeOf(project))).toEqual(['With room']);
});

const NOBODY = 65534;

/** Root ignores file modes, so its server runs as nobody, who must be able to read this checkout. */
async function unprivileged(project) {
  if (process.getuid() !== 0) return connect(project);
  const preload = path.join(project.env.HOME, 'unprivileged.cjs');
  project.write(preload, `process.setgid(${NOBODY}); process.setuid(${NOBODY});`);
  execFileSync('chown', ['-R', `${NOBODY}:${NOBODY}`, path.dirname(project.dir)]);
  return connect(project, { env: { NODE_OPTIONS: `--require "${preload}"` } });
}

function setModes(folder, { folderMode, fileMode }) {
  for (const name of readdirSync(folder)) if (name.startsWith('tasks.db')) chmodSync(path.join(folder, name), fileMode);
  chmodSync(folder, folderMode);
}

const WRITABLE = { folderMode: 0o755, fileMode: 0o644 };

test.each([
  ['folder', { folderMode: 0o555, fileMode: 0o644 }],
  ['file', { folderMode: 0o755, fileMode: 0o444 }],
])('a read-only %s is explained, and the advice works', async (_, modes) => {
  const project = scratchProject();
  expect((await taskorch(project, ['call', 'manage_items', JSON.stringify(create('Kept'))])).code).toBe(0);
  const folder = path.dirname(storeOf(project));
  setModes(folder, modes);
  onTestFinished(() => setModes(folder, WRITABLE));
  const server = await unprivileged(project);
  const error = await server.error('manage_items', create('Refused'));
  expect(error).toMatchObject({
    code: 'DATABASE_ERROR',
    message: expect.stringMatching(/-shm files .* writable and restart/),
  });
  expect(error.message).toContain(folder);
  setModes(folder, WRITABLE);
  await server.client.close();
  await (await unprivileged(project)).create({ title: 'Later' });
  expect(await titles(storeOf(project))).toEqual(['Kept', 'Later']);
});
