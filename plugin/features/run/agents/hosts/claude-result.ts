/** Claude Code's last line. Any command may print one too. */

import type { Account, Denial } from '../agent.ts';
import { amountAt, listAt, sum, textAt } from '../output.ts';

const TOKENS = ['input_tokens', 'output_tokens', 'cache_creation_input_tokens', 'cache_read_input_tokens'];

export function obstacleOf(status: number | undefined): Account['obstacle'] {
  if (status === 401 || status === 403) return 'signed-out';
  return status === 429 || status === 503 || status === 529 ? 'rate-limited' : undefined;
}

function denialOf(denial: unknown): Denial {
  const tool = textAt(denial, 'tool_name') ?? 'a tool';
  const command = textAt(denial, 'tool_input.command');
  return { command: command ?? tool, howToAllow: `Add it to permissions.allow in .claude/settings.local.json.` };
}

export function claudeResult(result: Record<string, unknown>): Account {
  const said = textAt(result, 'result');
  return {
    cost: amountAt(result, 'total_cost_usd'),
    tokens: sum(...TOKENS.map((name) => amountAt(result, `usage.${name}`))),
    denied: listAt(result, 'permission_denials').map(denialOf),
    said,
    ...(result.is_error === true && { obstacle: obstacleOf(amountAt(result, 'api_error_status')), error: said }),
  };
}
