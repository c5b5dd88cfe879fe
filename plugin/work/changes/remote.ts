/** Over HTTP, the server's folder speaks for an agent only where it can be shown to hold that agent's work. */

import type { Item } from '../../rules/model/item.ts';
import { isRemote } from '../../rules/model/state.ts';
import { finishesUnder, isSharedFolder } from '../../store/history/changes.ts';
import type { Call, Tx } from '../call/call.ts';
import { changeAt } from './change.ts';
import { hasCommit, orFailure } from './sight.ts';
import type { Whereabouts } from './whereabouts.ts';
import { GIT_FAILED } from './whereabouts.ts';
import { isLinked } from './workdir.ts';
export const isRemoteCaller = ({ caller }: Call): boolean => caller.grant !== undefined && !caller.person;

export const mayBeRemote = (call: Call, item: Item): boolean => isRemoteCaller(call) || isRemote(item);

/** By a commit that the folder has; else by a change that was made in it, and that can't be another item's. */
export async function isShownHere(
  tx: Tx,
  item: Item,
  where: Whereabouts,
  { commit, named }: { commit?: string; named?: string },
): Promise<boolean> {
  const { change, unbound } = await changeAt(tx, item, where);
  if (!change) return !unbound.startsWith(GIT_FAILED);
  if (commit) return (await orFailure(() => hasCommit(tx, change, commit))) === true;
  const below = item.children ? await finishesUnder(tx.db, item) : [];
  if (below.some((kept) => !kept.change && !kept.commitId)) return false;
  if (below.length) return true;
  return (
    change.files.length > 0 &&
    (named !== undefined || isLinked(where.workdir) || !(await isSharedFolder(tx.db, item, where.workdir)))
  );
}
