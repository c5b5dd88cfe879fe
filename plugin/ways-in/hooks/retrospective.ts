/** When the agent stops: suggests or dispatches a retrospective of the work that it finished. */
import { inProject } from './conversation/project.ts';
import { type Hook, textOf } from './frame/host.ts';

export const run: Hook = async (payload) => {
  // A stop that a hook has already put off must go through, or the two would loop.
  if (payload.stop_hook_active) return undefined;
  return inProject(payload, 'retrospective', async (call) =>
    (await import('./conversation/look-back.ts')).lookBack(call, textOf(payload.session_id)),
  );
};
