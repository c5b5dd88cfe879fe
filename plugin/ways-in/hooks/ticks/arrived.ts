/** A tick that a merge, pull or checkout brought came with its work, which would otherwise count as others'. */

import { baseWithout, changeSince } from '../../../git/change.ts';
import { arrivalsOf, filesBrought, localMerges, type Move } from '../../../git/ticks/arrivals.ts';
import { type Base, type Change, type FileChange, joined } from '../../../rules/model/change.ts';
import type { Item } from '../../../rules/model/item.ts';
import { matchLines } from '../../../rules/plans/match-lines.ts';
import { readPlan } from '../../../rules/plans/read-plan.ts';
import { itemById } from '../../../store/items/items.ts';
import { planOfItem, trackedPlans } from '../../../store/project/tracked-plans.ts';
import type { Tx } from '../../../work/call/call.ts';
import { askGit, filesOf } from '../../../work/changes/sight.ts';
import { decode, knownLines, pathIn } from '../../../work/plans/copy.ts';

async function moveWithTick(tx: Tx, item: Item, now: Change): Promise<Move | undefined> {
  const { workdir } = now;
  const rootId = await planOfItem(tx.db, item.id);
  const plan = (await trackedPlans(tx.db)).find((one) => one.rootId === rootId);
  const path = plan && pathIn(workdir, plan.path);
  if (!plan || !path) return undefined;
  const { createdAt } = await itemById(tx.db, plan.rootId);
  const arrivals = await askGit(tx, ['arrivals', path, filesOf(now)], () => arrivalsOf(workdir, path, createdAt));
  if (arrivals.length === 0) return undefined;
  const known = await knownLines(tx.db, plan.rootId);
  const isTicked = (bytes: Buffer): boolean =>
    [...matchLines(known, readPlan(decode(bytes).text, path)?.entries ?? []).lines].some(
      ([{ marks }, { itemId }]) => itemId === item.id && marks.length > 0 && marks.every(({ ticked }) => ticked),
    );
  return arrivals.find(({ before, after }) => isTicked(after) && !isTicked(before));
}

/** The base from which the item's change has what came with its tick, or for want of any work, what was merged for it. */
export async function withArrivedWork(tx: Tx, item: Item, base: Base, now: Change): Promise<Base> {
  const arrival = await moveWithTick(tx, item, now);
  return askGit(tx, ['arrived', arrival?.from, arrival?.to, base, filesOf(now)], async () => {
    const moves = arrival ? [arrival] : await localMerges(now.workdir, base);
    if (moves.length === 0) return base;
    const own = (await changeSince(base, now)).files;
    if (!arrival && own.length > 0) return base;
    const each: FileChange[][] = [];
    for (const move of moves) each.unshift(await filesBrought(now.workdir, move));
    const brought = joined(each);
    const first = new Map(own.map(({ path, before }) => [path, before]));
    const files = joined([brought, own]).map((file) =>
      // The item's own edit of a file may be the older one.
      brought.some(({ path, after }) => path === file.path && first.has(path) && first.get(path) !== after)
        ? { ...file, before: first.get(file.path) }
        : file,
    );
    return baseWithout({ ...now, files }, now);
  });
}
