import { sha256 } from '../../rules/text/digest.ts';
import { type Db, one, unlessKnown } from '../sql/db.ts';
import { tableSql } from '../sql/table.ts';

interface RootConfig {
  rootId: string;
  fingerprint: string;
  modifiedAt: number;
  body: string;
}

const CONFIGS = tableSql('root_configs', ['rootId', 'fingerprint', 'modifiedAt', 'body']);

export const fingerprintOf = (body: string): string => sha256(body).slice(0, 12);

/** Every transaction asks this, so it leaves the bodies out. */
export const rootConfigVersions = (db: Db): Promise<Pick<RootConfig, 'rootId' | 'fingerprint'>[]> =>
  unlessKnown(db, 'root configs', () => db.all('SELECT root_id AS "rootId", fingerprint FROM root_configs'));

export const rootConfig = (db: Db, rootId: string): Promise<RootConfig | undefined> =>
  one(db, `SELECT ${CONFIGS.selection} FROM root_configs WHERE root_id = ?`, rootId);

export async function deleteRootConfig(db: Db, rootId: string): Promise<void> {
  db.known?.clear();
  await db.run('DELETE FROM root_configs WHERE root_id = ?', rootId);
}

export async function saveRootConfig(db: Db, config: RootConfig): Promise<void> {
  db.known?.clear();
  await db.run(
    `${CONFIGS.insert} ON CONFLICT (root_id)
     DO UPDATE SET fingerprint = excluded.fingerprint, modified_at = excluded.modified_at, body = excluded.body`,
    ...CONFIGS.values(config),
  );
}
