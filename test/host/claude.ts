// Drives the real Claude Code, with a scratch home, a dummy key, and nothing to reach but this test's own servers.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { npm } from '../install/npm.ts';
import { snapshot } from '../install/snapshot.ts';
import { run } from '../support/cli.ts';
import type { Project } from '../support/scratch.ts';
import { serve, serveGit } from './loopback.ts';
import { type Model, mockApi, type Script } from './model.ts';

const SERVER = 'mcp__plugin_task-orchestrator_task-orchestrator';

export const toolName = (tool: string): string => `${SERVER}__${tool}`;

/** Calls one of the plugin's tools and returns its reply. */
export async function callTool(model: Model, tool: string, input: object = {}) {
  const { text, isError } = await model.call(toolName(tool), input);
  expect(isError, text).toBe(false);
  // The reply is one line; the host may add what hooks said below it.
  return JSON.parse(text.split('\n')[0]);
}

export function installed(file: string): string {
  const found = path.join(import.meta.dirname, 'node_modules', file);
  if (!existsSync(found)) throw new Error(`${found} is missing. Run "npm ci --prefix test/host".`);
  return found;
}

export const nodeBinary = (major: 20 | 24): string => installed(`node${major}/bin/node`);

interface Conversation {
  prompt?: string;
  /** Scripts for subagents, each keyed by a marker in its prompt. */
  agents?: Record<string, Script>;
  /** Allowed without asking, besides the plugin's tools. */
  allow?: string[];
  /** Whether the plugin's own tools are allowed from the start. */
  allowOurs?: boolean;
  /** More arguments for `claude`, such as `--continue`. */
  args?: string[];
}

/** Claude Code in a project, with the given Node first on the PATH of its hooks and servers. */
export async function claudeCode(project: Project, { node, rebuild = true }: { node: 20 | 24; rebuild?: boolean }) {
  const home = project.env.HOME;
  const deadEnd = await serve((_request, response) => response.writeHead(403).end());
  const env = {
    ...project.env,
    ...(rebuild && { TASKORCH_REBUILD: undefined }),
    PATH: [path.dirname(nodeBinary(node)), project.env.PATH].join(path.delimiter),
    CLAUDE_CONFIG_DIR: path.join(home, '.claude'),
    CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: '1',
    ANTHROPIC_API_KEY: 'dummy',
    ANTHROPIC_BASE_URL: deadEnd,
    HTTP_PROXY: deadEnd,
    HTTPS_PROXY: deadEnd,
    NO_PROXY: '127.0.0.1',
  };
  const start = (args: string[], more = {}) =>
    run(installed('.bin/claude'), args, { cwd: project.dir, env: { ...env, ...more } });

  /** Runs a `claude` command that must succeed. */
  async function command(...args: string[]): Promise<string> {
    const { code, stdout, stderr } = await start(args);
    expect(code, `claude ${args.join(' ')}\n${stdout}${stderr}`).toBe(0);
    return stdout;
  }

  let installMs = 0;

  return {
    command,

    /** What starts the interactive screen, with `script` as the model and the first-run dialogs answered. */
    async interactive(script: Script) {
      const settings = {
        hasCompletedOnboarding: true,
        customApiKeyResponses: { approved: [env.ANTHROPIC_API_KEY], rejected: [] },
        projects: { [project.dir]: { hasTrustDialogAccepted: true } },
      };
      project.write(path.join(env.CLAUDE_CONFIG_DIR, '.claude.json'), JSON.stringify(settings));
      const ANTHROPIC_BASE_URL = await serve(mockApi(script, {}).handle);
      return { program: installed('.bin/claude'), env: { ...env, ANTHROPIC_BASE_URL } };
    },
    /** How long the host's own commands took in `installPlugin`. */
    installMs: () => installMs,

    /** Installs this working tree from a git marketplace, and returns the folder that the host put it in. */
    async installPlugin(): Promise<string> {
      const marketplace = snapshot();
      // The host's own `npm ci` runs offline, from the cache that this one fills. The clone's has cached the late packages.
      await npm(marketplace.dir, 'ci', '--ignore-scripts');
      const settings = execFileSync('npm', ['config', 'get', 'cache', 'registry'], { encoding: 'utf8' });
      writeFileSync(path.join(home, '.npmrc'), `${settings}\noffline=true\n`);
      const started = performance.now();
      await command('plugin', 'marketplace', 'add', await serveGit(marketplace));
      await command('plugin', 'install', 'task-orchestrator@taskorch');
      installMs = performance.now() - started;
      const [{ installPath }] = JSON.parse(await command('plugin', 'list', '--json'));
      return installPath;
    },

    /** One run of `claude -p`, with `script` as the model. Returns the host's events. */
    async converse(
      script: Script,
      { prompt = 'Go.', agents = {}, allow = [], allowOurs = true, args = [] }: Conversation = {},
    ) {
      const api = mockApi(script, agents);
      const allowed = [...(allowOurs ? [SERVER] : []), ...allow];
      const log = path.join(home, 'debug.log');
      const output = ['--output-format', 'stream-json', '--verbose', '--include-hook-events', '--debug-file', log];
      const { code, stdout, stderr } = await start(
        ['-p', prompt, ...output, ...(allowed.length ? ['--allowedTools', allowed.join(',')] : []), ...args],
        { ANTHROPIC_BASE_URL: await serve(api.handle) },
      );
      await api.finish().catch((error) => {
        const trouble = (existsSync(log) ? readFileSync(log, 'utf8') : '').match(/.*\[(ERROR|WARN)].*/g) ?? [];
        process.stderr.write(`Claude Code said:\n${stderr}${trouble.slice(-20).join('\n')}\n`);
        throw error;
      });
      expect(code, stderr).toBe(0);
      return stdout
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line));
    },
  };
}
