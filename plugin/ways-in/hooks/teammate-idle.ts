/** When a teammate is about to go idle: sends it back, once, to a task of its own that is not verified. */
import { inProject } from './conversation/project.ts';
import type { Hook } from './frame/host.ts';

export const run: Hook = async (payload) => {
  if (payload.hook_event_name !== 'TeammateIdle') throw new Error('This hook belongs on TeammateIdle.');
  return inProject(payload, 'teammate-idle', async (call) =>
    (await import('./stop/idle.ts')).answerIdle(call, payload),
  );
};
