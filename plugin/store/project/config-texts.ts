/** The text of each config that a write has seen, by fingerprint. Those that pin their gates can be listed. */

import { type Db, one, unlessKnown } from '../sql/db.ts';
import { readMeta, writeMeta } from '../sql/meta.ts';

export interface LastConfig {
  file: string;
  /** `none` where the last write saw no config. */
  fingerprint: string;
}

const PINNED = 'pinned-config:';

export async function keepConfig(db: Db, last: LastConfig, text: string | undefined, pins: boolean): Promise<void> {
  await writeMeta(db, 'last-config', JSON.stringify(last));
  // PostgreSQL's text holds no NUL, which a comment in the file could.
  if (text !== undefined)
    await writeMeta(db, `${pins ? PINNED : 'config:'}${last.fingerprint}`, text.replaceAll('\0', ''));
}

/** Undefined in a store that only an older release has written to. */
export const lastConfig = (db: Db): Promise<LastConfig | undefined> =>
  unlessKnown(db, 'last-config', async () => {
    const value = await readMeta(db, 'last-config');
    return value === undefined ? undefined : JSON.parse(value);
  });

/** The fingerprint of the config that the last write saw, unless that write kept no text. */
export const keptFingerprint = async (db: Db): Promise<string | undefined> =>
  (
    await one<{ value: string }>(
      db,
      "SELECT value FROM meta WHERE key = 'config-fingerprint' AND EXISTS (SELECT 1 FROM meta WHERE key = 'last-config')",
    )
  )?.value;

export const configText = async (db: Db, fingerprint: string): Promise<string | undefined> =>
  (await readMeta(db, `config:${fingerprint}`)) ?? readMeta(db, `${PINNED}${fingerprint}`);

export const pinnedFingerprints = async (db: Db): Promise<string[]> =>
  (await db.all<{ key: string }>(`SELECT key FROM meta WHERE key LIKE '${PINNED}%'`)).map(({ key }) =>
    key.slice(PINNED.length),
  );
