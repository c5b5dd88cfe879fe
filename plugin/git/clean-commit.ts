import { join } from 'node:path';
import { type Checkout, findCheckout } from '../project/checkout.ts';
import { conflict, messageOf } from '../rules/text/fault.ts';
import { some } from '../rules/text/text.ts';
import { headCommit } from './changes.ts';
import { checkoutOf, treeDifference } from './repository.ts';
import { readWorkingTree, uncommittedIn, type WorkingTree } from './working-tree.ts';

/** For a command that can't go on without git's answer. */
export const requireWorkingTree = (checkout: Checkout): Promise<WorkingTree> =>
  readWorkingTree(checkout).catch((error: unknown) => {
    throw conflict(`Git can't read ${checkout.top}. Fix the cause and try again.\n${messageOf(error)}`);
  });

/** The commit that is checked out, provided that the files are exactly that commit's. */
export async function cleanCommit(workdir: string): Promise<string> {
  const checkout = findCheckout(workdir);
  const working = checkout && (await requireWorkingTree(checkout));
  if (!checkout || !working?.head) throw conflict(`${workdir} is not a git checkout with a commit. Run this in one.`);
  const changed = await uncommittedIn(checkout, working);
  if (changed.length)
    throw conflict(`The checkout differs from its commit: ${some(changed)}. Commit, remove or ignore those files.`);
  return working.head;
}

async function editedIn(folder: string): Promise<string[]> {
  const checkout = checkoutOf(folder);
  const { headTree, committable, dirtySubmodules } = await requireWorkingTree(checkout);
  const edited = (await treeDifference(checkout, headTree, committable)).flatMap(({ path, before }) =>
    before ? [path] : [],
  );
  for (const path of dirtySubmodules)
    for (const file of await editedIn(join(checkout.top, path))) edited.push(`${path}/${file}`);
  return edited;
}

/** How a check has left the commit behind, if it has. New files, such as reports, don't count. */
export async function driftFrom(commit: string, workdir: string): Promise<string | undefined> {
  if (headCommit(workdir) !== commit) return 'it checked out another commit';
  const changed = await editedIn(workdir);
  return changed.length ? `it changed ${some(changed)}` : undefined;
}
