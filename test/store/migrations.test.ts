import { readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { MIGRATIONS } from '../../plugin/store/sql/migrations.ts';
import { openDatabase } from '../../plugin/store/sqlite/driver.ts';
import { migrate } from '../../plugin/store/sqlite/migrate.ts';
import { taskorch } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';
import { sql, storeOf } from '../support/store-file.ts';

const CREATE = ['call', 'manage_items', JSON.stringify({ operation: 'create', items: [{ title: 'Old' }] })];
const NEXT = [...MIGRATIONS, { sql: () => "UPDATE items SET title = title || ' and new';" }];
const BACKUP = `tasks.db.format-${MIGRATIONS.length}.backup`;

const backupsBeside = (file) => readdirSync(path.dirname(file)).filter((name) => name.includes('backup'));

async function usedStore() {
  const project = scratchProject();
  expect((await taskorch(project, CREATE)).code).toBe(0);
  const file = storeOf(project);
  const connections = [await openDatabase(file), await openDatabase(file)];
  onTestFinished(() => {
    for (const connection of connections) connection.close();
  });
  return { file, connections };
}

test('a migration waits its turn, and runs once, after a backup', async () => {
  const { file, connections } = await usedStore();
  connections[1].exec('BEGIN IMMEDIATE');
  expect(() => migrate(connections[0], file, NEXT)).toThrow(/locked/);
  expect(backupsBeside(file)).toEqual([]);
  connections[1].exec('COMMIT');
  for (const connection of connections) migrate(connection, file, NEXT);
  expect(await sql(file, 'SELECT title FROM items')).toEqual([{ title: 'Old and new' }]);
  expect(backupsBeside(file)).toEqual([BACKUP]);
  const backup = path.join(path.dirname(file), BACKUP);
  expect(await sql(backup, 'SELECT title FROM items')).toEqual([{ title: 'Old' }]);
  expect(await sql(backup, 'PRAGMA user_version')).toEqual([{ user_version: MIGRATIONS.length }]);
});

test('a migration that fails changes nothing', async () => {
  const { file, connections } = await usedStore();
  expect(() => migrate(connections[0], file, [...NEXT, { sql: () => 'DROP TABLE missing;' }])).toThrow(/missing/);
  expect(await sql(file, 'SELECT title FROM items')).toEqual([{ title: 'Old' }]);
  expect(await sql(file, 'PRAGMA user_version')).toEqual([{ user_version: MIGRATIONS.length }]);
});

test('a store restored from a backup is put back in WAL mode', async () => {
  const { file, connections } = await usedStore();
  migrate(connections[0], file, NEXT);
  const backup = path.join(path.dirname(file), BACKUP);
  expect((await taskorch(scratchProject(), CREATE, { env: { TASKORCH_DB: backup } })).code).toBe(0);
  expect(await sql(backup, 'PRAGMA journal_mode')).toEqual([{ journal_mode: 'wal' }]);
});

test('twenty processes that start together set up one store', async () => {
  const project = scratchProject();
  const outcomes = await Promise.all(Array.from({ length: 20 }, () => taskorch(project, CREATE)));
  expect(outcomes.filter(({ code }) => code !== 0)).toEqual([]);
  expect(await sql(storeOf(project), 'SELECT count(*) AS total FROM items')).toEqual([{ total: 20 }]);
  expect(backupsBeside(storeOf(project))).toEqual([]);
});
