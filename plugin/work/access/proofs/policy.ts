import { PROOFS } from '../../../rules/moves/config-gates.ts';
import type { Tx } from '../../call/call.ts';
import { storedGates } from '../../call/config-changes.ts';

/** Why this actor may neither claim nor move what is claimed; nothing if it may. */
export async function policyRefusal(tx: Tx): Promise<string | undefined> {
  const { actor, call, config } = tx;
  if (call.caller.person) return undefined;
  // Breaking the config must not lift the policy.
  if (call.loaded.error && (await storedGates(tx.db)).has(PROOFS))
    return `No proof can be verified while the config has an error. ${call.loaded.error}`;
  if (config.actors.degradedModePolicy !== 'reject') return undefined;
  const { status = 'absent', reason } = actor?.verification ?? {};
  if (status === 'verified') return undefined;
  const causes = {
    absent: config.actors.verifier.type === 'noop' ? 'the config has no verifier' : 'none was given',
    rejected: `this one failed: ${reason}`,
    unavailable: `${reason}; try again later`,
    cached: 'the keys could not be refreshed; try again later',
  };
  return `This project takes claims, and moves of claimed items, only with a valid actor.proof, and ${causes[status]}.`;
}
