import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { invalid } from '../../rules/text/fault.ts';
import { didYouMean } from '../../rules/text/nearest.ts';

export const SERVER = 'task-orchestrator';

export type Entry = Record<string, unknown>;

/** The programs that run an agent in the project's folder. Each gets hooks and skills, and an entry for any machine. */
export type Host = 'codex' | 'gemini' | 'opencode';

/** A move waits for the project's tests, which may outlast a client's own limit for a call. */
export const CALL_SECONDS = 1800;

export interface Client {
  title: string;
  file(root: string): string;
  /** `json` allows neither comments nor trailing commas, `commented` only comments, and `jsonc` both. */
  syntax: 'json' | 'commented' | 'jsonc' | 'toml';
  /** The top-level key that holds the servers. */
  key: string;
  /** Settings beside the command, which the user may change. */
  extra?: Entry;
  /** A top-level setting that goes in with the entry, unless the file has its own. */
  top?: [key: string, value: string | number];
  host?: Host;
  /** What the client takes for a variable, even inside a path. */
  variable?: RegExp;
  next: string;
}

function desktopFolder(): string {
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Application Support');
  if (process.platform === 'win32') return process.env.APPDATA || join(homedir(), 'AppData', 'Roaming');
  return process.env.XDG_CONFIG_HOME || join(homedir(), '.config');
}

export const CLIENTS: Record<string, Client> = {
  cursor: {
    title: 'Cursor',
    file: (root) => join(root, '.cursor', 'mcp.json'),
    syntax: 'jsonc',
    key: 'mcpServers',
    extra: { type: 'stdio' },
    variable: /\$\{/,
    next: 'Restart Cursor, and turn the server on in its MCP settings.',
  },
  codex: {
    title: 'Codex',
    file: (root) => join(root, '.codex', 'config.toml'),
    syntax: 'toml',
    key: 'mcp_servers',
    extra: {
      startup_timeout_sec: 60,
      tool_timeout_sec: CALL_SECONDS,
      // Otherwise `codex exec` cancels every tool that writes. The gates decide what a call may do.
      default_tools_approval_mode: 'approve',
      // Codex withholds all but a few variables. With these, the server finds the store and the trust that the hooks do.
      env_vars: [
        'XDG_STATE_HOME',
        'TASKORCH_DB',
        'TASKORCH_PROJECT',
        'TASKORCH_TRUST',
        'TASKORCH_SQLITE',
        'PGPASSWORD',
        'PGPASSFILE',
      ],
    },
    // Otherwise Codex begins without the tools of a server that is slow to start. With `required` on the entry, it
    // would not start at all for a teammate who has no taskorch.
    top: ['mcp_optional_startup_grace_ms', 15_000],
    host: 'codex',
    next: 'Start Codex in this project and trust it. Then trust the hooks in /hooks: until a person has, Codex skips them without a word.',
  },
  gemini: {
    title: 'Gemini CLI',
    file: (root) => join(root, '.gemini', 'settings.json'),
    syntax: 'commented',
    key: 'mcpServers',
    extra: { timeout: CALL_SECONDS * 1000 },
    host: 'gemini',
    variable: /\$[\w{]/,
    next: "Start Gemini CLI in the project's top folder and trust it. /mcp lists the server.",
  },
  opencode: {
    title: 'opencode',
    file: (root) => join(root, existsSync(join(root, 'opencode.jsonc')) ? 'opencode.jsonc' : 'opencode.json'),
    syntax: 'jsonc',
    key: 'mcp',
    extra: { type: 'local', timeout: CALL_SECONDS * 1000 },
    // opencode would add this itself, and so change a committed file.
    top: ['$schema', 'https://opencode.ai/config.json'],
    host: 'opencode',
    variable: /\{(env|file):/,
    next: 'Start opencode in this project.',
  },
  vscode: {
    title: 'VS Code',
    file: (root) => join(root, '.vscode', 'mcp.json'),
    syntax: 'jsonc',
    key: 'servers',
    extra: { type: 'stdio' },
    variable: /\$\{/,
    next: 'Open the project in VS Code, and start the server from "MCP: List Servers".',
  },
  'claude-desktop': {
    title: 'Claude Desktop',
    file: () => join(desktopFolder(), 'Claude', 'claude_desktop_config.json'),
    syntax: 'json',
    key: 'mcpServers',
    next: 'Quit Claude Desktop and start it again.',
  },
};

export function namedClient(word: string): Client {
  const client = new Map(Object.entries(CLIENTS)).get(word.toLowerCase());
  if (client) return client;
  const names = Object.keys(CLIENTS);
  throw invalid(`Unknown client "${word}".${didYouMean(word, names)} Choose one of: ${names.join(', ')}.`);
}
