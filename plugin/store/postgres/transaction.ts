import { randomUUID } from 'node:crypto';
import type { PoolClient, QueryResult } from 'pg';
import type { Db, Param } from '../sql/db.ts';
import { MIGRATIONS, newerStore } from '../sql/migrations.ts';
import { requireOwnConfig } from '../sql/own-config.ts';
import { lockOf } from './migrate.ts';
import { postgresSearch } from './search.ts';
import { queryOf } from './sql.ts';

/** One read or write, over all its attempts. */
export interface Job<T> {
  schema: string;
  where: string;
  writes: boolean;
  /** The folder of the writer's config, from the top of its repository; undefined if it has no config. */
  gatedIn?: string;
  work(db: Db): Promise<T>;
  /** A COMMIT was sent, and no answer came. */
  inDoubt?: { id: string; result: T };
  /** What the driver threw in this attempt. Any other error is the work's own. */
  failure?: unknown;
}

type Opened = Record<'version' | 'now' | 'saved', number> & { gated_in: string | null };

const CHANGES = new Set(['INSERT', 'UPDATE', 'DELETE']);
const PRUNE_ONE_IN = 1000;

/** One round trip. A writer's statements each take a new snapshot, so they see all that came before the lock. */
function opening({ schema, writes, inDoubt }: Job<unknown>): string {
  const begin = writes
    ? `BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = '30s'; ${lockOf(schema)}`
    : 'BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY';
  const saved = inDoubt ? `EXISTS (SELECT FROM commits WHERE id = '${inDoubt.id}')` : 'false';
  return `${begin}; SELECT version, gated_in, floor(extract(epoch FROM clock_timestamp()) * 1000) AS now, ${saved} AS saved
    FROM store_format`;
}

/**
 * One round trip. The row in `commits` tells a later attempt whether this one was saved. pg_xact_status can't:
 * after a crash, the number of a transaction that never reached the log is given to another.
 */
function closing(schema: string, id: string): string {
  const prune = Math.random() * PRUNE_ONE_IN < 1 ? "DELETE FROM commits WHERE at < now() - interval '10 minutes';" : '';
  return `${prune} INSERT INTO commits (id) VALUES ('${id}'); NOTIFY "${schema}"; COMMIT`;
}

/** One attempt. After an error the caller rolls back. */
export async function transact<T>(client: PoolClient, job: Job<T>): Promise<T> {
  const fail = (error: unknown): never => {
    job.failure ??= error;
    throw error;
  };
  const opened = (await client.query(opening(job)).catch(fail)) as unknown as QueryResult[];
  const [{ version, now, saved, gated_in }] = (opened.at(-1) as QueryResult).rows as [Opened];
  if (saved && job.inDoubt) {
    await client.query('ROLLBACK').catch(fail);
    return job.inDoubt.result;
  }
  job.inDoubt = undefined;
  // A newer release may have migrated the schema since we opened it.
  if (version > MIGRATIONS.length) throw newerStore(job.where, version);

  let changed = false;
  const ask = async (sql: string, params: Param[]): Promise<QueryResult> => {
    const result = await client.query(queryOf(sql, params)).catch(fail);
    changed ||= CHANGES.has(result.command) && result.rowCount !== 0;
    return result;
  };
  const run: Db['run'] = async (sql, ...params) => (await ask(sql, params)).rowCount ?? 0;
  const all: Db['all'] = async (sql, ...params) => (await ask(sql, params)).rows;
  // Answers come in order, so the last stands for all. A failure is kept in the job.
  let unanswered: Promise<unknown> | undefined;
  const send: Db['send'] = async (sql, ...params) => {
    unanswered = ask(sql, params).catch((error: unknown) => {
      job.failure ??= error;
    });
  };
  if (job.writes) {
    await requireOwnConfig(job, {
      known: gated_in ?? undefined,
      remember: (folder) => run('UPDATE store_format SET gated_in = ?', folder),
      otherwise: 'name another project with ?project=',
    });
  }
  const skipLocked = job.writes ? ' FOR UPDATE SKIP LOCKED' : '';
  const result = await job.work({ now, all, run, send, skipLocked, text: postgresSearch(send) });
  await unanswered;
  // The work may have caught it, and then its result rests on a statement that failed.
  if (job.failure) throw job.failure;

  if (changed) job.inDoubt = { id: randomUUID(), result };
  await client.query(job.inDoubt ? closing(job.schema, job.inDoubt.id) : 'COMMIT').catch(fail);
  return result;
}
