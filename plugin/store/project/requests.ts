import { type Db, one } from '../sql/db.ts';

const DAY_MS = 24 * 60 * 60 * 1000;

/** `reply` is null while the first call is still at work. */
export const storedRequest = (db: Db, key: string): Promise<{ at: number; reply: string | null } | undefined> =>
  one(db, 'SELECT at, reply FROM requests WHERE key = ? AND at > ?', key, db.now - DAY_MS);

export async function storeRequest(db: Db, key: string, reply: string | null): Promise<void> {
  await db.send('DELETE FROM requests WHERE at <= ?', db.now - DAY_MS);
  await db.send(
    'INSERT INTO requests (key, at, reply) VALUES (?, ?, ?) ON CONFLICT (key) DO UPDATE SET reply = excluded.reply',
    key,
    db.now,
    reply,
  );
}
