/** Before EnterPlanMode and after ExitPlanMode: points to the planning skills, and stashes the approved plan. */

import { configPath, sight } from '../../config/file.ts';
import type { Location } from '../../project/types.ts';
import { isRecord } from '../../rules/model/freeform.ts';
import { messageOf } from '../../rules/text/fault.ts';
import type { Call } from '../../work/call/call.ts';
import { hasStore, inProject } from './conversation/project.ts';
import { type Answer, context, type Hook, type Payload, textOf, warn } from './frame/host.ts';

const BEFORE =
  'This project tracks its work in Task Orchestrator. Before you plan, use the skill task-orchestrator:pre-plan-workflow, so that the plan covers the open work and the notes that the gates will ask for.';
const AFTER =
  'Before you write code, use the skill task-orchestrator:post-plan-workflow to turn the plan into work items.';

const isInUse = (location: Location): boolean =>
  hasStore(location) || sight(configPath(location.home)).stamp !== 'none';

const planIn = (part: unknown): string | undefined => (isRecord(part) ? textOf(part.plan) : undefined);

async function afterPlan(call: Call, payload: Payload): Promise<Answer> {
  // The response has the plan as the person approved it, with their edits.
  const plan = planIn(payload.tool_response) ?? planIn(payload.tool_input);
  if (!plan?.trim()) return context('PostToolUse', AFTER);
  try {
    const { stash } = await import('./conversation/stash.ts');
    return context('PostToolUse', `${AFTER}\n${await stash(call, plan, payload)}`);
  } catch (error) {
    warn(messageOf(error));
    return context('PostToolUse', `${AFTER}\nThe plan could not be stashed.`);
  }
}

export const run: Hook = async (payload) => {
  const moment = `${textOf(payload.hook_event_name)} ${textOf(payload.tool_name)}`;
  if (moment === 'PreToolUse EnterPlanMode') {
    return inProject(payload, 'plan-mode', async () => context('PreToolUse', BEFORE), isInUse);
  }
  if (moment === 'PostToolUse ExitPlanMode') {
    return inProject(payload, 'plan-mode', (call) => afterPlan(call, payload), isInUse);
  }
  throw new Error('This hook belongs on PreToolUse of EnterPlanMode and PostToolUse of ExitPlanMode.');
};
