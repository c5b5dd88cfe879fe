/** Claude Code's last line. Any command may print one too. */

import type { Account, Denial } from './agent.ts';
import { beginningOf } from './allowed.ts';
import { amountAt, listAt, sum, textAt } from './output.ts';
import { obstacleOf } from './status.ts';

const TOKENS = ['input_tokens', 'output_tokens', 'cache_creation_input_tokens', 'cache_read_input_tokens'];

export const tokensIn = (holder: unknown): number | undefined =>
  sum(...TOKENS.map((name) => amountAt(holder, `usage.${name}`)));

function denialOf(denial: unknown): Denial {
  const tool = textAt(denial, 'tool_name') ?? 'a tool';
  const command = textAt(denial, 'tool_input.command');
  const target = textAt(denial, 'tool_input.file_path') ?? textAt(denial, 'tool_input.url');
  const isFile = textAt(denial, 'tool_input.file_path') !== undefined;
  const rule = command ? `${tool}(${beginningOf(command)} *)` : tool;
  return {
    command: command ?? [tool, target].filter(Boolean).join(' '),
    howToAllow: isFile
      ? 'If it lies outside the worktree, add its folder to permissions.additionalDirectories in .claude/settings.local.json.'
      : `Add ${JSON.stringify(rule)} to permissions.allow in .claude/settings.local.json.`,
  };
}

export function claudeResult(result: Record<string, unknown>): Account {
  const said = textAt(result, 'result');
  return {
    cost: amountAt(result, 'total_cost_usd'),
    tokens: tokensIn(result),
    denied: listAt(result, 'permission_denials').map(denialOf),
    said,
    isSpent: result.subtype === 'error_max_budget_usd',
    ...(result.is_error === true && {
      obstacle: obstacleOf(amountAt(result, 'api_error_status')),
      error: said ?? textAt(listAt(result, 'errors'), '0'),
    }),
  };
}
