import { homedir } from 'node:os';
import { join } from 'node:path';
import { invalid } from '../../rules/text/fault.ts';
import { didYouMean } from '../../rules/text/nearest.ts';

export const SERVER = 'task-orchestrator';

export interface Entry {
  command: string;
  args: string[];
  env: Record<string, string>;
}

/** The entry that the settings have already, or their text with ours inserted. */
export type Merged = { existing: unknown } | { text: string };

export interface Client {
  title: string;
  file(root: string): string;
  /** `json` allows neither comments nor trailing commas, `commented` only comments, and `jsonc` both. */
  syntax: 'json' | 'commented' | 'jsonc' | 'toml';
  /** The top-level key that holds the servers. */
  key: string;
  extra?: Record<string, string | number>;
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
    // A move waits for the project's tests, which may outlast the default of 60 seconds.
    extra: { tool_timeout_sec: 1800 },
    next: 'Start Codex in this project and trust it: Codex reads the file only then.',
  },
  gemini: {
    title: 'Gemini CLI',
    file: (root) => join(root, '.gemini', 'settings.json'),
    syntax: 'commented',
    key: 'mcpServers',
    variable: /\$[\w{]/,
    next: "Start Gemini CLI in the project's top folder and trust it. /mcp lists the server.",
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
