import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { launcherPath, packageRoot } from '../../project/installation.ts';
import { trace } from '../../project/trace.ts';
import { Fault, messageOf } from '../../rules/text/fault.ts';
import { type AddonStatement, type Statement, withQuickRows } from './rows.ts';

/** The code of node:sqlite as an addon, for a Node that lacks it. It comes ready-made for every platform. */
const PORTABLE = '@photostructure/sqlite';

export interface Database {
  driver: 'better-sqlite3' | 'node:sqlite' | typeof PORTABLE;
  exec(sql: string): void;
  prepare(sql: string): Statement;
  close(): void;
}

type Open = (file: string, readonly: boolean) => Database;

/** What we use of any driver. */
type Connection<Options, Prepared = Statement> = new (
  file: string,
  options?: Options,
) => { exec(sql: string): void; prepare(sql: string): Prepared; close(): void };

const require = createRequire(launcherPath);

function loadAddon(): Open {
  const Sqlite: Connection<{ readonly: boolean; timeout: number }, AddonStatement> = require('better-sqlite3');
  // The binary is loaded by the first connection, not by the import.
  new Sqlite(':memory:').close();
  return (file, readonly) => {
    const db = new Sqlite(file, { readonly, timeout: 0 });
    return {
      driver: 'better-sqlite3',
      exec: (sql) => void db.exec(sql),
      prepare: (sql) => withQuickRows(db.prepare(sql)),
      close: () => void db.close(),
    };
  };
}

function loadLikeNode(driver: 'node:sqlite' | typeof PORTABLE): Open {
  const { emitWarning } = process;
  // Loading node:sqlite warns that it is experimental, on the stderr of every hook and command.
  process.emitWarning = () => {};
  try {
    const { DatabaseSync }: { DatabaseSync: Connection<{ readOnly: boolean; timeout: number }> } = require(driver);
    const probe = new DatabaseSync(':memory:');
    // Before Node 22.16 node:sqlite lacks full-text search.
    probe.exec('CREATE VIRTUAL TABLE probe USING fts5(text)');
    probe.close();
    return (file, readOnly) => {
      const db = new DatabaseSync(file, { readOnly, timeout: 0 });
      return { driver, exec: (sql) => db.exec(sql), prepare: (sql) => db.prepare(sql), close: () => db.close() };
    };
  } finally {
    process.emitWarning = emitWarning;
  }
}

function attempt(load: () => Open): Open | undefined {
  try {
    return load();
  } catch (error) {
    trace(`a SQLite driver did not load: ${messageOf(error)}`);
    return undefined;
  }
}

function noDriver(cause: string, fix: string): never {
  throw new Fault('DATABASE_ERROR', `Node ${process.versions.node} has no usable node:sqlite, and ${cause}\n${fix}`);
}

async function loadPortable(): Promise<Open> {
  try {
    // Not by trying to load it: Node would remember that it was missing.
    if (!require.resolve.paths(PORTABLE)?.some((folder) => existsSync(join(folder, PORTABLE)))) {
      const late: typeof import('../../late-packages.cjs') = require(join(packageRoot, 'plugin', 'late-packages.cjs'));
      await late.fetchLate('sqlite');
    }
    return loadLikeNode(PORTABLE);
  } catch (error) {
    return noDriver(
      `${PORTABLE} could not be fetched or loaded: ${messageOf(error).trim().slice(-600)}`,
      `Try again once npm can reach its registry and ${packageRoot} can be written to, or use Node 22.16 or later.`,
    );
  }
}

async function loadDriver(): Promise<Open> {
  const chosen = process.env.TASKORCH_SQLITE;
  const builtin = () => attempt(() => loadLikeNode('node:sqlite'));
  if (chosen === 'node')
    return builtin() ?? noDriver('TASKORCH_SQLITE is "node".', 'Unset it, or use Node 22.16 or later.');
  if (chosen === 'portable') return loadPortable();
  return attempt(loadAddon) ?? builtin() ?? loadPortable();
}

let loading: Promise<Open> | undefined;

/** Opens a SQLite file, or `:memory:`. A locked database fails at once: the caller waits, without blocking. */
export async function openDatabase(file: string, options: { readonly?: boolean } = {}): Promise<Database> {
  loading ??= loadDriver().catch((error: unknown) => {
    loading = undefined;
    throw error;
  });
  return (await loading)(file, options.readonly ?? false);
}

/** SQLite's primary result codes, by number. */
const CODES = `OK ERROR INTERNAL PERM ABORT BUSY LOCKED NOMEM READONLY INTERRUPT IOERR CORRUPT NOTFOUND FULL CANTOPEN
  PROTOCOL EMPTY SCHEMA TOOBIG CONSTRAINT MISMATCH MISUSE NOLFS AUTH FORMAT RANGE NOTADB`.split(/\s+/);

/** The primary result code of an error from any driver, such as `SQLITE_BUSY` for `SQLITE_BUSY_SNAPSHOT`. */
export function sqliteCode(error: unknown): string | undefined {
  const { code, errcode } = (error ?? {}) as { code?: unknown; errcode?: unknown };
  if (code === 'ERR_SQLITE_ERROR' && typeof errcode === 'number') return `SQLITE_${CODES[errcode & 0xff] ?? 'ERROR'}`;
  return typeof code === 'string' ? /^SQLITE_[A-Z]+/.exec(code)?.[0] : undefined;
}
