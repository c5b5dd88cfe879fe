import { sep } from 'node:path';
import type { RunAgent } from '../rules/model/run.ts';
import { environmentsAbove } from './ancestors.ts';
import { findCheckout, realFolder } from './checkout.ts';
import { worktreesFolder } from './data-folder.ts';

function agentIn(env: NodeJS.ProcessEnv): RunAgent | undefined {
  const { TASKORCH_RUN_ACTOR: actorId, TASKORCH_ITEM_ID: itemId = '', TASKORCH_ITEM_ROLE: role } = env;
  return actorId ? { actorId, itemId, role: role === 'queue' || role === 'review' ? role : 'work' } : undefined;
}

let agentsAbove: NodeJS.ProcessEnv[] | undefined;

/**
 * The agent that this process serves, if a run started it. The runner sets these variables. Without them, a process
 * under an agent is still that agent in the run's own repository, but not in another, such as a test's.
 */
export function runAgentHere(root?: string): RunAgent | undefined {
  const own = agentIn(process.env);
  if (own) return own;
  agentsAbove ??= environmentsAbove().filter(agentIn);
  if (agentsAbove.length === 0) return undefined;
  const repository = findCheckout(root ?? process.env.TASKORCH_ROOT ?? '.')?.commonDir;
  const above = agentsAbove.find(
    (env) => env.PWD && isRunFolder(env.PWD, env) && findCheckout(env.PWD)?.commonDir === repository,
  );
  return repository && above ? agentIn(above) : undefined;
}

/** Whether a folder lies where runs keep their worktrees. */
export function isRunFolder(folder: string, env = process.env): boolean {
  const top = realFolder(worktreesFolder(env));
  return top !== undefined && (realFolder(folder) ?? folder).startsWith(top + sep);
}
