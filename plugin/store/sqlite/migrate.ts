import { renameSync, rmSync } from 'node:fs';
import { Fault } from '../../rules/text/fault.ts';
import type { Dialect, Migration, StateRow } from '../sql/migrations.ts';
import { MIGRATIONS, newerStore, STORED_STATES, upgradedStates } from '../sql/migrations.ts';
import { type Database, sqliteCode } from './driver.ts';
import { SEARCH_TABLES } from './search.ts';

/** "TORC" in the file's header, which tells our stores from other SQLite files. */
const APPLICATION_ID = 0x544f5243;

const SQLITE: Dialect = {
  serial: 'INTEGER PRIMARY KEY',
  bytewise: 'TEXT',
  keyed: 'WITHOUT ROWID',
  search: SEARCH_TABLES,
  appendOnly: (table) =>
    ['UPDATE', 'DELETE']
      .map(
        (verb) => `CREATE TRIGGER ${table}_no_${verb.toLowerCase()} BEFORE ${verb} ON ${table}
          BEGIN SELECT RAISE(ABORT, '${table} is append-only'); END;`,
      )
      .join('\n'),
};

function versionOf(database: Database, file: string, known: number): number {
  const [{ version, owner, tables }] = database
    .prepare(
      `SELECT user_version AS version, application_id AS owner, (SELECT count(*) FROM sqlite_master) AS tables
       FROM pragma_user_version, pragma_application_id`,
    )
    .all() as [{ version: number; owner: number; tables: number }];
  if (tables > 0 && owner !== APPLICATION_ID) {
    throw new Fault('DATABASE_ERROR', `${file} is another program's database. Set TASKORCH_DB to a new path.`);
  }
  if (version > known) throw newerStore(file, version, known);
  return version;
}

/** Needed at every opening: a backup is not in WAL mode, and may have been put in the store's place. */
function useWal(database: Database): void {
  try {
    database.exec('PRAGMA journal_mode = WAL');
  } catch (error) {
    // A store that can't be written can still be read.
    if (sqliteCode(error) !== 'SQLITE_READONLY') throw error;
  }
}

export function copyTo(database: Database, target: string): void {
  const partial = `${target}.${process.pid}.partial`;
  try {
    database.prepare('VACUUM INTO ?').run(partial);
    renameSync(partial, target);
  } finally {
    rmSync(partial, { force: true });
  }
}

function apply(database: Database, { sql, state: upgrade }: Migration): void {
  if (sql) database.exec(sql(SQLITE));
  if (!upgrade) return;
  const write = database.prepare('UPDATE items SET state = ? WHERE n = ?');
  const rows = database.prepare(STORED_STATES).all() as StateRow[];
  for (const { state, n } of upgradedStates(rows, upgrade)) write.run(state, n);
}

/** Brings a file to this release's format. It throws SQLITE_BUSY while another process does, and can be run again. */
export function migrate(database: Database, file: string, migrations = MIGRATIONS): void {
  const seen = versionOf(database, file, migrations.length);
  useWal(database);
  if (seen === migrations.length) return;
  const backup = `${file}.format-${seen}.backup`;
  // A copy can't be made inside a transaction, so it gets its name only once we know that we are the one to migrate.
  const copy = `${backup}.${process.pid}`;
  try {
    if (seen > 0) copyTo(database, copy);
    database.exec('BEGIN IMMEDIATE');
    try {
      const version = versionOf(database, file, migrations.length);
      if (seen > 0 && version === seen) renameSync(copy, backup);
      for (const migration of migrations.slice(version)) apply(database, migration);
      database.exec(`PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${migrations.length}; COMMIT`);
    } catch (error) {
      rollBack(database);
      throw error;
    }
  } finally {
    if (seen > 0) rmSync(copy, { force: true });
  }
}

export function rollBack(database: Database): void {
  try {
    database.exec('ROLLBACK');
  } catch {
    // SQLite has already rolled back, as it does on a full disk.
  }
}
