/** After an edit or a shell command: a box that was ticked in a tracked plan goes through its item's gates. */

import { dirname, join, resolve } from 'node:path';
import { hintedPlans, noticePlans, stampOf } from '../../project/plans-hint.ts';
import { isRecord } from '../../rules/model/freeform.ts';
import type { Call } from '../../work/call/call.ts';
import { inProject, projectOf } from './conversation/project.ts';
import { type Hook, type Payload, textOf } from './frame/host.ts';

export const run: Hook = async (payload) => {
  const named = isRecord(payload.tool_input) && textOf(payload.tool_input.file_path);
  const file = named ? resolve(textOf(payload.cwd) ?? '.', named) : undefined;
  const stamp = file && stampOf(file);
  // The file may be in another worktree than the agent's shell.
  const there = file && stamp !== 'none' ? { ...payload, cwd: dirname(file) } : payload;
  const location = projectOf(there);
  const plans = location ? hintedPlans(location) : [];
  if (!location || plans.length === 0) return undefined;
  // An edit of another file must not take up the tick of another agent.
  if (file && !plans.some((path) => stampOf(join(location.root, path)) === stamp)) return undefined;
  if (!noticePlans(location, plans) && !file) return undefined;
  return inProject(there, 'plan-edit', async (call) => (await import('./plan-ticks.ts')).answerEdit(call, payload));
};

/** At a stop: tries the agent's ticks again, and gives the items of those that still fail. */
export async function retryTicks(call: Call, payload: Payload): Promise<string[]> {
  if (call.loaded.config.hooksOff.has('plan-edit') || hintedPlans(call.workspace.location).length === 0) return [];
  return (await import('./plan-ticks.ts')).retryAtStop(call, payload);
}
