import type { Config } from '../../rules/model/config.ts';
import { Fault } from '../../rules/text/fault.ts';
import { rootConfig, rootConfigVersions } from '../../store/project/root-configs.ts';
import type { Db } from '../../store/sql/db.ts';

/** By the file's config, whose names they use, then by root. */
const parsed = new WeakMap<Config, Map<string, { fingerprint: string; config: Config }>>();

async function read(db: Db, rootId: string, file: Config): Promise<Config> {
  const { parsePushed } = await import('../../config/pushed.ts');
  const { config } = parsePushed((await rootConfig(db, rootId))?.body ?? '', file);
  if (config) return config;
  throw new Fault('CONFIG_ERROR', `The stored config of ${rootId} is damaged. Restore the store from a backup.`);
}

/** The file's config, with those of the root items as this transaction sees them. */
export async function withRootConfigs(db: Db, file: Config): Promise<Config> {
  const versions = await rootConfigVersions(db);
  if (versions.length === 0) return file;
  const cache = parsed.get(file) ?? new Map<string, { fingerprint: string; config: Config }>();
  parsed.set(file, cache);
  const roots = new Map<string, Config>();
  for (const { rootId, fingerprint } of versions) {
    const known = cache.get(rootId);
    const config = known?.fingerprint === fingerprint ? known.config : await read(db, rootId, file);
    cache.set(rootId, { fingerprint, config });
    roots.set(rootId, config);
  }
  return { ...file, roots };
}
