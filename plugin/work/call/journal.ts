import { ATTRIBUTION } from '../../rules/moves/config-gates.ts';
import { Fault, invalid } from '../../rules/text/fault.ts';
import { type EntryKind, insertEntry } from '../../store/history/history.ts';
import type { Tx } from './call.ts';
import { storedGates } from './config-changes.ts';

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
