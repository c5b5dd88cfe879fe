import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Db, Param, Store } from '../sql/db.ts';
import { MIGRATIONS, newerStore } from '../sql/migrations.ts';
import { watchersOf } from '../sql/watchers.ts';
import { type Database, openDatabase, sqliteCode } from './driver.ts';
import { explained } from './faults.ts';
import { migrate, rollBack } from './migrate.ts';
import type { Statement } from './rows.ts';
import { sqliteSearch } from './search.ts';

export const IN_MEMORY = ':memory:';
const LOCK_WAIT_MS = 60_000;
const CACHED_STATEMENTS = 300;
const WATCH_EVERY_MS = 100;

/** SQLite's own wait would stop the event loop, and its growing pauses starve a process among many. */
async function whenFree<T>(attempt: () => T | Promise<T>): Promise<T> {
  const deadline = Date.now() + LOCK_WAIT_MS;
  for (let tries = 1; ; tries++) {
    try {
      return await attempt();
    } catch (error) {
      if (sqliteCode(error) !== 'SQLITE_BUSY' || Date.now() > deadline) throw error;
      await sleep(1 + Math.random() * Math.min(tries, 10));
    }
  }
}

function storeOn(database: Database, file: string): Store {
  const statements = new Map<string, Statement>();
  const prepared = (sql: string): Statement => {
    const statement = statements.get(sql) ?? database.prepare(sql);
    if (statements.size >= CACHED_STATEMENTS) statements.clear();
    statements.set(sql, statement);
    return statement;
  };
  const all = async <Row>(sql: string, ...params: Param[]): Promise<Row[]> => prepared(sql).all(...params) as Row[];
  const run: Db['run'] = async (sql, ...params) => Number(prepared(sql).run(...params).changes);
  const text = sqliteSearch(run);
  const known = new Map<string, unknown>();

  async function once<T>(begin: string, work: (db: Db) => Promise<T>): Promise<T> {
    prepared(begin).run();
    try {
      const [{ data_version }] = prepared('PRAGMA data_version').all() as [{ data_version: number }];
      if (data_version !== known.get('data_version')) {
        // Another process has written. It may have been a newer release, which migrated the file.
        const [{ user_version }] = prepared('PRAGMA user_version').all() as [{ user_version: number }];
        if (user_version > MIGRATIONS.length) throw newerStore(file, user_version);
        known.clear();
        known.set('data_version', data_version);
      }
      const result = await work({ now: Date.now(), all, run, send: run, text, skipLocked: '', known });
      prepared('COMMIT').run();
      return result;
    } catch (error) {
      rollBack(database);
      known.clear();
      throw error;
    }
  }

  // One connection can hold one transaction, so this process's calls take turns.
  let turn: Promise<unknown> = Promise.resolve();
  const inTurn = <T>(work: () => Promise<T>): Promise<T> => {
    const result = turn.then(work);
    turn = result.catch(() => undefined);
    return result;
  };
  const transaction = <T>(begin: string, work: (db: Db) => Promise<T>): Promise<T> =>
    whenFree(() => inTurn(() => once(begin, work))).catch((error: unknown) => {
      throw explained(error, file);
    });

  // SQLite sends no news, but this number changes with each commit of another connection.
  const watchers = watchersOf((tell) => {
    let seen: string | undefined;
    const look = async (): Promise<void> => {
      const version = JSON.stringify(await inTurn(() => all('PRAGMA data_version')).catch(() => 'unknown'));
      if (version !== seen) tell();
      seen = version;
    };
    const timer = setInterval(look, WATCH_EVERY_MS).unref();
    return () => clearInterval(timer);
  });

  return {
    driver: database.driver,
    read: (work) => transaction('BEGIN', work),
    async write(work) {
      const result = await transaction('BEGIN IMMEDIATE', work);
      watchers.tell();
      return result;
    },
    watch: watchers.watch,
    async damage() {
      const rows = await transaction('BEGIN', (db) => db.all<{ integrity_check: string }>('PRAGMA integrity_check'));
      return rows.map((row) => row.integrity_check).filter((finding) => finding !== 'ok');
    },
    close() {
      watchers.close();
      return inTurn(async () => database.close());
    },
  };
}

export async function openSqlite(file: string): Promise<Store> {
  let database: Database | undefined;
  try {
    if (file !== IN_MEMORY) mkdirSync(dirname(file), { recursive: true });
    const opened = await openDatabase(file);
    database = opened;
    await whenFree(() => {
      // NORMAL hands each commit to the operating system: it survives the process, though not always a power cut.
      opened.exec('PRAGMA synchronous = NORMAL; PRAGMA temp_store = MEMORY; PRAGMA cache_size = -4000');
      migrate(opened, file);
    });
    return storeOn(opened, file);
  } catch (error) {
    database?.close();
    throw explained(error, file);
  }
}
