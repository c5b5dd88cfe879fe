/**
 * Gemini CLI takes a server and hooks only from the project's settings, the user's, or a file that root owns. The
 * first would be committed, and the second is not ours to change. So it gets a home in which the user's settings have
 * ours added, and all else is a link to what the user has.
 */

import { existsSync, readdirSync, symlinkSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { quietly } from '../../../../checks/log.ts';
import { CALL_SECONDS, SERVER } from '../../../clients/catalog.ts';
import { draftHooks } from '../../../clients/host-hooks.ts';
import { putJson } from '../../../clients/merge-json.ts';
import { openSettings } from '../../../clients/settings-file.ts';
import type { Job } from './agent.ts';
import { SERVER_WORDS } from './launch.ts';

const SETTINGS = 'settings.json';
/** In GitHub Actions, Gemini CLI withholds every variable that an entry does not name. */
const NEEDED = /^(TASKORCH_(?!AGENT_)\w+|XDG_STATE_HOME)$/;

export const userFolder = ({ env }: Job): string => join(env.GEMINI_CLI_HOME || homedir(), '.gemini');

function settingsText(job: Job): string {
  const [command, ...args] = SERVER_WORDS;
  const names = Object.keys(job.env).filter((name) => NEEDED.test(name));
  const env = Object.fromEntries(names.sort().map((name) => [name, `$${name}`]));
  const settings = openSettings(join(userFolder(job), SETTINGS));
  const entry = { command, args, env, timeout: CALL_SECONDS * 1000 };
  const text = putJson(settings, 'commented', ['mcpServers', SERVER], entry) ?? settings.text;
  // They are the very hooks that `init` writes, so Gemini CLI runs each once where the project has them too.
  return draftHooks('gemini', job.workdir, { settings, text }, {})[0]?.text ?? text;
}

export function geminiHome(job: Job): { home: string; prepare(): void } {
  const [theirs, ours] = [userFolder(job), dirname(job.file(`.gemini/${SETTINGS}`, settingsText(job)))];
  const prepare = (): void => {
    const names = existsSync(theirs) ? readdirSync(theirs) : [];
    for (const name of names.filter((name) => !existsSync(join(ours, name)))) {
      quietly(() => symlinkSync(join(theirs, name), join(ours, name)));
    }
  };
  return { home: dirname(ours), prepare };
}
