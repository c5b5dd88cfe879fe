/** As plan mode begins and ends: points to the planning skills, and stashes the approved plan. */

import { isRecord } from '../../rules/model/freeform.ts';
import { messageOf } from '../../rules/text/fault.ts';
import type { Call } from '../../work/call/call.ts';
import { mark, unmark } from './conversation/marks.ts';
import { hasStoreOrConfig, inProject } from './conversation/project.ts';
import { type Answer, context, type Hook, type Payload, textOf, warn } from './frame/host.ts';

const BEFORE =
  'This project tracks its work in Task Orchestrator. Before you plan, use the skill task-orchestrator:pre-plan-workflow, so that the plan covers the open work and the notes that the gates will ask for.';
const AFTER =
  'Before you write code, use the skill task-orchestrator:post-plan-workflow to turn the plan into work items.';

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
  const told = `plan-${textOf(payload.session_id)}`;
  const inUse = (body: (call: Call) => Promise<Answer | undefined>) =>
    inProject(payload, 'plan-mode', body, hasStoreOrConfig);
  // Shift+Tab calls no tool, on the way in or out, so only a prompt's mode shows it.
  if (payload.hook_event_name === 'UserPromptSubmit') {
    if (payload.permission_mode === 'plan')
      return inUse(async () => (mark(told) ? context('UserPromptSubmit', BEFORE) : undefined));
    unmark(told);
    return undefined;
  }
  const moment = `${textOf(payload.hook_event_name)} ${textOf(payload.tool_name)}`;
  if (moment === 'PreToolUse EnterPlanMode') {
    return inUse(async () => {
      mark(told);
      return context('PreToolUse', BEFORE);
    });
  }
  if (moment === 'PostToolUse ExitPlanMode') {
    unmark(told);
    return inUse((call) => afterPlan(call, payload));
  }
  throw new Error(
    'This hook belongs on UserPromptSubmit, PreToolUse of EnterPlanMode and PostToolUse of ExitPlanMode.',
  );
};
