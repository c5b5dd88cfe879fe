import { resolve } from 'node:path';
import { checkoutOf } from '../../project/locate.ts';
import type { Item } from '../../rules/model/item.ts';
import { workdirOf } from '../../rules/model/state.ts';
import { invalid } from '../../rules/text/fault.ts';
import type { Call } from '../call/call.ts';
import { isAttested } from './attested.ts';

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

/** Where an item's checks run: where it entered work, unless it is a parent or that worktree is gone. */
export function checkoutFor(call: Call, item: Item, workdir?: string): string {
  const entered = item.children === 0 && workdirOf(item);
  return (entered && checkoutOf(call.workspace.location, entered)) || callersCheckout(call, workdir);
}
