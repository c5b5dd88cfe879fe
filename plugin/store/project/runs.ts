import type { RunRecord } from '../../rules/model/run.ts';
import type { Db } from '../sql/db.ts';
import { writeMeta } from '../sql/meta.ts';

export const saveRunRecord = (db: Db, record: RunRecord): Promise<void> =>
  writeMeta(db, `run:${record.scope}`, JSON.stringify(record));

/** The last run of each scope, newest first. */
export async function runRecords(db: Db): Promise<RunRecord[]> {
  const rows = await db.all<{ value: string }>("SELECT value FROM meta WHERE key LIKE 'run:%'");
  return rows.map(({ value }): RunRecord => JSON.parse(value)).sort((a, b) => b.startedAt - a.startedAt);
}
