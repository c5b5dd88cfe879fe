import type { RunAgent } from '../rules/model/run.ts';

/** The agent that this process serves, if a run started it. The runner sets these variables. */
export function runAgentHere({ env } = process): RunAgent | undefined {
  const { TASKORCH_RUN_ACTOR: actorId, TASKORCH_ITEM_ID: itemId = '', TASKORCH_ITEM_ROLE: role } = env;
  return actorId ? { actorId, itemId, role: role === 'queue' || role === 'review' ? role : 'work' } : undefined;
}

/** Whether a folder lies where runs keep their worktrees. */
export const isRunFolder = (folder: string): boolean => /[\\/]taskorch[\\/]worktrees[\\/]/.test(folder);
