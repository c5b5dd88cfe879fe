import { isTrusted } from '../../../checks/trust.ts';
import type { AgentRole, RunAgent } from '../../../rules/model/run.ts';
import type { Call } from '../../../work/call/call.ts';
import { allowedCommands } from './hosts/allowed.ts';

/** See `runAgentHere`, which reads them. */
export const ownVariables = ({ itemId, role, actorId }: RunAgent): Record<string, string> => ({
  TASKORCH_ITEM_ID: itemId,
  TASKORCH_ITEM_ROLE: role,
  TASKORCH_RUN_ACTOR: actorId,
});

/** A check that nobody has trusted is no more allowed to an agent than it is to us. */
export function commandsFor({ loaded, workspace }: Call, role: AgentRole): string[] {
  const trusted = [...loaded.config.checks.values()].filter((check) => isTrusted(workspace.location, check));
  return allowedCommands(
    role,
    trusted.map(({ run }) => run),
  );
}
