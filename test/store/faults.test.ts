import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { connect, serve } from '../support/server.ts';
import { sql, storeOf } from '../support/store-file.ts';

const CREATE = { operation: 'create', items: [{ title: 'More' }] };

async function closedStore() {
  const server = await serve();
  const id = await server.create({ title: 'Kept' });
  await server.client.close();
  return { project: server.project, id, file: storeOf(server.project) };
}

const patch = (file, change) => writeFileSync(file, change(readFileSync(file)));

test.each([true, false])('no file appears before the first write (git: %s)', async (git) => {
  const server = await serve(undefined, { git });
  const files = () => readdirSync(path.dirname(server.project.dir), { recursive: true }).sort();
  const before = files();
  for (const tool of ['get_context', 'get_next_item', 'get_blocked_items']) await server.call(tool);
  expect(await server.advance('0123abcd', 'start')).toMatchObject({ applied: false });
  await server.error('manage_items', { operation: 'create' });
  expect(files()).toEqual(before);
  await server.create();
  expect(files().filter((file) => file.endsWith('tasks.db'))).toHaveLength(1);
});

test.each(['wal', 'delete'])('a read-only store in %s mode is read, and a write says what to do', async (mode) => {
  const { project, id, file } = await closedStore();
  await sql(file, `PRAGMA journal_mode = ${mode}`);
  // Root ignores file modes, but SQLite opens a file whose write version is above 2 read-only for anybody.
  patch(file, (bytes) => bytes.fill(3, 18, 19));
  const server = await connect(project);
  expect(await server.error('manage_items', CREATE)).toMatchObject({
    code: 'DATABASE_ERROR',
    message: expect.stringContaining('writable'),
  });
  expect((await server.get(id)).title).toBe('Kept');
  expect(await sql(file, 'SELECT title FROM items')).toEqual([{ title: 'Kept' }]);
});

test.each([
  ['not a database', 'damaged', (file) => writeFileSync(file, 'Some text. '.repeat(500))],
  ['cut short', 'damaged', (file) => patch(file, (bytes) => bytes.subarray(0, 6000))],
  ['overwritten inside', 'damaged', (file) => patch(file, (bytes) => bytes.fill(0xff, 4096))],
  ['foreign', "another program's", (file) => sql(file, 'PRAGMA application_id = 7')],
  ['newer', 'newer release', (file) => sql(file, 'PRAGMA user_version = 999')],
])('a store that is %s is left alone, and the server recovers once it is replaced', async (_, advice, spoil) => {
  const { project, id, file } = await closedStore();
  const sound = readFileSync(file);
  await spoil(file);
  const spoilt = readFileSync(file);
  const server = await connect(project);
  for (const error of [await server.error('manage_items', CREATE), await server.error('get_context')]) {
    expect(error.code).toBe('DATABASE_ERROR');
    expect(error.message).toContain(advice);
    expect(error.message).toContain(file);
  }
  expect(readFileSync(file).equals(spoilt)).toBe(true);
  rmSync(file);
  writeFileSync(file, sound);
  expect((await server.get(id)).title).toBe('Kept');
});

test('a running server follows a deleted store, and stops at one that a newer release has migrated', async () => {
  const server = await serve();
  const file = storeOf(server.project);
  await server.create();
  rmSync(path.dirname(file), { recursive: true });
  await server.create({ title: 'Afresh' });
  expect(await sql(file, 'SELECT title FROM items')).toEqual([{ title: 'Afresh' }]);
  await sql(file, 'PRAGMA user_version = 999');
  expect((await server.error('manage_items', CREATE)).message).toContain('newer release');
});

test.each(['plain/tasks.db', 'folder'])('TASKORCH_DB=%s, which can hold no store, is explained', async (named) => {
  const server = await serve(undefined, { files: { plain: '', 'folder/file': '' }, env: { TASKORCH_DB: named } });
  expect((await server.error('manage_items', CREATE)).message).toContain('set TASKORCH_DB');
});
