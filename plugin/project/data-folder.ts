import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';

/** Where taskorch keeps files that must lie outside every repository. */
export function dataFolder(): string {
  const named = process.env.XDG_DATA_HOME;
  return join(named && isAbsolute(named) ? named : join(homedir(), '.local', 'share'), 'taskorch');
}
