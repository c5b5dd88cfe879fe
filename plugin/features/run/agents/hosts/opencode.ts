import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { CALL_SECONDS, SERVER } from '../../../clients/catalog.ts';
import { opencodeHooks, opencodeHooksFile } from '../../../clients/host-hooks.ts';
import type { Account, AgentHost, Job, Launch, Reader } from './agent.ts';
import { beginningOf } from './allowed.ts';
import { lineOf, SERVER_WORDS } from './launch.ts';
import { rulesPlugin } from './opencode-rules.ts';
import { amountAt, keysIn, listAt, objectIn, sum, textAt } from './output.ts';
import { obstacleOf } from './status.ts';

const HARMLESS = ['read', 'glob', 'grep', 'list', 'lsp', 'todowrite', 'skill', 'invalid', `${SERVER}_*`];

function launch({ role, commands, workdir, env, file }: Job): Launch {
  const edit = role === 'work' ? 'allow' : 'deny';
  const allowing = (names: string[]) => Object.fromEntries(names.map((name) => [name, 'allow']));
  const bash = { '*': 'deny', ...allowing(commands.map((command) => `${command} *`)) };
  const read = { '*': 'allow', '*.env': 'deny', '*.env.*': 'deny', '*.env.example': 'allow' };
  const plugins = [
    file('rules.js', rulesPlugin({ '*': 'deny', ...allowing(HARMLESS), read, edit, bash })),
    ...(existsSync(opencodeHooksFile(workdir)) ? [] : [file('hooks.js', opencodeHooks({}))]),
  ];
  const given = objectIn(env.OPENCODE_CONFIG_CONTENT?.trim() ?? '') ?? {};
  const entry = { type: 'local', command: SERVER_WORDS, enabled: true, timeout: CALL_SECONDS * 1000 };
  const config = {
    ...given,
    mcp: { ...keysIn(given.mcp), [SERVER]: entry },
    plugin: [...listAt(given, 'plugin'), ...plugins.map((path) => pathToFileURL(path).href)],
    // Should the plugin not load, opencode would otherwise allow everything.
    permission: { ...keysIn(given.permission), '*': 'deny' },
  };
  return {
    line: lineOf('opencode', 'run', '--format', 'json'),
    env: { OPENCODE_CONFIG_CONTENT: JSON.stringify(config) },
  };
}

const TOKENS = ['input', 'output', 'reasoning', 'cache.read', 'cache.write'];

function reader(): Reader {
  const account: Account = { denied: [] };
  return {
    event(event) {
      if (event.type === 'text') account.said = textAt(event, 'part.text');
      if (event.type === 'step_finish') {
        account.cost = sum(account.cost, amountAt(event, 'part.cost'));
        account.tokens = sum(account.tokens, ...TOKENS.map((name) => amountAt(event, `part.tokens.${name}`)));
      }
      const { state: use } = keysIn(event.part);
      const command = textAt(use, 'input.command');
      if (command && /^The user has specified a rule/.test(textAt(use, 'error') ?? '')) {
        const rule = JSON.stringify(`${beginningOf(command)} *`);
        account.denied.push({
          command,
          howToAllow: `Add ${rule}: "allow" to permission.bash in ~/.config/opencode/opencode.json.`,
        });
      }
      account.error = textAt(event, event.type === 'retry' ? 'message' : 'error.data.message');
      if (event.type === 'retry') account.obstacle = 'rate-limited';
      else if (textAt(event, 'error.name') === 'ProviderAuthError') account.obstacle = 'signed-out';
      else account.obstacle = obstacleOf(amountAt(event, 'error.data.statusCode'));
    },
    // It prices a model that it does not know at nothing, and so a limit on cost would never be reached.
    finish: () => ({ ...account, cost: account.cost || undefined }),
  };
}

export const opencode: AgentHost = {
  name: 'opencode',
  reportsCost: true,
  signIn: 'Run `opencode auth login`.',
  launch,
  reader,
};
