/** Gives a subagent the protocol, sends it back once if it stops with its notes unwritten, and measures its answer. */

import { inProject } from './conversation/project.ts';
import { context, type Hook, merged, textOf } from './frame/host.ts';
import { retryTicks } from './plan-edit.ts';

const PROTOCOL = `If you were given a Task Orchestrator item (else ignore this):
1. get_context with its itemId shows its notes and gates. If it is yours to build and still in queue, advance_item start.
2. Do the work, then write the required notes of its phase with manage_notes.
3. Move it on with advance_item, unless your instructions leave that to another. A refusal says what is missing: fix that, never the gate. Only a person can approve.
4. Leave other items alone. Answer briefly, with the item's id: the detail belongs in its notes.`;

/** The host's own agents that take no items. */
const BYSTANDERS = ['Explore', 'Plan', 'claude-code-guide', 'statusline-setup'];

export const run: Hook = async (payload) => {
  const event = payload.hook_event_name;
  if (event !== 'SubagentStart' && event !== 'SubagentStop') {
    throw new Error('This hook belongs on SubagentStart and SubagentStop.');
  }
  const type = textOf(payload.agent_type);
  // Compaction stops an agent that has no type.
  if (!type || BYSTANDERS.includes(type)) return undefined;
  if (event === 'SubagentStart') return inProject(payload, 'subagent', async () => context(event, PROTOCOL));
  const agent = textOf(payload.agent_id);
  if (!agent) return undefined;
  // Registered one by one, the two hooks would run in parallel, and each could send the agent back.
  return inProject(payload, ['subagent', 'stop-gate'], async (call) => {
    const { hooksOff } = call.loaded.config;
    const gate = hooksOff.has('stop-gate')
      ? undefined
      : await (await import('./stop/answer.ts')).answerStop(call, payload, await retryTicks(call, payload));
    if (hooksOff.has('subagent')) return gate;
    const { sendBack } = await import('./conversation/send-back.ts');
    const answer = merged(payload.stop_hook_active ? undefined : await sendBack(call, agent), gate);
    // An agent that is sent back has yet to give its final answer.
    if (answer?.decision) return answer;
    const { noteHandBack } = await import('./conversation/hand-back.ts');
    return merged(answer, await noteHandBack(call, { agent, type }, payload));
  });
};
