/** Most agents only edit files, and then git needs no mending before the gates are asked. */

import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { openWorktree } from '../../../git/worktrees/worktree.ts';
import { checkoutAt, readGitFile } from '../../../project/checkout.ts';
import type { Lane } from './lane.ts';
import { markOnly } from './ticks.ts';

/** Differs once an agent has committed, switched, begun a merge or a rebase, or left a lock. */
export function gitStateOf({ worktree: { top, gitDir } }: Lane): string {
  try {
    const files = ['HEAD', 'logs/HEAD'].map((name) => readGitFile(join(gitDir, name)));
    return JSON.stringify([checkoutAt(top)?.gitDir, readdirSync(gitDir), files]);
  } catch {
    return '';
  }
}

export async function tidyAfterAgent(lane: Lane, stateBefore: string): Promise<void> {
  const { sitting, id: itemId, hold } = lane;
  // Whether the setup is due again is told from the manifests as they were last saved.
  const hasSetup = (await sitting.workspace.config()).config.worktreeSetup !== undefined;
  if (hasSetup || hold.conflicts || gitStateOf(lane) !== stateBefore)
    lane.worktree = await openWorktree(sitting.location, { itemId, branch: hold.branch, from: hold.fork });
  await markOnly(lane);
}
