import { changedFiles, headCommit } from '../../git/changes.ts';
import type { Item } from '../../rules/model/item.ts';
import { startCommitOf } from '../../rules/model/state.ts';

/** Whether a checkout differs from the commit that a task started on; undefined if unknown. It may run git. */
export async function changedSinceStart(item: Item, workdir: string): Promise<boolean | undefined> {
  const head = item.children === 0 && startCommitOf(item) && headCommit(workdir);
  if (!head) return undefined;
  if (head !== startCommitOf(item)) return true;
  const files = await changedFiles(workdir);
  return files && files.length > 0;
}
