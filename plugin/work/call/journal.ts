import type { Details, EntryKind } from '../../rules/history/entry.ts';
import { ATTRIBUTION } from '../../rules/moves/config-gates.ts';
import { Fault, invalid } from '../../rules/text/fault.ts';
import { insertEntry } from '../../store/history/history.ts';
import type { Tx } from './call.ts';
import { storedGates } from './config-changes.ts';
import { requireAllowedInRun } from './run-agent-limits.ts';

export const NAME_THE_ACTOR = 'This project requires every write to name its actor. Add actor: {id, kind}.';

export function requireActor({ config, actor }: Pick<Tx, 'config' | 'actor'>): void {
  if (config.actors.required && !actor) throw invalid(NAME_THE_ACTOR);
}

/** While the config is broken, the last one that loaded says whether writes must be named. */
async function requireAttribution(tx: Tx): Promise<void> {
  requireActor(tx);
  if (!tx.actor && tx.call.loaded.error && (await storedGates(tx.db)).has(ATTRIBUTION)) throw invalid(NAME_THE_ACTOR);
}

/** Under `reject`, nothing is written in the name of an actor whose proof was found false. */
function refuseFalseProof({ config, actor }: Tx): void {
  if (config.actors.degradedModePolicy === 'reject' && actor?.verification?.status === 'rejected')
    throw new Fault('FORBIDDEN', `The actor's proof failed: ${actor.verification.reason}. Send a valid one.`);
}

/** Adds to the history. Every write comes through here, so this is also where attribution is enforced. */
export async function record<K extends EntryKind>(
  tx: Tx,
  kind: K,
  itemId: string | null,
  detail: Details[K],
): Promise<void> {
  if (tx.call.caller.runAgent) await requireAllowedInRun(tx, kind, itemId);
  if (kind !== 'check' && kind !== 'config') await requireAttribution(tx);
  if (!['refused', 'check', 'config'].includes(kind)) {
    refuseFalseProof(tx);
    tx.changed.value = true;
  }
  const { db, actor = null, call } = tx;
  const writes = db.unrecorded?.get(itemId);
  db.unrecorded?.delete(itemId);
  await insertEntry(db, { at: db.now, itemId, kind, actor, config: call.loaded.fingerprint, detail }, writes);
}
