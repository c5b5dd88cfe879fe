/** An item's turn in a sitting, and what is left of it afterwards. */

import { dropBranch } from '../../../git/worktrees/branches.ts';
import { filesChanged, saveWork } from '../../../git/worktrees/save.ts';
import { removeWorktree } from '../../../git/worktrees/worktree.ts';
import { trace } from '../../../project/trace.ts';
import type { Item } from '../../../rules/model/item.ts';
import { holdForRun, runHoldOf } from '../../../rules/model/state.ts';
import { messageOf } from '../../../rules/text/fault.ts';
import { label } from '../../../rules/text/text.ts';
import { itemsAnywhere } from '../../../store/items/items.ts';
import { updateItem } from '../../../store/items/writes.ts';
import { giveUp } from '../../../work/claims/claims.ts';
import type { Sitting } from '../sitting/sitting.ts';
import { advanceCommand } from '../sitting/standing.ts';
import { lastMoveOf } from './give-up.ts';
import { type Ending, type Lane, Lost } from './lane.ts';
import { type Place, takeUp } from './take-up.ts';
import { takeThrough } from './way.ts';

/** Frees the claim. Work stays in its worktree and on its branch; what has none leaves neither behind. */
async function putDown(lane: Lane): Promise<void> {
  const { sitting, id, hold, worktree } = lane;
  const call = await lane.call();
  const [item] = await call.read(({ db }) => itemsAnywhere(db, [id]));
  const isMerged = sitting.finished.has(id);
  if (worktree && !isMerged) await saveWork(worktree);
  // A person is sent to the worktree of what waits for them, to look at it or to mend it.
  const isForPerson = item?.awaiting || item?.role === 'blocked';
  const isBare = isMerged || (worktree && !isForPerson && (await filesChanged(worktree, hold.fork)).length === 0);
  const isClosed = !item || item.role === 'terminal' || item.deletedAt !== null;
  const { kept } = isBare || isClosed ? await removeWorktree(sitting.location, id) : {};
  if (kept) sitting.warnOnce(kept);
  if (isBare) await dropBranch(sitting.location.root, hold.branch);
  if (isMerged) return;
  await call.write(async (tx) => {
    const [now] = await itemsAnywhere(tx.db, [id]);
    if (!now) return;
    if (now.claimedBy?.startsWith(lane.runner)) await giveUp(tx, now, now.claimedBy);
    const isUntouched = isBare && now.role === 'queue' && now.children === 0 && runHoldOf(now);
    if (isUntouched) await updateItem(tx.db, now, holdForRun(now, undefined));
  });
}

/** What a person closed is their business. An agent's cancel is no way to finish a plan. */
async function endingOfLoss(sitting: Sitting, { id }: Item, { message }: Lost, lane?: Lane): Promise<Ending> {
  return (await sitting.call()).read(async (tx) => {
    const [item] = await itemsAnywhere(tx.db, [id]);
    if (item && item.role !== 'terminal' && item.deletedAt === null) return { kind: 'waiting', why: message };
    const { by, summary = 'It gave no reason.' } = await lastMoveOf(tx, id);
    if (item?.outcome === 'cancelled' && lane && by?.startsWith(lane.runner)) {
      const fix = advanceCommand(id, 'reopen');
      return { kind: 'waiting', why: `Its agent cancelled it: ${summary}`, fix };
    }
    sitting.say('info', message, id);
    return { kind: 'later' };
  });
}

function fail(sitting: Sitting, item: Item, error: unknown): Ending {
  trace(String(error instanceof Error ? error.stack : error));
  if (!sitting.signal.aborted) sitting.close('error', `${label(item)}: ${messageOf(error)}`);
  return { kind: 'paused' };
}

/** It never rejects. `lanes` holds the item for as long as it is claimed. */
export async function takeTurn(sitting: Sitting, place: Place, lanes: Set<Lane>): Promise<Ending> {
  const { item } = place;
  const { record } = sitting;
  let lane: Lane | undefined;
  const ending = await (async () => {
    lane = await takeUp(sitting, place);
    lanes.add(lane);
    record.active.push(lane.activity);
    void sitting.publish();
    return takeThrough(lane);
  })()
    .catch((error: unknown) =>
      error instanceof Lost ? endingOfLoss(sitting, item, error, lane) : Promise.reject(error),
    )
    .catch((error: unknown) => fail(sitting, item, error));
  if (ending.kind === 'done') sitting.finished.add(item.id);
  if (ending.kind === 'waiting') {
    sitting.left.set(item.id, { itemId: item.id, title: item.title, why: ending.why, fix: ending.fix });
    sitting.say('waiting', ending.why, item.id);
  }
  if (lane) {
    lanes.delete(lane);
    await putDown(lane).catch((error: unknown) => fail(sitting, item, error));
  }
  record.active = record.active.filter(({ itemId }) => itemId !== item.id);
  return ending;
}
