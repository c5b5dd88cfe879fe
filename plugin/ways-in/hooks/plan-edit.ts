/** After an edit or a shell command: a box that was ticked in a tracked plan goes through its item's gates. */

import { dirname, resolve } from 'node:path';
import { realFolder } from '../../project/checkout.ts';
import { isRecord } from '../../rules/model/freeform.ts';
import type { Call } from '../../work/call/call.ts';
import { inProject, projectOf } from './conversation/project.ts';
import { type Hook, type Payload, textOf } from './frame/host.ts';
import { mayHavePlans, mayHaveTicked } from './ticks/notice.ts';

export const run: Hook = async (payload) => {
  const input = isRecord(payload.tool_input) ? payload.tool_input : {};
  const named = textOf(input.file_path);
  const file = named && resolve(textOf(payload.cwd) ?? '.', named);
  // The file may be in another worktree than the agent's shell.
  const there = { cwd: (file && realFolder(dirname(file))) || payload.cwd };
  const location = projectOf(there);
  if (!location || !mayHaveTicked(location, file, textOf(input.command))) return undefined;
  return inProject(there, 'plan-edit', async (call) => (await import('./plan-ticks.ts')).answerEdit(call, payload));
};

/** At a stop: tries the agent's ticks again, and gives the items of those that still fail. */
export async function retryTicks(call: Call, payload: Payload): Promise<string[]> {
  if (call.loaded.config.hooksOff.has('plan-edit') || !mayHavePlans(call.workspace.location)) return [];
  const { recallTicks } = await import('./ticks/memory.ts');
  if (!(await recallTicks(call)).some(({ by }) => by.session === payload.session_id)) return [];
  return (await import('./plan-ticks.ts')).retryAtStop(call, payload);
}
