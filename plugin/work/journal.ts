import { ATTRIBUTION, configGates } from '../core/config-gates.ts';
import { Fault, invalid } from '../core/fault.ts';
import { type GateSet, lostGates } from '../core/gate-set.ts';
import { type Entry, type EntryKind, insertEntry } from '../store/history.ts';
import { readMeta, writeMeta } from '../store/meta.ts';
import type { Tx } from './call.ts';

export const NAME_THE_ACTOR = 'This project requires every write to name its actor. Add actor: {id, kind}.';

export function requireActor({ config, actor }: Pick<Tx, 'config' | 'actor'>): void {
  if (config.actors.required && !actor) throw invalid(NAME_THE_ACTOR);
}

export const storedGates = async ({ db }: Pick<Tx, 'db'>): Promise<GateSet> =>
  new Map(JSON.parse((await readMeta(db, 'config-gates')) ?? '[]'));

/** While the config is broken, the last one that loaded says whether writes must be named. */
async function requireAttribution(tx: Tx): Promise<void> {
  requireActor(tx);
  if (!tx.actor && tx.call.loaded.error && (await storedGates(tx)).has(ATTRIBUTION)) throw invalid(NAME_THE_ACTOR);
}

/** Under `reject`, nothing is written in the name of an actor whose proof was found false. */
function refuseFalseProof({ config, actor }: Tx): void {
  if (config.actors.degradedModePolicy === 'reject' && actor?.verification?.status === 'rejected')
    throw new Fault('FORBIDDEN', `The actor's proof failed: ${actor.verification.reason}. Send a valid one.`);
}

/** Adds to the history. Every write comes through here, so this is also where attribution is enforced. */
export async function record(
  tx: Tx,
  kind: EntryKind,
  itemId: string | null,
  detail: Record<string, unknown>,
): Promise<void> {
  if (kind !== 'check' && kind !== 'config') await requireAttribution(tx);
  if (!['refused', 'check', 'config'].includes(kind)) {
    refuseFalseProof(tx);
    tx.changed.value = true;
  }
  const config = tx.call.loaded.fingerprint;
  await insertEntry(tx.db, { at: tx.db.now, itemId, kind, actor: tx.actor ?? null, config, detail });
}

/** How the config differs from the one that the last write saw: the entry that the next write will add. */
export async function pendingConfigChange(
  { db, call }: Tx,
  loaded = call.loaded,
): Promise<Omit<Entry, 'n'> | undefined> {
  const previous = await readMeta(db, 'config-fingerprint');
  if (loaded.error || previous === undefined || previous === loaded.fingerprint) return undefined;
  const before = await storedGates({ db });
  const dropped = lostGates(before, configGates(loaded.config));
  const detail = { previous, dropped: dropped.length ? dropped : undefined };
  // Whoever writes next is not known to be whoever edited the file.
  return { at: db.now, itemId: null, kind: 'config', actor: null, config: loaded.fingerprint, detail };
}

/** Records that the config differs from the one that the last write saw, with the gates that it has dropped. */
export async function noteConfigChange(tx: Tx, loaded = tx.call.loaded): Promise<void> {
  const { db } = tx;
  if (loaded.error || (await readMeta(db, 'config-fingerprint')) === loaded.fingerprint) return;
  const change = await pendingConfigChange(tx, loaded);
  await writeMeta(db, 'config-fingerprint', loaded.fingerprint);
  await writeMeta(db, 'config-gates', JSON.stringify([...configGates(loaded.config)]));
  if (change) await insertEntry(db, change);
}
