import { createRequire } from 'node:module';
import path from 'node:path';
import { launcherPath, packageRoot } from '../../project/installation.ts';
import { trace } from '../../project/trace.ts';
import { Fault, messageOf } from '../../rules/text/fault.ts';
import { latestRebuild, rebuildFault } from './rebuild.ts';
import { type AddonStatement, type Statement, withQuickRows } from './rows.ts';

export interface Database {
  driver: 'better-sqlite3' | 'node:sqlite';
  exec(sql: string): void;
  prepare(sql: string): Statement;
  close(): void;
}

type Open = (file: string, readonly: boolean) => Database;

/** What we use of either driver. */
type Connection<Options, Prepared = Statement> = new (
  file: string,
  options?: Options,
) => { exec(sql: string): void; prepare(sql: string): Prepared; close(): void };

const require = createRequire(launcherPath);

function addonFolder(): string | undefined {
  try {
    return path.dirname(require.resolve('better-sqlite3/package.json'));
  } catch {
    return undefined;
  }
}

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

function loadBuiltin(): Open | undefined {
  const { emitWarning } = process;
  // Loading it warns that it is experimental, on the stderr of every hook and command.
  process.emitWarning = () => {};
  try {
    const { DatabaseSync }: { DatabaseSync: Connection<{ readOnly: boolean }> } = require('node:sqlite');
    const probe = new DatabaseSync(':memory:', { readOnly: false });
    // Before Node 22.16 it lacks full-text search.
    probe.exec('CREATE VIRTUAL TABLE probe USING fts5(text)');
    probe.close();
    return (file, readOnly) => {
      const db = new DatabaseSync(file, { readOnly });
      return {
        driver: 'node:sqlite',
        exec: (sql) => db.exec(sql),
        prepare: (sql) => db.prepare(sql),
        close: () => db.close(),
      };
    };
  } catch (error) {
    trace(`node:sqlite did not load: ${messageOf(error)}`);
    return undefined;
  } finally {
    process.emitWarning = emitWarning;
  }
}

function noDriver(cause: string, fix: string): never {
  throw new Fault('DATABASE_ERROR', `${cause}, and Node ${process.versions.node} has no usable node:sqlite. ${fix}`);
}

function loadDriver(): Open {
  if (process.env.TASKORCH_SQLITE === 'node') {
    return loadBuiltin() ?? noDriver('TASKORCH_SQLITE is "node"', 'Unset it, or use Node 22.16 or later.');
  }
  const folder = addonFolder();
  if (!folder) {
    const fix = `Use Node 22.16 or later, or install Python, make and a C++ compiler and run "npm install" in ${packageRoot}.`;
    return loadBuiltin() ?? noDriver('better-sqlite3 is not installed', fix);
  }
  const rebuild = latestRebuild(folder);
  // Loading a binary that is still being written could crash the process.
  if (rebuild.state !== 'running') {
    try {
      return loadAddon();
    } catch (error) {
      trace(`better-sqlite3 did not load: ${messageOf(error)}`);
    }
  }
  const builtin = loadBuiltin();
  if (builtin) return builtin;
  throw rebuildFault(folder, rebuild);
}

let open: Open | undefined;

/** Opens a SQLite file, or `:memory:`. A locked database fails at once: the caller waits, without blocking. */
export async function openDatabase(file: string, options: { readonly?: boolean } = {}): Promise<Database> {
  open ??= loadDriver();
  return open(file, options.readonly ?? false);
}

/** SQLite's primary result codes, by number. */
const CODES = `OK ERROR INTERNAL PERM ABORT BUSY LOCKED NOMEM READONLY INTERRUPT IOERR CORRUPT NOTFOUND FULL CANTOPEN
  PROTOCOL EMPTY SCHEMA TOOBIG CONSTRAINT MISMATCH MISUSE NOLFS AUTH FORMAT RANGE NOTADB`.split(/\s+/);

/** The primary result code of an error from either driver, such as `SQLITE_BUSY` for `SQLITE_BUSY_SNAPSHOT`. */
export function sqliteCode(error: unknown): string | undefined {
  const { code, errcode } = (error ?? {}) as { code?: unknown; errcode?: unknown };
  if (code === 'ERR_SQLITE_ERROR' && typeof errcode === 'number') return `SQLITE_${CODES[errcode & 0xff] ?? 'ERROR'}`;
  return typeof code === 'string' ? /^SQLITE_[A-Z]+/.exec(code)?.[0] : undefined;
}
