/**
 * How a host starts taskorch. The project's files name only a script in the home folder, so they suit every machine.
 * That script knows what a desktop's bare environment does not: where Node, taskorch and the record of trust are.
 */

import { homedir } from 'node:os';
import { dirname, isAbsolute, join } from 'node:path';
import { launcherPath } from '../../project/installation.ts';
import { shellWord } from '../../rules/text/printable.ts';
import { type Draft, openSettings } from './settings-file.ts';

const IN_HOME = '.local/share/taskorch/taskorch';

/** Windows has no `sh`, so there the project's files hold this machine's paths. */
export const hasStarter = process.platform !== 'win32';

/** What an agent types for `taskorch`. */
export const TYPED = hasStarter ? `~/${IN_HOME}` : `node "${launcherPath.replaceAll('\\', '/')}"`;

/** With no `$`, which Gemini CLI would expand itself. A teammate who has not run `init` needs `taskorch` on the PATH. */
const script = (words: string): string => `test -x ${TYPED} && exec ${TYPED} ${words}; exec taskorch ${words}`;

/** A program and its arguments. */
export const startWords = (...args: string[]): string[] =>
  hasStarter ? ['sh', '-c', script(args.join(' '))] : [process.execPath, launcherPath, ...args];

/** The same as one line for the user's shell, whichever that is. */
export function startLine(env: Record<string, string>, ...args: string[]): string {
  if (!hasStarter) return [TYPED, ...args].join(' ');
  const settings = Object.entries(env).map(([name, value]) => `${name}=${value}`);
  return [...(settings.length ? ['env', ...settings] : []), ...startWords(...args)].map(shellWord).join(' ');
}

export function draftStarter(): Draft[] {
  if (!hasStarter) return [];
  const state = process.env.XDG_STATE_HOME;
  const lines = [
    '#!/bin/sh',
    '# Written by `taskorch init --client`. Codex, Gemini CLI and opencode start taskorch through this file.',
    `node=${shellWord(process.execPath)}`,
    `launcher=${shellWord(launcherPath)}`,
    "# The project's checks may need Node too.",
    `export PATH="$PATH":${shellWord(dirname(process.execPath))}`,
    ...(state && isAbsolute(state) ? [`[ -n "$XDG_STATE_HOME" ] || export XDG_STATE_HOME=${shellWord(state)}`] : []),
    '[ -x "$node" ] || node=node',
    '[ -f "$launcher" ] && exec "$node" "$launcher" "$@"',
    'other=$(command -v taskorch) && ! [ "$other" -ef "$0" ] && exec "$other" "$@"',
    `printf 'taskorch is no longer at %s. Install it, and run its "init --client" again.\\n' "$launcher" >&2`,
    'exit 1',
  ];
  return [{ settings: openSettings(join(homedir(), IN_HOME), 0o755), text: `${lines.join('\n')}\n` }];
}
