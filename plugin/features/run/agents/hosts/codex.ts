import { CALL_SECONDS, SERVER } from '../../../clients/catalog.ts';
import type { Account, AgentHost, Job, Launch, Reader } from './agent.ts';
import { lineOf, SERVER_WORDS } from './launch.ts';
import { amountAt, sum, textAt } from './output.ts';
import { obstacleOf } from './status.ts';

/** Codex has a sandbox where the others have rules for commands. The entry is laid over one of the same name. */
function launch({ role, env }: Job): Launch {
  const [command, ...args] = SERVER_WORDS;
  const entry = {
    command,
    args,
    // Codex withholds all others, and the project's checks run in this server.
    env_vars: Object.keys(env),
    enabled: true,
    required: true,
    startup_timeout_sec: 60,
    tool_timeout_sec: CALL_SECONDS,
    default_tools_approval_mode: 'approve',
  };
  const table = Object.entries(entry).map(([key, value]) => `${key}=${JSON.stringify(value)}`);
  const line = lineOf(
    ...['codex', 'exec', '--json', '--sandbox', role === 'work' ? 'workspace-write' : 'read-only'],
    ...['-c', 'approval_policy="never"', '-c', `mcp_servers.${SERVER}={${table.join(',')}}`, '-'],
  );
  return { line };
}

/** Codex gives no status but in its own message, which holds no text of the task's. */
function obstacleIn(message: string): Account['obstacle'] {
  const status = /\bstatus:? (\d{3})\b/.exec(message)?.[1];
  if (status) return obstacleOf(Number(status));
  if (/usage limit|rate limit|at capacity|high demand|stream disconnected|waiting for network/i.test(message))
    return 'rate-limited';
  return /environment variable|(log|sign) ?in again|quota exceeded/i.test(message) ? 'signed-out' : undefined;
}

function reader(): Reader {
  const account: Account = { denied: [] };
  return {
    event(event) {
      if (event.type === 'error' || event.type === 'turn.failed') {
        account.error = textAt(event, 'message') ?? textAt(event, 'error.message');
      } else if (textAt(event, 'item.type') !== 'error') account.error = undefined;
      if (textAt(event, 'item.type') === 'agent_message') account.said = textAt(event, 'item.text');
      account.tokens = sum(
        account.tokens,
        amountAt(event, 'usage.input_tokens'),
        amountAt(event, 'usage.output_tokens'),
      );
    },
    finish: () => ({ ...account, obstacle: obstacleIn(account.error ?? '') }),
  };
}

export const codex: AgentHost = { name: 'codex', reportsCost: false, signIn: 'Run `codex login`.', launch, reader };
