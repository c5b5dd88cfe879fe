/** When an agent stops: tells the person what is verified and what is not, and sends a false "done" back once. */

import { inProject } from './conversation/project.ts';
import type { Hook } from './frame/host.ts';
import { retryTicks } from './plan-edit.ts';

export const run: Hook = async (payload) => {
  if (payload.hook_event_name !== 'Stop' && payload.hook_event_name !== 'SubagentStop') {
    throw new Error('This hook belongs on Stop and SubagentStop.');
  }
  return inProject(payload, 'stop-gate', async (call) =>
    (await import('./stop/answer.ts')).answerStop(call, payload, await retryTicks(call, payload)),
  );
};
