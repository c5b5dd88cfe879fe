import { type Db, one } from './db.ts';

/** Single values that belong to the whole project. */
type Key =
  | 'config-fingerprint'
  | 'config-gates'
  | 'last-config'
  | `config:${string}`
  | `pinned-config:${string}`
  | 'gated-in'
  | 'starts'
  | 'sent-back'
  | 'stops'
  | 'ticks'
  | 'rejected-commands'
  | 'retrospectives'
  | `autopilot:${string}`
  | `run:${string}`;

export const readMeta = async (db: Db, key: Key): Promise<string | undefined> =>
  (await one<{ value: string }>(db, 'SELECT value FROM meta WHERE key = ?', key))?.value;

export async function writeMeta(db: Db, key: Key, value: string): Promise<void> {
  await db.send(
    'INSERT INTO meta (key, value) VALUES (?, ?) ON CONFLICT (key) DO UPDATE SET value = excluded.value',
    key,
    value,
  );
}
