/** The store remembers the gates of the config that its last write saw, so that an edit of the file leaves a trace. */

import { leaveHooksHint } from '../../project/hooks-hint.ts';
import type { Location } from '../../project/types.ts';
import type { NewEntry } from '../../rules/history/entry.ts';
import type { LoadedConfig } from '../../rules/model/config.ts';
import { configGates } from '../../rules/moves/config-gates.ts';
import type { DemandSet } from '../../rules/moves/demands.ts';
import { lostDemands, namedDemands, namesOf } from '../../rules/moves/demands.ts';
import { insertEntry } from '../../store/history/history.ts';
import { keepConfig, keptFingerprint } from '../../store/project/config-texts.ts';
import type { Db } from '../../store/sql/db.ts';
import { unlessKnown } from '../../store/sql/db.ts';
import { readMeta, writeMeta } from '../../store/sql/meta.ts';

export const storedGates = async (db: Db): Promise<DemandSet> =>
  namedDemands(JSON.parse((await readMeta(db, 'config-gates')) ?? '[]'));

export async function rememberConfig(db: Db, { file, fingerprint, text, config }: LoadedConfig): Promise<void> {
  db.known?.clear();
  await keepConfig(db, { file, fingerprint }, text, config.pinGates);
  await writeMeta(db, 'config-fingerprint', fingerprint);
  await writeMeta(
    db,
    'config-gates',
    JSON.stringify([...configGates(config).values()].map(({ name, strength = 1 }) => [name, strength])),
  );
}

/** How the config differs from the one that the last write saw: the entry that the next write will add. */
export async function pendingConfigChange(db: Db, loaded: LoadedConfig): Promise<NewEntry<'config'> | undefined> {
  const previous = await readMeta(db, 'config-fingerprint');
  if (loaded.error || previous === undefined || previous === loaded.fingerprint) return undefined;
  const dropped = namesOf(lostDemands(await storedGates(db), configGates(loaded.config)));
  const detail = { previous, dropped: dropped.length ? dropped : undefined };
  // Whoever writes next is not known to be whoever edited the file.
  return { at: db.now, itemId: null, kind: 'config', actor: null, config: loaded.fingerprint, detail };
}

/** The fingerprint of the config that the last write saw. */
export const lastSeen = (db: Db): Promise<string | undefined> => unlessKnown(db, 'config', () => keptFingerprint(db));

/** Records that the config differs from the one that the last write saw, with the gates that it has dropped. */
export async function noteConfigChange(db: Db, loaded: LoadedConfig, location: Location): Promise<void> {
  if (loaded.error) return;
  const change = await pendingConfigChange(db, loaded);
  await rememberConfig(db, loaded);
  if (loaded.config.hooksOff.size) leaveHooksHint(location);
  if (change) await insertEntry(db, change);
}
