import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';

/** Where taskorch keeps files that must lie outside every repository. */
export function dataFolder(env = process.env): string {
  const named = env.XDG_DATA_HOME;
  return join(
    named && isAbsolute(named) ? named : join((env !== process.env && env.HOME) || homedir(), '.local', 'share'),
    'taskorch',
  );
}

/** Where the runs that are started with this environment keep their worktrees. */
export const worktreesFolder = (env = process.env): string => join(dataFolder(env), 'worktrees');
