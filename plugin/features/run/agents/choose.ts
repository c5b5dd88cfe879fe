import { invalid } from '../../../rules/text/fault.ts';
import type { Call } from '../../../work/call/call.ts';
import type { Agent } from './agent.ts';
import { commandAgent } from './command.ts';

export type { Agent } from './agent.ts';

export interface Choice {
  agent?: string;
  agentCommand?: string;
}

export function chooseAgent(_call: Call, { agentCommand }: Choice): Agent {
  if (!agentCommand?.trim()) throw invalid('Name an agent with --agent-command.');
  return { ...commandAgent('command', agentCommand), commandLine: () => agentCommand };
}
