import { forbidden } from '../../../rules/model/grant.ts';
import { findItem } from '../../../store/items/items.ts';
import { TRANSITION } from '../../../tools/advance-item.ts';
import { flag } from '../../../tools/frame/args.ts';
import { type MoveResult, tryMove } from '../../../tools/views/moves.ts';
import { checkCredentialRefs } from '../../../work/claims/leases.ts';
import { itemRefOf } from '../exchange.ts';
import type { Reply } from './reply.ts';
import { v3Route, write } from './route.ts';

/** We list every obstacle and v3 only the first, so the code is that of the one which v3 would have met first. */
function refusal({ itemId: _, applied: __, error: message, ...details }: MoveResult): Reply {
  const reply = (status: 409 | 422, error: string): Reply => ({ status, body: { error, message, details } });
  const { errorCode, blockers, missingNotes, retryAfterMs } = details;
  if (errorCode === 'not_claim_holder') return reply(409, errorCode);
  if (errorCode === 'invalid_transition') return reply(422, 'transition_failed');
  if (blockers || details.heldBy) return reply(422, 'transition_blocked');
  if (missingNotes || errorCode !== 'resource_unavailable') return reply(422, 'gate_blocked');
  const body = { error: errorCode, message, details: { targetRole: 'work', ...details } };
  return { status: 409, body, headers: { 'Retry-After': String(Math.max(1, Math.ceil(Number(retryAfterMs) / 1000))) } };
}

const { itemId: _, ...MOVE } = TRANSITION;

export const ADVANCE_ROUTE = v3Route('POST', '/items/:id/advance', 'Move an item; 422 if a gate refuses', {
  fields: { ...MOVE, overrideResourceLeases: flag },
  required: ['trigger'],
  run(call, { c, fields: { overrideResourceLeases, ...transition } }) {
    if (overrideResourceLeases)
      throw forbidden('No token skips a lease. A person can free one with DELETE /resources/leases/KEY.');
    return write(call, async (tx) => {
      const item = await findItem(tx.db, itemRefOf(c));
      checkCredentialRefs(tx, item, transition.credentialRefs ?? []);
      const result = await tryMove(tx, item.id, transition);
      if (!result.applied) return refusal(result);
      const { cascadeEvents = [], unblockedItems = [] } = result;
      return {
        body: { ...result, previousRole: item.role, trigger: transition.trigger, cascadeEvents, unblockedItems },
      };
    });
  },
});
