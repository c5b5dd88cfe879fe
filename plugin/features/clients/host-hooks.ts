/** Registers our hooks with a host. `ways-in/hooks/hosts/` translates what then passes between the two. */

import { join } from 'node:path';
import type { Host } from './catalog.ts';
import { appendJson, readJsonList } from './merge-json.ts';
import { opencodePlugin, PLUGIN_MARK } from './opencode-plugin.ts';
import { type Draft, openSettings, unusable } from './settings-file.ts';
import { startLine } from './starter.ts';

const WRITING =
  'task.orchestrator_+(manage_.*|create_work_tree|complete_tree|advance_item|claim_item|run_checks|autopilot)$';
const CASCADING = 'task.orchestrator_+(advance_item|complete_tree|manage_items|create_work_tree|autopilot)$';
const EDITING = { codex: '^(Bash|apply_patch)$', gemini: '^(run_shell_command|write_file|replace)$' };

/** For the hooks that run checks, each of which has its own limit. */
const HOUR = 3600;

const HOOKS = [
  { name: 'session-start', codex: 'SessionStart', gemini: 'SessionStart' },
  { name: 'stamp-origin', codex: 'PreToolUse', gemini: 'BeforeTool', tools: `^mcp_+${WRITING}` },
  { name: 'guard', codex: 'PreToolUse', gemini: 'BeforeTool', tools: EDITING },
  { name: 'after-transition', codex: 'PostToolUse', gemini: 'AfterTool', tools: `^mcp_+${CASCADING}`, seconds: HOUR },
  { name: 'plan-edit', codex: 'PostToolUse', gemini: 'AfterTool', tools: EDITING, seconds: HOUR },
  { name: 'stop-gate', codex: 'Stop', gemini: 'AfterAgent', seconds: HOUR },
];

/** A hook that is there already stays as it is, with whatever the user has changed in it. */
function withHooks({ settings, text }: Draft, host: 'codex' | 'gemini', env: Record<string, string>): Draft {
  const [syntax, unit] = host === 'codex' ? (['json', 1] as const) : (['commented', 1000] as const);
  for (const { name, tools, seconds, [host]: event } of HOOKS) {
    const path = ['hooks', event];
    // From the text as it is on disk, so that a fault is told with the right line.
    if (JSON.stringify(readJsonList(settings, syntax, path)).includes(`hook ${host}:${name}`)) continue;
    const hook = {
      // Gemini CLI shows a hook by its name, or else by its whole command.
      name: host === 'gemini' ? `taskorch-${name}` : undefined,
      type: 'command',
      command: startLine(env, 'hook', `${host}:${name}`),
      timeout: seconds && seconds * unit,
    };
    text = appendJson({ ...settings, text }, syntax, path, {
      matcher: typeof tools === 'object' ? tools[host] : tools,
      hooks: [hook],
    });
  }
  return { settings, text };
}

export const opencodeHooksFile = (root: string): string => join(root, '.opencode', 'plugins', 'task-orchestrator.js');

export const opencodeHooks = (env: Record<string, string>): string =>
  opencodePlugin({ env, writing: `^${WRITING}`, cascading: `^${CASCADING}` });

/** The server's settings and the hooks, which for Gemini CLI are one file. */
export function draftHooks(host: Host, root: string, server: Draft, env: Record<string, string>): Draft[] {
  if (host === 'gemini') return [withHooks(server, host, env)];
  if (host === 'codex') {
    const settings = openSettings(join(root, '.codex', 'hooks.json'));
    return [server, withHooks({ settings, text: settings.text }, host, env)];
  }
  const settings = openSettings(opencodeHooksFile(root));
  if (settings.text && !settings.text.startsWith(PLUGIN_MARK)) {
    throw unusable(settings.file, 'this plugin was not written by taskorch', 'Rename it');
  }
  return [server, { settings, text: opencodeHooks(env).replaceAll('\n', settings.eol) }];
}
