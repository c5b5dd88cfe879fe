/** A scratch repository with the real server and hooks, joined as a host joins them. */
import { execFileSync, spawnSync } from 'node:child_process';
import { appendFileSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { trustChecks } from '../../checks/trust.ts';
import { configSource } from '../../config/source.ts';
import { launcherPath } from '../../project/installation.ts';
import { locate } from '../../project/locate.ts';
import { Fault, messageOf } from '../../rules/text/fault.ts';
import type { Answer } from '../hooks/frame/host.ts';

export interface Stage {
  write(file: string, text: string): void;
  read(file: string): string;
  /** What `taskorch trust` does once the person has said yes. */
  trust(): Promise<void>;
  git(...args: string[]): string;
  /** Runs a `taskorch` command to its end. */
  command(...args: string[]): { status: number | null; stdout: string; stderr: string };
  call<Reply>(tool: string, input: Record<string, unknown>): Promise<Reply>;
  /** Runs `after-transition` on a tool's reply. */
  hook(tool: string, reply: unknown): Answer;
}

/** For the rest of this process, so that nothing reaches the person's own project, store, trust or worktrees. */
function isolate(project: string, home: string): Record<string, string> {
  for (const name of Object.keys(process.env)) {
    if (/^(GIT_.*|TASKORCH_(DB|TRUST|ITEM_.*|RUN_.*))$/.test(name)) delete process.env[name];
  }
  process.env.TASKORCH_ROOT = project;
  process.env.XDG_STATE_HOME = join(home, 'state');
  process.env.XDG_DATA_HOME = join(home, 'data');
  process.env.PATH = [dirname(process.execPath), process.env.PATH].join(delimiter);
  return process.env as Record<string, string>;
}

/** The person's own git hooks, signing key and ignore rules have no part in the demo's commits. */
const GIT_SETTINGS = `[user]
name = Demo
email = demo@example.com
[commit]
gpgSign = false
[core]
hooksPath = .git/no-hooks
excludesFile = .git/no-excludes
autocrlf = false
`;

function initRepository(cwd: string): void {
  try {
    execFileSync('git', ['init', '--quiet'], { cwd, stdio: 'pipe' });
  } catch (error) {
    throw new Fault('CONFIG_ERROR', `The demo needs git on the PATH, and git init failed: ${messageOf(error)}`);
  }
  appendFileSync(join(cwd, '.git/config'), GIT_SETTINGS);
}

function stageAt(cwd: string, client: Client): Stage {
  return {
    write(file, text) {
      mkdirSync(dirname(join(cwd, file)), { recursive: true });
      writeFileSync(join(cwd, file), text);
    },
    read: (file) => readFileSync(join(cwd, file), 'utf8'),
    async trust() {
      const { config } = await configSource(cwd).current();
      trustChecks(locate(), [...config.checks.values()]);
    },
    git: (...args) => execFileSync('git', args, { cwd, encoding: 'utf8', stdio: 'pipe' }).trim(),
    command: (...args) => spawnSync(process.execPath, [launcherPath, ...args], { cwd, encoding: 'utf8' }),
    async call<Reply>(name: string, input: Record<string, unknown>) {
      const result = await client.callTool({ name, arguments: input });
      if (result.isError) throw new Fault('INTERNAL_ERROR', `${name} failed: ${JSON.stringify(result.content)}`);
      return result.structuredContent as Reply;
    },
    hook(tool, reply) {
      const input = JSON.stringify({
        hook_event_name: 'PostToolUse',
        cwd,
        tool_name: `mcp__task-orchestrator__${tool}`,
        tool_response: JSON.stringify(reply),
      });
      const args = [launcherPath, 'hook', 'after-transition'];
      return JSON.parse(execFileSync(process.execPath, args, { cwd, input, encoding: 'utf8' }) || '{}');
    },
  };
}

export async function onStage(play: (stage: Stage) => Promise<void>): Promise<void> {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'taskorch-demo-')));
  // On exit, so that Ctrl-C and a closed pipe leave nothing behind either.
  process.once('exit', () => rmSync(scratch, { recursive: true, force: true, maxRetries: 5 }));
  process.once('SIGINT', () => process.exit(130));
  process.once('SIGTERM', () => process.exit(143));
  const cwd = join(scratch, 'shop');
  mkdirSync(cwd);
  const env = isolate(cwd, scratch);
  initRepository(cwd);
  const client = new Client({ name: 'taskorch-demo', version: '1' });
  try {
    await client.connect(
      new StdioClientTransport({ command: process.execPath, args: [launcherPath, 'mcp'], cwd, env }),
    );
    await play(stageAt(cwd, client));
  } finally {
    await client.close();
  }
}
