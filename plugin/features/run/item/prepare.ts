import { prepareWorktree } from '../sitting/setup.ts';
import type { Lane } from './lane.ts';

/** Sets the worktree up if it is new, or if what it depends on has changed. Returns why that failed. */
export async function prepare(lane: Lane): Promise<string | undefined> {
  const { signal } = lane.sitting;
  const { failure, warnings } = await prepareWorktree(await lane.call(), lane.worktree, signal);
  signal.throwIfAborted();
  for (const warning of warnings) lane.sitting.warnOnce(warning);
  return failure;
}
