import { delimiter, dirname } from 'node:path';
import { gitEnvironment } from '../../../git/run-git.ts';
import { launcherPath } from '../../../project/installation.ts';
import { isPostgres } from '../../../project/postgres-url.ts';
import type { Location } from '../../../project/types.ts';
import { shellWord } from '../../../rules/text/printable.ts';
import { writeOwnFile } from './own-files.ts';

/** They would lead an agent, or our server in it, to the person's checkout. */
const PLACES =
  /^(TASKORCH_ROOT|AGENT_CONFIG_DIR|CLAUDE_PROJECT_DIR|GEMINI_PROJECT_DIR|GEMINI_CWD|WORKSPACE_FOLDER_PATHS|INIT_CWD|OLDPWD|GIT_CONFIG_PARAMETERS)$/;

/** A host that started the runner sets these, and with them an agent would take itself for part of that conversation. */
const SESSIONS =
  /^(CLAUDECODE|CLAUDE_(PLUGIN_\w+|ENV_FILE|PID)|CLAUDE_CODE_(ENTRYPOINT|SSE_PORT|SESSION_ID|CHILD_SESSION|TASK_LIST_ID)|CODEX_(THREAD_ID|SESSION_ID)|GEMINI_(CLI|SESSION_ID|CLI_NESTED_SESSION|CLI_IN_SHELL|CLI_ACTIVE_APPROVAL_MODE|CLI_IDE_\w+)|OPENCODE(_PID)?|CURSOR_AGENT)$/;

/** A folder whose `taskorch` is this very one. A plugin's install puts none on the PATH. */
function commandFolder(): string {
  const words = [process.execPath, launcherPath];
  const script = writeOwnFile('taskorch', `#!/bin/sh\nexec ${words.map(shellWord).join(' ')} "$@"\n`);
  if (process.platform !== 'win32') return dirname(script);
  const forCmd = writeOwnFile('taskorch.cmd', `@${words.map((word) => `"${word}"`).join(' ')} %*\r\n`);
  return [forCmd, script].map(dirname).join(delimiter);
}

/** The person's own environment, with which an agent in `workdir` reaches the same store, config and trust. */
export function agentEnvironment(location: Location, workdir: string): NodeJS.ProcessEnv {
  const kept = Object.entries(gitEnvironment()).filter(([name]) => !PLACES.test(name) && !SESSIONS.test(name));
  const env = Object.fromEntries(kept);
  // A relative path would name another file there.
  if (env.TASKORCH_DB && !isPostgres(location.store)) env.TASKORCH_DB = location.store;
  // Windows spells it as it likes.
  const path = Object.keys(env).find((name) => name.toUpperCase() === 'PATH') ?? 'PATH';
  env[path] = [commandFolder(), env[path], dirname(process.execPath)].filter(Boolean).join(delimiter);
  return { ...env, PWD: workdir };
}
