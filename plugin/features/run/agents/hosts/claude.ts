import { packageRoot } from '../../../../project/installation.ts';
import { ALLOW_RULE } from '../../../clients/allow-rule.ts';
import { SERVER } from '../../../clients/catalog.ts';
import { type Account, type AgentHost, type Job, type Launch, offered, type Reader } from './agent.ts';
import { claudeResult, tokensIn } from './claude-result.ts';
import { lineOf } from './launch.ts';
import { amountAt, listAt, sum, textAt } from './output.ts';
import { obstacleOf } from './status.ts';

/** The plugin of `--plugin-dir` takes the place of an installed one. The second rule is for a server added by hand. */
function launch({ role, commands, maxCost }: Job): Launch {
  const allowed = [ALLOW_RULE, `mcp__${SERVER}`, ...commands.map((command) => `Bash(${command} *)`)];
  const line = lineOf(
    ...['claude', '-p', '--output-format', 'stream-json', '--verbose', '--plugin-dir', packageRoot],
    ...(role === 'work'
      ? ['--permission-mode', 'acceptEdits']
      : ['--permission-mode', 'dontAsk', '--disallowedTools', 'Edit,Write,NotebookEdit']),
    ...(maxCost === undefined ? [] : ['--max-budget-usd', offered(maxCost)]),
    ...['--allowedTools', allowed.join(',')],
  );
  // On SIGTERM it would exit without telling its cost.
  return { line, stopSignal: 'SIGINT' };
}

/** The kinds of error that Claude Code puts on a message of its own making. */
const OBSTACLES = new Map<unknown, Account['obstacle']>([
  ['authentication_failed', 'signed-out'],
  ['billing_error', 'signed-out'],
  ['rate_limit', 'rate-limited'],
  ['server_error', 'rate-limited'],
]);

function reader(): Reader {
  let result: Account | undefined;
  /** What the last request to the model met, for an agent that is ended while it waits. */
  let trouble: Partial<Account> = {};
  let resetsAt: number | undefined;
  let said: string | undefined;
  /** No rule would allow these, and nobody should be told to try. */
  const refusedByHooks = new Set<unknown>();
  const tokens = new Map<unknown, number | undefined>();
  return {
    event(event) {
      if (event.type === 'result') {
        const isByRule = (denial: unknown): boolean => !refusedByHooks.has(textAt(denial, 'tool_use_id'));
        result = claudeResult({ ...event, permission_denials: listAt(event, 'permission_denials').filter(isByRule) });
      }
      for (const block of event.type === 'user' ? listAt(event, 'message.content') : []) {
        if (textAt(block, 'content')?.startsWith('PreToolUse:')) refusedByHooks.add(textAt(block, 'tool_use_id'));
      }
      if (event.subtype === 'api_retry') {
        const status = amountAt(event, 'error_status');
        trouble = { obstacle: obstacleOf(status ?? 503), error: status ? `HTTP ${status}` : 'its API does not answer' };
      }
      if (textAt(event, 'rate_limit_info.status') === 'rejected')
        resetsAt = amountAt(event, 'rate_limit_info.resetsAt');
      if (event.type !== 'assistant') return;
      trouble = { obstacle: OBSTACLES.get(event.error) };
      said = textAt(event, 'message.content.0.text') ?? said;
      tokens.set(textAt(event, 'message.id'), tokensIn(event.message));
    },
    finish() {
      const account = result ?? { ...trouble, denied: [], tokens: sum(...tokens.values()) };
      const obstacle = account.obstacle ?? trouble.obstacle;
      const error = obstacle ? (trouble.error ?? account.error) : account.error;
      const retryAfterMs = resetsAt && Math.max(0, resetsAt * 1000 - Date.now());
      return { ...account, said: account.said ?? said, obstacle, error, retryAfterMs };
    },
  };
}

export const claude: AgentHost = {
  name: 'claude',
  reportsCost: true,
  signIn: 'Run `claude auth login`, or set ANTHROPIC_API_KEY.',
  launch,
  reader,
};
