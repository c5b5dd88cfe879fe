import { dependencies } from '../rules/gates/dependencies.ts';
import type { Phase } from '../rules/model/config.ts';
import { PHASES } from '../rules/model/item.ts';
import { decide } from '../rules/moves/decide.ts';
import { obstacleFields } from '../rules/moves/explain.ts';
import { hasReviewPhase, type Policy } from '../rules/policy/policy.ts';
import { findItem } from '../store/items/items.ts';
import { advice } from '../work/gates/facts.ts';
import { outlook } from '../work/standing/outlook.ts';
import { name } from './frame/args.ts';
import { defineTool } from './frame/tool.ts';

/** Which of its phases an item is in, such as `2/3`. */
function positionOf(role: Phase, policy: Policy): string {
  const phases = hasReviewPhase(policy) || role === 'review' ? 4 : 3;
  return `${PHASES.indexOf(role) + 1}/${phases}`;
}

export const getNextStatus = defineTool({
  name: 'get_next_status',
  description: 'Whether an item can move on, or why not. Runs no check.',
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
          reason: `It is ${item.outcome ?? 'a reference page'}; reopen takes it back to the queue.`,
        };
      const { facts, decision, ready } = await outlook(tx, item);
      if (currentRole === 'blocked') {
        const { obstacles } = decide(facts, 'resume');
        return {
          recommendation: 'Blocked',
          currentRole,
          nextRole: item.previousRole ?? 'queue',
          trigger: 'resume',
          suggestion: 'Use the resume trigger.',
          ...dependencies.fields(facts.blockers),
          ...obstacleFields(obstacles),
          reason: ['It is on hold; resume takes it up again.', ...advice(call, facts, obstacles)].join(' '),
        };
      }
      return {
        recommendation: ready ? 'Ready' : 'Blocked',
        currentRole,
        nextRole: decision.to,
        trigger: 'start',
        progressionPosition: ready ? positionOf(currentRole, facts.policy) : undefined,
        blockers: [],
        ...obstacleFields(decision.obstacles),
        reason: advice(call, facts, decision.obstacles).join(' ') || undefined,
      };
    }),
});
