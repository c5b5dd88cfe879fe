/** The done work that a tree must hold before an item may go on in it. */

import { existsSync } from 'node:fs';
import { sourceOf } from '../../git/landing.ts';
import type { Landing, Unlanded } from '../../rules/gates/landed.ts';
import type { Absence, Snapshot } from '../../rules/model/change.ts';
import type { Item } from '../../rules/model/item.ts';
import { waivedGates } from '../../rules/model/state.ts';
import type { KeptChange } from '../../store/history/changes.ts';
import { changesOf, finishesAfter, finishesUnder } from '../../store/history/changes.ts';
import { waitsOf } from '../../store/items/dependencies.ts';
import { itemById, itemsAnywhere } from '../../store/items/items.ts';
import { HIDDEN, isInReach } from '../../store/sql/reach.ts';
import type { Tx } from '../call/call.ts';
import { mergedBranchOf } from './merged-branch.ts';
import { absencesIn, askGit, filesOf, hasCommit, orFailure, snapshotOf } from './sight.ts';

const NAMED = 50;
const LATER_FINISHES = 500;

/** The items whose done work is needed: an item's blockers when it leaves the queue, and the item itself once it is worked. */
export async function neededBy(tx: Tx, item: Item, ancestors: Item[], entering: boolean): Promise<Item[]> {
  const waits =
    item.role === 'queue'
      ? await waitsOf(
          tx.db,
          'blocked',
          [item, ...ancestors].map(({ id }) => id),
        )
      : [];
  const blockers = await itemsAnywhere(
    tx.db,
    waits.map(({ blocker }) => blocker),
  );
  return [...blockers.filter(({ outcome }) => outcome === 'done'), ...(item.children && !entering ? [item] : [])];
}

export async function finishesIn(tx: Tx, tops: Item[]): Promise<KeptChange[]> {
  const found = new Map<string, KeptChange>();
  for (const top of tops)
    for (const kept of await finishesUnder(tx.db, top, true)) found.set(`${kept.itemId} ${kept.purpose}`, kept);
  return [...found.values()];
}

/** Why `here` lacks each of these finishes; undefined where it has it. */
export async function absencesOf(tx: Tx, here: Snapshot, finishes: KeptChange[]): Promise<(Absence | undefined)[]> {
  const changes = finishes.flatMap(({ change }) => change ?? []);
  let found = await absencesIn(tx, here, changes);
  if (found.some(Boolean)) {
    // Work on other items may have rewritten it since.
    const later = await finishesAfter(
      tx.db,
      Math.min(...changes.filter((_, at) => found[at]).map(({ at }) => at)),
      LATER_FINISHES,
    );
    found = await absencesIn(
      tx,
      here,
      changes,
      later.flatMap(({ change }) => change ?? []),
    );
  }
  const byChange = new Map(changes.map((change, at) => [change, found[at]]));
  const all: (Absence | undefined)[] = [];
  for (const { change, commitId, workdir } of finishes) {
    if (change) all.push(byChange.get(change));
    else if (commitId) all.push((await hasCommit(tx, here, commitId)) ? undefined : 'unmerged');
    else all.push(workdir && workdir !== here.workdir ? 'unclear' : undefined);
  }
  return all;
}

/** A person has excused it, for this item or for all, since it finished. */
async function isWaived({ db }: Tx, item: Item, done: Item, { at }: KeptChange): Promise<boolean> {
  for (const owner of [item, done].filter((one) => waivedGates(one).includes('landed'))) {
    const kept = await changesOf(db, owner.id);
    if (kept.some((one) => one.purpose === `waiver:landed:${done.id}` && one.at >= at)) return true;
  }
  return false;
}

type Lead = Pick<Unlanded, 'why' | 'branch' | 'source'>;

/** Where a change that `workdir` lacks is to be had now, which may not be where it was left. */
async function leadTo(tx: Tx, workdir: string, { change, commitId }: KeptChange, absence: Absence): Promise<Lead> {
  const left = { why: absence, branch: change?.branch, source: commitId ?? undefined };
  if (!change || absence === 'unclear') return left;
  const lead = await orFailure(async (): Promise<Lead> => {
    const here = await snapshotOf(tx, workdir);
    const isThere = absence === 'uncommitted' && existsSync(change.workdir);
    const there = isThere ? await snapshotOf(tx, change.workdir) : undefined;
    const why = (there && (await absencesIn(tx, there, [change]))[0]) ?? absence;
    const source =
      here && (await askGit(tx, ['source', filesOf(here), change, why], () => sourceOf(here, change, why)));
    return { why, branch: there && why === 'uncommitted' ? there.branch : change.branch, source };
  });
  return 'failure' in lead ? left : lead;
}

export async function landingIn(
  tx: Tx,
  item: Item,
  workdir: string,
  finishes: KeptChange[],
): Promise<Landing | undefined> {
  if (!finishes.some(({ change, commitId, workdir: there }) => (change ? change.files.length : commitId || there)))
    return undefined;
  const answer = await orFailure(async () => {
    const here = await snapshotOf(tx, workdir);
    return here ? absencesOf(tx, here, finishes) : [];
  });
  const found =
    'failure' in answer
      ? finishes.map((kept) =>
          kept.change?.files.length || kept.workdir !== workdir ? ('unclear' as const) : undefined,
        )
      : answer;
  const unlanded = new Map<string, Unlanded>();
  for (const [at, kept] of finishes.entries()) {
    const why = found[at];
    if (!why || unlanded.size === NAMED) continue;
    const done = await itemById(tx.db, kept.itemId);
    if (await isWaived(tx, item, done, kept)) continue;
    const seen = isInReach(tx.db, done) ? { itemId: done.id, title: done.title } : { itemId: HIDDEN, title: HIDDEN };
    const branch = await mergedBranchOf(tx.db, done);
    const left = branch && kept.change ? { ...kept, change: { ...kept.change, branch } } : kept;
    unlanded.set(done.id, {
      ...seen,
      ...(await leadTo(tx, workdir, left, why)),
      workdir: kept.workdir,
      commit: kept.commitId ?? kept.change?.head,
      gone: !existsSync(kept.workdir),
    });
  }
  return {
    workdir,
    unlanded: [...unlanded.values()],
    failure: 'failure' in answer ? answer.failure.message : undefined,
  };
}
