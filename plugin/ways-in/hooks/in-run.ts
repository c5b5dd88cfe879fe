/** The hooks of a run's agent. Its prompt has its brief, and the runner makes every move that hooks otherwise would. */

import type { RunAgent } from '../../rules/model/run.ts';
import { type Answer, context, type Hook, type Payload } from './frame/host.ts';

/** Nobody is there to answer, and some hosts would wait for ever. */
function withoutAsking(answer: Answer | undefined): Answer | undefined {
  const specific = answer?.hookSpecificOutput;
  if (specific?.permissionDecision !== 'ask') return answer;
  const permissionDecisionReason = `${specific.permissionDecisionReason} That needs a person, and a run has none. Do without it, or block your item with the reason as summary.`;
  return { hookSpecificOutput: { ...specific, permissionDecision: 'deny', permissionDecisionReason } };
}

/** A compaction may have dropped the brief. */
const reminder = ({ itemId }: RunAgent): Answer =>
  context('SessionStart', `You work unattended on item ${itemId}, and on no other. get_context shows what it lacks.`);

export async function answerInRun(
  agent: RunAgent,
  name: string,
  usual: Hook,
  payload: Payload,
): Promise<Answer | undefined> {
  if (name === 'stamp-origin') return usual(payload);
  if (name === 'guard') return withoutAsking(await usual(payload));
  if (name === 'session-start' && payload.source === 'compact') return reminder(agent);
  // The runner judges the item next, so the agent is sent back only once.
  if (name !== 'stop-gate' || payload.hook_event_name !== 'Stop' || payload.stop_hook_active) return undefined;
  const [{ inProject }, { stopInRun }] = await Promise.all([
    import('./conversation/project.ts'),
    import('./stop/in-run.ts'),
  ]);
  return inProject(payload, name, (call) => stopInRun(call, agent));
}
