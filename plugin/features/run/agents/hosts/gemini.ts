import { join } from 'node:path';
import { stringify } from 'smol-toml';
import { SERVER } from '../../../clients/catalog.ts';
import type { Account, AgentHost, Job, Launch, Reader } from './agent.ts';
import { beginningOf } from './allowed.ts';
import { geminiHome, userFolder } from './gemini-home.ts';
import { lineOf } from './launch.ts';
import { amountAt, textAt } from './output.ts';
import { obstacleOf } from './status.ts';

function launch(job: Job): Launch {
  // At the lowest priority, so that the person's own rules win.
  const allow = { decision: 'allow', priority: 0 };
  const rule = [
    { mcpName: SERVER, toolName: '*', ...allow },
    { toolName: 'run_shell_command', commandPrefix: job.commands, ...allow },
  ];
  const { home, prepare } = geminiHome(job);
  const line = lineOf(
    ...['gemini', '--output-format', 'stream-json', '--approval-mode', job.role === 'work' ? 'auto_edit' : 'default'],
    // With `--policy`, Gemini CLI no longer looks for the person's own by itself.
    ...['--policy', job.file('run.toml', stringify({ rule })), '--policy', join(userFolder(job), 'policies')],
  );
  return { line, env: { GEMINI_CLI_HOME: home, GEMINI_CLI_TRUST_WORKSPACE: 'true' }, prepare };
}

const howToAllow = (command: string): string =>
  `In a .toml file in ~/.gemini/policies, add a [[rule]] with toolName = "run_shell_command", commandPrefix = ${JSON.stringify(beginningOf(command))}, decision = "allow" and priority = 100.`;

/** Its own codes, for no sign-in, a sandbox that fails, bad settings and a folder that it will not trust. */
const OBSTACLES = new Map<unknown, Account['obstacle']>([
  [41, 'signed-out'],
  [44, 'not-started'],
  [52, 'not-started'],
  [55, 'not-started'],
]);

/** After an error of the API it exits with the HTTP status, of which the system keeps the last byte. */
function obstacleFor(code = 0, error = ''): Account['obstacle'] {
  if (!error.startsWith('[API Error')) return OBSTACLES.get(code);
  if (/API.key (not valid|expired)/i.test(error)) return 'signed-out';
  if (/quota|fetch failed/i.test(error)) return 'rate-limited';
  return obstacleOf(code > 128 ? 256 + (code % 256) : undefined);
}

function reader(): Reader {
  const account: Account = { denied: [] };
  let isRetrying = false;
  const commands = new Map<unknown, string | undefined>();
  return {
    event(event) {
      if (event.type === 'tool_use' || event.role === 'assistant') isRetrying = false;
      if (event.type === 'tool_use') {
        commands.set(event.tool_id, textAt(event, 'parameters.command'));
        account.said = undefined;
      }
      if (event.type === 'tool_result') {
        const command = commands.get(event.tool_id);
        commands.delete(event.tool_id);
        if (command && textAt(event, 'error.message')?.startsWith('Tool execution denied by policy')) {
          account.denied.push({ command, howToAllow: howToAllow(command) });
        }
      }
      if (event.type === 'message' && event.role === 'assistant') {
        account.said = `${account.said ?? ''}${textAt(event, 'content') ?? ''}`.slice(-4000);
      }
      if (event.type !== 'result') return;
      account.tokens = amountAt(event, 'stats.total_tokens');
      account.error = textAt(event, 'error.message');
    },
    complaint(text) {
      if (/^Attempt \d+ failed.*Retrying/m.test(text)) isRetrying = true;
    },
    finish({ code }) {
      if (code === undefined && isRetrying)
        return { ...account, obstacle: 'rate-limited', error: 'its API turns it away' };
      return { ...account, obstacle: obstacleFor(code, account.error) };
    },
  };
}

export const gemini: AgentHost = {
  name: 'gemini',
  reportsCost: false,
  signIn: 'Start `gemini` and sign in, or set GEMINI_API_KEY.',
  launch,
  reader,
};
