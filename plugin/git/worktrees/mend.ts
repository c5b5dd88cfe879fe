/** Ends a step that was left under way in a worktree, by finishing it or by taking it back. */
import { join } from 'node:path';
import type { Checkout } from '../../project/checkout.ts';
import { leftOutOf, setLeftOut } from '../../project/left-out.ts';
import { conflict } from '../../rules/text/fault.ts';
import { requireWorkingTree } from '../clean-commit.ts';
import { fromRaw, toRaw } from '../raw-paths.ts';
import { differences, isSubmodule, putBack } from './files.ts';
import { clearLock, git } from './git.ts';
import { recordOf, remember, type WorktreeRecord } from './record.ts';

export const refOf = (branch: string): string => `refs/heads/${branch}`;

export const clearBranchLock = ({ commonDir }: Checkout, branch: string): Promise<void> =>
  clearLock(join(commonDir, `${refOf(branch)}.lock`));

export function requireRecord(checkout: Checkout): WorktreeRecord {
  const record = recordOf(checkout);
  if (!record) throw conflict(`The worktree ${checkout.top} was removed while it was in use. Start the run again.`);
  return record;
}

/** What a setup did to the files that git sees. */
export interface Leavings {
  /** New files. They stay, and are left out of the work. */
  added: string[];
  /** Tracked files. They are put back, so that the checks run on what will be committed. */
  changed: string[];
}

/** The work was saved before the setup began, so whatever differs now is the setup's. */
export async function endSetup(checkout: Checkout): Promise<Leavings> {
  const { saved } = requireRecord(checkout);
  const working = await requireWorkingTree(checkout);
  const back = await differences(checkout, working.committable, saved);
  const added = new Map<string, string | true>(working.nestedRepositories.map((folder) => [toRaw(folder), true]));
  for (const { path, before, after } of back) if (before && !after) added.set(path, isSubmodule(before) || before);
  const changed = back.filter(({ after }) => after);
  if (back.length) await putBack(checkout, saved, changed);
  if (added.size) setLeftOut(checkout, [...leftOutOf(checkout), ...added]);
  remember(checkout, { step: undefined });
  return { added: [...added.keys()].map(fromRaw), changed: changed.map(({ path }) => fromRaw(path)) };
}

export async function mend(checkout: Checkout): Promise<WorktreeRecord> {
  const { top, gitDir } = checkout;
  const { branch, saved, step } = requireRecord(checkout);
  await Promise.all([
    clearBranchLock(checkout, branch),
    ...['index.lock', 'HEAD.lock'].map((name) => clearLock(join(gitDir, name))),
  ]);
  if (step?.kind === 'setup') await endSetup(checkout);
  else if (step?.kind === 'follow') {
    const hasMoved = (await git(top, ['rev-parse', refOf(branch)])) === step.to;
    if (hasMoved) await putBack(checkout, step.to, await differences(checkout, step.from, step.to));
    remember(checkout, { step: undefined, ...(hasMoved && { saved: step.to }) });
  } else if (step) {
    await git(top, ['update-ref', refOf(branch), saved]);
    // What a commit's hooks did to the files stays.
    if (step.kind === 'catch-up') {
      const { committable } = await requireWorkingTree(checkout);
      await putBack(checkout, saved, await differences(checkout, committable, saved));
    }
    remember(checkout, { step: undefined });
  }
  return requireRecord(checkout);
}
