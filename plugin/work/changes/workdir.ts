import { existsSync } from 'node:fs';
import { hostname } from 'node:os';
import { join, relative, resolve } from 'node:path';
import { findCheckout, mainTop, realFolder } from '../../project/checkout.ts';
import { checkoutOf } from '../../project/locate.ts';
import type { Item } from '../../rules/model/item.ts';
import { createdIn, mainCheckoutOn, workdirOf } from '../../rules/model/state.ts';
import { isParent } from '../../rules/policy/policy.ts';
import { invalid } from '../../rules/text/fault.ts';
import type { Call } from '../call/call.ts';

export const isAttested = ({ caller }: Pick<Call, 'caller'>): boolean =>
  Boolean(caller.attested) || process.env.TASKORCH_ATTESTED === '1';

/** The checkout that a call comes from. A `workdir` must be one; a shell that has wandered off is no error. */
export function callersCheckout({ workspace, caller }: Call, workdir?: string): string {
  const { location } = workspace;
  // The caller's files are on another machine.
  if (isAttested({ caller })) return location.root;
  if (workdir === undefined) return (caller.cwd && checkoutOf(location, caller.cwd)) || location.root;
  const checkout = checkoutOf(location, resolve(location.root, workdir));
  if (checkout) return checkout;
  throw invalid(
    `workdir ${workdir} is not a worktree of this project's repository. Leave it out to use ${location.root}.`,
  );
}

export function isLinked(folder: string): boolean {
  const checkout = findCheckout(folder);
  return checkout !== undefined && checkout.gitDir !== checkout.commonDir;
}

/** Until a rebase ends, the folder lacks the commits that are still to be replayed. */
export function isRebasing(folder: string): boolean {
  const checkout = findCheckout(folder);
  const marks = ['rebase-merge', 'rebase-apply/rebasing'];
  return checkout !== undefined && marks.some((mark) => existsSync(join(checkout.gitDir, mark)));
}

/** The project's folder in the main checkout. A bare repository has none, and this process's own stands in. */
export function mainCheckout({ workspace: { location } }: Call): string {
  const top = location.git && mainTop(location.git.commonDir);
  return (top && location.git && realFolder(join(top, relative(location.git.top, location.root)))) || location.root;
}

/** An item's own folder, and whether that still exists. A parent has one from its creation, a task once it is worked on. */
export function ownFolder(call: Call, item: Item): { workdir: string; exists: boolean } | undefined {
  const workdir = workdirOf(item) ?? (isParent(item) ? (createdIn(item) ?? mainCheckout(call)) : undefined);
  if (workdir === undefined) return undefined;
  if (checkoutOf(call.workspace.location, workdir) === workdir) return { workdir, exists: true };
  // A folder that is still there is another clone, from which the item was imported.
  const wasRenamed = mainCheckoutOn(item) === hostname() && !existsSync(workdir);
  return wasRenamed ? { workdir: mainCheckout(call), exists: true } : { workdir, exists: false };
}
