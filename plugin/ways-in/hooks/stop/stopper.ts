import { isRecord } from '../../../rules/model/freeform.ts';
import { type Payload, textOf } from '../frame/host.ts';
import { type Ending, endingOf } from './ending.ts';

/** The agent that stops. */
export interface Stopper {
  session: string;
  /** Absent for the main agent. */
  agent?: string;
  ending: Ending;
  /** It only pauses, while other agents work for it. */
  isWaiting: boolean;
  /** A hook has put this stop off already. */
  wasSentBack: boolean;
}

/** A server left running in the background is no reason to wait. */
const isAgentAtWork = (task: unknown): boolean =>
  isRecord(task) && /agent|teammate|workflow/i.test(textOf(task.type) ?? '');

export function stopperOf(payload: Payload): Stopper | undefined {
  const session = textOf(payload.session_id);
  const isSubagent = payload.hook_event_name === 'SubagentStop';
  const agent = isSubagent ? textOf(payload.agent_id) : undefined;
  if (!session || (isSubagent && !agent)) return undefined;
  const { background_tasks: tasks } = payload;
  return {
    session,
    agent,
    ending: endingOf(textOf(payload.last_assistant_message) ?? ''),
    isWaiting: !agent && Array.isArray(tasks) && tasks.some(isAgentAtWork),
    wasSentBack: Boolean(payload.stop_hook_active),
  };
}
