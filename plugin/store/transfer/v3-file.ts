/** Reads the tables of a jpicklyk/task-orchestrator v3 or 4.0 file, and leaves the file and its folder as they were. */
import { copyFileSync, existsSync, mkdtempSync, realpathSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { Fault, invalid, messageOf } from '../../rules/text/fault.ts';
import { type Database, openDatabase, sqliteCode } from '../sqlite/driver.ts';

export type Row = Record<string, unknown>;

const MAX_BYTES = 2 ** 31;
/** A later migration may have moved a gate to where we would not look. */
const LAST_MIGRATION = 40;
/** The columns that a table has had from its start. A file has only the tables of its version. */
const NEEDED = {
  work_items: ['id', 'title', 'role'],
  notes: ['work_item_id', 'key', 'body'],
  dependencies: ['from_item_id', 'to_item_id', 'type'],
  role_transitions: ['item_id', 'from_role', 'to_role'],
  plan_documents: ['root_item_id', 'slug', 'body'],
  project_config: ['root_item_id', 'config_yaml'],
  documents: ['id', 'root_item_id', 'kind', 'slug', 'body'],
  links: ['from_id', 'to_id', 'relation'],
  config_versions: ['id', 'yaml'],
  config_heads: ['scope', 'root_id', 'version_id'],
  item_traits: ['item_id', 'position', 'name'],
  events: ['type', 'entity_id', 'occurred_at', 'data'],
  decision_requests: ['item_id', 'status', 'question'],
};
/** The tables of which only some rows are read. */
const WANTED: Record<string, string> = {
  links: "relation = 'adopted_by'",
  events: "type = 'item.transitioned'",
  decision_requests: "status IN ('open', 'acknowledged')",
};
const BOOKKEEPING = /^sqlite_|_fts(_|$)|^(flyway_schema_history|data_steps|config_known_fingerprints)$/;

export interface V3File {
  tables: Record<keyof typeof NEEDED, Row[]>;
  names: string[];
  /** The rows that were not read, by table. `partly`: others of that table were. */
  unread: { table: string; rows: number; partly: boolean }[];
}

const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;
const rowsOf = (db: Database, sql: string): Row[] => db.prepare(sql).all() as Row[];

function checkLayout(db: Database, file: string, names: string[]): void {
  if (!names.includes('work_items')) {
    throw invalid(
      names.includes('features') && names.includes('tasks')
        ? `${file} has the layout of task-orchestrator v1 or v2. Only v3 and 4.0 can be imported: give its current-tasks.db.`
        : `${file} is a SQLite file with no work_items table. Give the current-tasks.db of task-orchestrator v3 or 4.0.`,
    );
  }
  const newer = (sign: string) =>
    invalid(
      `${file} has a newer layout than task-orchestrator 4.0 at migration V${LAST_MIGRATION} (${sign}). Import a copy from before that upgrade, or update taskorch.`,
    );
  const latest = (names.includes('flyway_schema_history') ? rowsOf(db, 'SELECT * FROM flyway_schema_history') : [])
    .filter((row) => row.success !== 0 && Number.parseInt(String(row.version), 10) > LAST_MIGRATION)
    .at(-1);
  if (latest) throw newer(`migration V${latest.version} ${latest.description ?? ''}`.trim());
  for (const [table, needed] of Object.entries(NEEDED).filter(([name]) => names.includes(name))) {
    const columns = rowsOf(db, `PRAGMA table_info(${table})`).map((column) => column.name);
    const missing = needed.find((column) => !columns.includes(column));
    if (missing) throw newer(`no column ${table}.${missing}`);
  }
}

async function readTables(opened: string, file: string): Promise<V3File> {
  const db = await openDatabase(opened, { readonly: true });
  try {
    // One snapshot, even while its server writes.
    db.exec('PRAGMA busy_timeout = 5000; BEGIN');
    const names = rowsOf(db, "SELECT name FROM sqlite_master WHERE type = 'table'").map((row) => String(row.name));
    checkLayout(db, file, names);
    const all = (table: string) =>
      names.includes(table) ? rowsOf(db, `SELECT * FROM ${table} WHERE ${WANTED[table] ?? 1} ORDER BY rowid`) : [];
    const tables = new Map(Object.keys(NEEDED).map((table) => [table, all(table)]));
    const unread = names
      .filter((table) => !BOOKKEEPING.test(table))
      .map((table) => {
        const total = Number(rowsOf(db, `SELECT count(*) AS n FROM ${quoted(table)}`)[0]?.n);
        const read = tables.get(table)?.length ?? 0;
        return { table, rows: total - read, partly: read > 0 };
      })
      .filter(({ rows }) => rows > 0);
    return { tables: Object.fromEntries(tables) as V3File['tables'], names, unread };
  } finally {
    db.close();
  }
}

async function readCopy(real: string, file: string): Promise<V3File> {
  const folder = mkdtempSync(path.join(tmpdir(), 'taskorch-import-'));
  try {
    const copy = path.join(folder, 'copy.db');
    for (const end of ['', '-wal', '-journal']) if (existsSync(real + end)) copyFileSync(real + end, copy + end);
    return await readTables(copy, file);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export async function readV3File(file: string): Promise<V3File> {
  try {
    const real = realpathSync(file);
    if (statSync(real).size > MAX_BYTES) throw invalid(`${file} is over the limit of 2 GB. Run VACUUM on a copy.`);
    // With a -shm file its server may be running, and only SQLite's locks give a whole picture. Without one,
    // even a read-only connection would leave new files in the folder, or fail where it can't.
    return await (existsSync(`${real}-shm`) && existsSync(`${real}-wal`)
      ? readTables(real, file)
      : readCopy(real, file));
  } catch (error) {
    if (error instanceof Fault) throw error;
    const state = ['SQLITE_CORRUPT', 'SQLITE_NOTADB'].includes(sqliteCode(error) ?? '')
      ? 'is damaged or cut short'
      : 'could not be read';
    throw invalid(`${file} ${state} (${messageOf(error)}). Stop its server and copy it again, with its -wal file.`);
  }
}
