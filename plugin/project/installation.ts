import { existsSync, realpathSync } from 'node:fs';
import path from 'node:path';
import { goTo, shellWord } from '../rules/text/printable.ts';
import { hasConfig } from './marker.ts';
import type { Location } from './types.ts';

const here = import.meta.dirname;

/** The folder of taskorch's own package.json. This code runs from `dist/`, or under test from `plugin/project/`. */
export const packageRoot: string = path.resolve(here, path.basename(here) === 'dist' ? '..' : '../..');

export const launcherPath: string = path.join(packageRoot, 'plugin', 'launcher.cjs');

function isOnPath(): boolean {
  const found = (process.env.PATH ?? '')
    .split(path.delimiter)
    // npx and npm scripts add such folders for one command only.
    .filter((folder) => path.isAbsolute(folder) && path.basename(folder) !== '.bin')
    .map((folder) => path.join(folder, 'taskorch'))
    .find((file) => existsSync(file));
  return found !== undefined && realpathSync.native(found) === launcherPath;
}

/** How every printed command starts. A plugin install puts nothing on the PATH, which may also lead to another version. */
export const TASKORCH: string = isOnPath() ? 'taskorch' : `node ${shellWord(launcherPath)}`;

/** The command is shown to the agent, so a database password is left for the person's PGPASSWORD or .pgpass. */
export const withoutPassword = (store: string): string =>
  store.replace(/^(postgres(?:ql)?:\/\/[^:/]*):.*@/is, '$1@').replace(/(?<=[?&])\w*password=[^&]*&?/gi, '');

/** A command that runs as it stands, from any folder, for a person who has no `taskorch` on their PATH. */
export function commandLine(location: Location, ...args: string[]): string {
  // Of Windows' shells only Git Bash reads `NAME=value command`, and a folder with a config is found without it.
  const isFound = process.platform === 'win32' && hasConfig(location.root);
  // The resolved values, since a relative one would mean something else after the `cd`.
  const settings = [
    ...((process.env.TASKORCH_ROOT || process.env.AGENT_CONFIG_DIR) && !isFound
      ? [`TASKORCH_ROOT=${shellWord(location.root)}`]
      : []),
    ...(process.env.TASKORCH_DB ? [`TASKORCH_DB=${shellWord(withoutPassword(location.store))}`] : []),
  ];
  const command = ['node', launcherPath, ...args].map(shellWord);
  return [goTo(location.root), '&&', ...settings, ...command].join(' ');
}
