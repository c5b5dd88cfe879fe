/** Configs that are read from the store, and not from the file. */

import type { Config, LoadedConfig } from '../../rules/model/config.ts';
import { configText, pinnedFingerprints } from '../../store/project/config-texts.ts';
import { type Db, unlessKnown } from '../../store/sql/db.ts';

/** A fingerprint stands for one text, in any store. */
const parsed = new Map<string, LoadedConfig>();

export async function keptConfig(db: Db, fingerprint: string): Promise<LoadedConfig | undefined> {
  const text = parsed.has(fingerprint) ? undefined : await configText(db, fingerprint);
  if (text !== undefined) {
    const { parseConfig } = await import('../../config/parse.ts');
    parsed.set(fingerprint, { ...parseConfig(Buffer.from(text), "the store's copy of the config"), fingerprint });
  }
  return parsed.get(fingerprint);
}

/** A pinning config is only added when the file changes, which spares PostgreSQL a round trip in each transaction. */
const listed = new WeakMap<LoadedConfig, string[]>();

/** `config`, with the earlier configs whose gates an item under way may keep. */
export async function withPins(db: Db, loaded: LoadedConfig, config: Config): Promise<Config> {
  if (loaded.fingerprint === 'none' || loaded.error) return config;
  const all = (!db.known && listed.get(loaded)) || (await unlessKnown(db, 'pinned', () => pinnedFingerprints(db)));
  listed.set(loaded, all);
  const pins = new Map<string, Config | undefined>();
  for (const fingerprint of all)
    if (fingerprint !== loaded.fingerprint) pins.set(fingerprint, (await keptConfig(db, fingerprint))?.config);
  return pins.size ? { ...config, pinned: (fingerprint) => pins.get(fingerprint) } : config;
}
