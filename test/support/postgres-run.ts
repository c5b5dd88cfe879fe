import { startPostgres } from './postgres.ts';

/** Vitest's global setup for a run on PostgreSQL: one server, in which each scratch project gets a schema. */
export default async function setup() {
  const { url, stop } = await startPostgres({ fsync: false });
  process.env.TEST_POSTGRES = url;
  return stop;
}
