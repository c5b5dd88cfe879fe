import { dependencies } from '../rules/gates/dependencies.ts';
import { decide } from '../rules/moves/decide.ts';
import { obstacleFields } from '../rules/moves/explain.ts';
import { findItem } from '../store/items/items.ts';
import { advice } from '../work/gates/facts.ts';
import { outlook } from '../work/standing/outlook.ts';
import { name } from './frame/args.ts';
import { defineTool } from './frame/tool.ts';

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
        blockers: [],
        ...obstacleFields(decision.obstacles),
        reason: advice(call, facts, decision.obstacles).join(' ') || undefined,
      };
    }),
});
