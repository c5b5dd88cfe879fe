import { createHash } from 'node:crypto';
import { type Db, one } from '../sql/db.ts';

interface RootConfig {
  rootId: string;
  fingerprint: string;
  modifiedAt: number;
  body: string;
}

export const fingerprintOf = (body: string): string => createHash('sha256').update(body).digest('hex').slice(0, 12);

/** Every transaction asks this, so it leaves the bodies out. */
export const rootConfigVersions = (db: Db): Promise<Pick<RootConfig, 'rootId' | 'fingerprint'>[]> =>
  db.all('SELECT root_id AS "rootId", fingerprint FROM root_configs');

export const rootConfig = (db: Db, rootId: string): Promise<RootConfig | undefined> =>
  one(
    db,
    'SELECT root_id AS "rootId", fingerprint, modified_at AS "modifiedAt", body FROM root_configs WHERE root_id = ?',
    rootId,
  );

export async function saveRootConfig(db: Db, { rootId, fingerprint, modifiedAt, body }: RootConfig): Promise<void> {
  await db.run(
    `INSERT INTO root_configs (root_id, fingerprint, modified_at, body) VALUES (?, ?, ?, ?) ON CONFLICT (root_id)
     DO UPDATE SET fingerprint = excluded.fingerprint, modified_at = excluded.modified_at, body = excluded.body`,
    rootId,
    fingerprint,
    modifiedAt,
    body,
  );
}
