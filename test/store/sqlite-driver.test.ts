import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { openDatabase, sqliteCode } from '../../plugin/store/sqlite/driver.ts';
import { scratchFolder } from '../support/scratch.ts';

// These hold for both drivers: the heavy suites run them again on node:sqlite.

async function open(file: string, options?: { readonly: boolean }) {
  const db = await openDatabase(file, options);
  onTestFinished(() => db.close());
  return db;
}

const codeOf = (action: () => unknown) => Promise.resolve().then(action).then(String, sqliteCode);

test('values come back as they were written, and any statement takes `all`', async () => {
  const db = await open(':memory:');
  db.exec('CREATE TABLE t (text TEXT, number INTEGER, absent TEXT)');
  expect(db.prepare('INSERT INTO t VALUES (?, ?, ?)').all('naïve 🙂', 1_800_000_000_000, null)).toEqual([]);
  expect(db.prepare('SELECT * FROM t').all()).toEqual([{ text: 'naïve 🙂', number: 1_800_000_000_000, absent: null }]);
  expect(Number(db.prepare('DELETE FROM t').run().changes)).toBe(1);
});

test('errors give their primary code', async () => {
  const file = path.join(scratchFolder(), 'tasks.db');
  const db = await open(file);
  db.exec('PRAGMA journal_mode = WAL; CREATE TABLE t (id UNIQUE); INSERT INTO t VALUES (1)');
  expect(await codeOf(() => db.exec('INSERT INTO t VALUES (1)'))).toBe('SQLITE_CONSTRAINT');
  expect(await codeOf(async () => (await open(file, { readonly: true })).exec('DELETE FROM t'))).toBe(
    'SQLITE_READONLY',
  );
  db.exec('BEGIN IMMEDIATE');
  expect(await codeOf(async () => (await open(file)).exec('BEGIN IMMEDIATE'))).toBe('SQLITE_BUSY');
  writeFileSync(`${file}.txt`, 'Not a database. '.repeat(100));
  expect(await codeOf(async () => (await open(`${file}.txt`)).exec('CREATE TABLE t (id)'))).toBe('SQLITE_NOTADB');
  expect(sqliteCode(new Error('Something else'))).toBeUndefined();
});
