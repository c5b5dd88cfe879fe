import { findItem } from '../store/items/items.ts';
import { waitAdvice } from '../work/claims/leases.ts';
import { advice, obstacleFields } from '../work/gates/refusal.ts';
import { name } from './frame/args.ts';
import { defineTool } from './frame/tool.ts';
import { outlook } from './views/moves.ts';

export const getNextStatus = defineTool({
  name: 'get_next_status',
  description: 'Whether an item can move on, and if not, why. Runs no check.',
  effect: 'reads',
  args: { itemId: name },
  required: ['itemId'],
  run: (call, { itemId }) =>
    call.read(async (tx) => {
      const item = await findItem(tx.db, itemId);
      const currentRole = item.role;
      if (currentRole === 'terminal')
        return {
          recommendation: 'Terminal',
          currentRole,
          reason: `It is ${item.outcome}; reopen takes it back to the queue.`,
        };
      const { facts, decision, ready } = await outlook(tx, item);
      if (currentRole === 'blocked') {
        const { blockers } = facts;
        const contention = item.previousRole === 'work' ? facts.contention : undefined;
        return {
          recommendation: 'Blocked',
          currentRole,
          nextRole: item.previousRole ?? 'queue',
          trigger: 'resume',
          blockers,
          ...contention,
          reason: `It is on hold; resume takes it up again.${contention ? ` ${waitAdvice(contention)}` : ''}`,
        };
      }
      return {
        recommendation: ready ? 'Ready' : 'Blocked',
        currentRole,
        nextRole: decision.to,
        trigger: 'start',
        blockers: [],
        ...obstacleFields(facts, decision.obstacles),
        reason: advice(call, facts, decision.obstacles).join(' ') || undefined,
      };
    }),
});
