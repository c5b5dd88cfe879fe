import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { withoutPassword } from '../../project/installation.ts';
import { projectOf } from '../../project/postgres-url.ts';
import type { Store } from '../sql/db.ts';
import { watchersOf } from '../sql/watchers.ts';
import { explained, isPassing, unknownOutcome } from './faults.ts';
import { migrate } from './migrate.ts';
import { parserOf } from './sql.ts';
import { type Job, transact } from './transaction.ts';
import { listen } from './watch.ts';

const READERS = 4;
const RETRY_FOR_MS = 15_000;

/** A plan is kept from when the tables were small, so it must already use the indexes. */
const SETTINGS = "SET enable_seqscan = off; SET jit = off; SET lock_timeout = '60s'; SET client_min_messages = error";

const configOf = (url: string): pg.ClientConfig => ({
  connectionString: url,
  fallback_application_name: 'taskorch',
  connectionTimeoutMillis: 5000,
  keepAlive: true,
  keepAliveInitialDelayMillis: 10_000,
  types: { getTypeParser: parserOf } as pg.CustomTypesConfig,
});

/** Lends its connections in turn, and waits for as long as that takes: the pool's own queue would time out. */
function connections(url: string, schema: string, max: number) {
  const pool = new pg.Pool({ ...configOf(url), max, pipeline: true, allowExitOnIdle: true, idleTimeoutMillis: 60_000 });
  // A connection that breaks fails its next query, and is replaced then.
  pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));
  const ready = new WeakSet<pg.PoolClient>();
  const waiting: (() => void)[] = [];
  let free = max;
  return {
    async inTurn<T>(work: () => Promise<T>): Promise<T> {
      if (free > 0) free--;
      else await new Promise<void>((resolve) => waiting.push(resolve));
      try {
        return await work();
      } finally {
        const next = waiting.shift();
        if (next) next();
        else free++;
      }
    },
    async use<T>(work: (client: pg.PoolClient) => Promise<T>): Promise<T> {
      const client = await pool.connect();
      let broken = false;
      try {
        if (!ready.has(client)) await client.query(`SET search_path = "${schema}"; ${SETTINGS}`);
        ready.add(client);
        return await work(client);
      } catch (error) {
        await client.query('ROLLBACK').catch(() => {
          broken = true;
        });
        throw error;
      } finally {
        client.release(broken);
      }
    },
    end: async () => (pool.ending ? undefined : pool.end()),
  };
}

async function withRetries<T>(from: ReturnType<typeof connections>, job: Job<T>, askedAt: number): Promise<T> {
  let deadline: number | undefined;
  for (let tries = 1; ; tries++) {
    let connected = false;
    job.failure = undefined;
    try {
      return await from.use((client) => {
        connected = true;
        return transact(client, job);
      });
    } catch (error) {
      const failure = connected ? job.failure : error;
      if (!failure) throw error;
      // Calls that queued during an outage have done their waiting, and must not each begin it again.
      deadline ??= (connected ? Date.now() : askedAt) + RETRY_FOR_MS;
      if (!isPassing(failure) || Date.now() > deadline) {
        throw job.inDoubt && (tries > 1 || isPassing(failure))
          ? unknownOutcome(job.where)
          : explained(failure, job.where);
      }
      await sleep(Math.random() * Math.min(10 * 2 ** tries, 500));
    }
  }
}

/** One project of a database: its own schema, lock and channel. */
export async function openPostgres(url: string, gatedIn: () => string | undefined): Promise<Store> {
  const schema = `taskorch_${projectOf(url)}`;
  const where = withoutPassword(url);
  // A project's writers take turns anyway, so one connection serves them and they never crowd out its readers.
  const [readers, writer] = [connections(url, schema, READERS), connections(url, schema, 1)];
  try {
    await readers.use((client) => migrate(client, schema, where));
  } catch (error) {
    await readers.end();
    throw explained(error, where);
  }
  const watchers = watchersOf((tell) => listen(configOf(url), schema, tell));
  const transaction =
    (from: typeof readers): Store['read'] =>
    (work) => {
      const askedAt = Date.now();
      const writes = from === writer;
      const job = { schema, where, writes, work, gatedIn: writes ? gatedIn() : undefined };
      return from.inTurn(() => withRetries(from, job, askedAt));
    };
  const read = transaction(readers);
  return {
    driver: 'pg',
    read,
    write: transaction(writer),
    watch: watchers.watch,
    async damage() {
      const rows = await read((db) =>
        db.all<{ name: string }>(
          `SELECT c.relname AS name FROM pg_index x JOIN pg_class c ON c.oid = x.indexrelid
           JOIN pg_namespace s ON s.oid = c.relnamespace WHERE s.nspname = ? AND NOT x.indisvalid`,
          schema,
        ),
      );
      return rows.map(({ name }) => `The index ${name} is not valid; REINDEX rebuilds it`);
    },
    async close() {
      watchers.close();
      await Promise.all([readers, writer].map((each) => each.inTurn(each.end)));
    },
  };
}
