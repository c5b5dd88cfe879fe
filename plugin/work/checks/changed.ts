import { changedFiles, headCommit } from '../../git/changes.ts';
import type { Item } from '../../rules/model/item.ts';

/** Whether a checkout differs from the commit that a task started on; undefined if unknown. It may run git. */
export async function changedSinceStart({ children, state }: Item, workdir: string): Promise<boolean | undefined> {
  const head = children === 0 && state.startCommit && headCommit(workdir);
  if (!head) return undefined;
  if (head !== state.startCommit) return true;
  const files = await changedFiles(workdir);
  return files && files.length > 0;
}
