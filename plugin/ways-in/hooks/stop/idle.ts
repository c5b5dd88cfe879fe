/** The stop gate's rules, for an event that has neither the agent's last message nor `stop_hook_active`. */

import { Call } from '../../../work/call/call.ts';
import { mark, unmark } from '../conversation/marks.ts';
import { type Answer, type Payload, textOf } from '../frame/host.ts';
import { businessOf } from './business.ts';
import type { Stopper } from './stopper.ts';

export async function answerIdle({ workspace }: Call, payload: Payload): Promise<Answer | undefined> {
  const session = textOf(payload.session_id);
  if (!session) return undefined;
  // A teammate in a pane of its own is a session, with no agent id.
  const agent = textOf(payload.agent_id);
  // Each edit makes a failure a new state, so without this a teammate that can't mend it would never rest.
  const sentBack = `idle-${session}-${agent ?? ''}`;
  const stopper: Stopper = { session, agent, ending: 'report', isWaiting: false, wasSentBack: unmark(sentBack) };
  const business = await (await workspace.store()).read((db) => businessOf(db, stopper));
  const open = business.open.filter(({ role, children, awaiting }) => role === 'work' && children === 0 && !awaiting);
  if (open.length === 0) return undefined;
  const call = await Call.begin(workspace, {
    actor: { id: 'teammate-idle', kind: 'external' },
    cwd: textOf(payload.cwd),
  });
  const { verdictOn } = await import('./verdict.ts');
  // To its lead, an idle teammate looks finished.
  const answer = await verdictOn(call, { ...stopper, ending: 'claim' }, { open, done: [], upTo: 0 });
  if (answer?.decision) mark(sentBack);
  return answer;
}
