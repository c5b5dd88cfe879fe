/** Claude Code moves a long call to the background, and no hook sees its result. So such a call does the hook's work. */

import { runAgentHere } from '../../project/run-agent.ts';
import { withinLimit } from '../../tools/frame/fit.ts';
import type { Channel, Outcome } from '../../tools/invoke.ts';
import { withProgress } from '../../work/checks/command.ts';
import { run as afterTransition } from '../hooks/after-transition.ts';
import { eventsIn } from '../hooks/cascade/events.ts';
import { inSession } from '../hooks/cascade/session.ts';

export async function withCascadesFollowed(outcome: Outcome, root: string, channel: Channel): Promise<Outcome> {
  const events = eventsIn({ tool_response: outcome.reply });
  if (events.length === 0 || runAgentHere()) return outcome;
  let said: string[] = [];
  await withProgress(channel, 'the cascade', () =>
    inSession({ cwd: root }, async (session) => {
      await afterTransition(session, events);
      said = [...session.objections, ...session.remarks];
    }),
  );
  return said.length ? withinLimit({ ...outcome.reply, cascadeFollowUp: said }, true) : outcome;
}
