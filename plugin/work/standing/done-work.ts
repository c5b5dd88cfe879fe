/** Where done work is: only on its branch, or in the default branch too. */

import { stillUncommitted } from '../../git/default-branch.ts';
import { defaultBranchTip } from '../../git/landing.ts';
import type { Absence, Snapshot } from '../../rules/model/change.ts';
import type { Item } from '../../rules/model/item.ts';
import { ancestorIds } from '../../rules/model/item.ts';
import { bindsAny } from '../../rules/policy/binding.ts';
import type { KeptChange } from '../../store/history/changes.ts';
import { changesOf, finishesAfter, finishesUnder, isFinish } from '../../store/history/changes.ts';
import { itemsById } from '../../store/items/items.ts';
import type { Tx } from '../call/call.ts';
import { absencesOf } from '../changes/landing.ts';
import { mergedBranchOf } from '../changes/merged-branch.ts';
import { askGit, asMeasuredNow, orFailure } from '../changes/sight.ts';

/** How many finishes a view asks git about. */
export const LATEST = 100;

export interface Place {
  branch?: string;
  workdir: string;
  defaultBranch?: string;
  inDefaultBranch: boolean;
  uncommitted?: boolean;
}

export function placeWords({ branch, workdir, defaultBranch, inDefaultBranch, uncommitted }: Place): string {
  if (inDefaultBranch) return `in ${defaultBranch}`;
  if (uncommitted) return `not committed in ${workdir}`;
  return branch && branch !== defaultBranch ? `on branch ${branch}` : `not found in ${defaultBranch}`;
}

/** Each of `finishes` has a change. */
async function absencesFrom(tx: Tx, tip: Snapshot, finishes: KeptChange[]): Promise<(Absence | undefined)[]> {
  const changes = finishes.flatMap(({ change }) => change ?? []);
  const plain = await askGit(tx, ['uncommitted', tip, changes], async () =>
    stillUncommitted(tip, await asMeasuredNow(changes, tip)),
  );
  const rest = finishes.filter((_, at) => !plain[at]);
  const found = await absencesOf(tx, tip, rest);
  return finishes.map((finish, at) => (plain[at] ? 'uncommitted' : found[rest.indexOf(finish)]));
}

/** By item. Where git can't say, or an item changed no file, there is no entry. */
async function placesOf(tx: Tx, all: KeptChange[]): Promise<Map<string, Place>> {
  const places = new Map<string, Place>();
  const finishes = all.filter(({ change }) => change?.files.length);
  const { root, git } = tx.call.workspace.location;
  if (finishes.length === 0 || !git) return places;
  await orFailure(async () => {
    const tip = await askGit(tx, ['default branch'], () => defaultBranchTip(root));
    const absences = tip ? await absencesFrom(tx, tip, finishes) : finishes.map(() => 'uncommitted');
    const merged = new Map<string, string | undefined>();
    const ids = finishes.map(({ itemId }) => itemId);
    for (const item of await itemsById(tx.db, ids)) merged.set(item.id, await mergedBranchOf(tx.db, item));
    for (const [at, { itemId, workdir, change }] of finishes.entries()) {
      const why = absences[at];
      if (!why && places.has(itemId)) continue;
      const uncommitted = why === 'uncommitted' || why === 'stashed' || undefined;
      places.set(itemId, {
        branch: merged.get(itemId) ?? change?.branch,
        workdir,
        defaultBranch: tip?.branch,
        inDefaultBranch: !why,
        uncommitted,
      });
    }
  });
  return places;
}

export async function placeOf(tx: Tx, item: Item): Promise<Place | undefined> {
  if (item.outcome !== 'done' || !bindsAny(tx.config)) return undefined;
  return (await placesOf(tx, (await changesOf(tx.db, item.id)).filter(isFinish))).get(item.id);
}

/** Of the latest finishes in and under `top`, those that the default branch lacks. A done parent stands for its tasks. */
export async function outsideDefaultBranch(tx: Tx, top?: Item, most = LATEST): Promise<{ item: Item; place: Place }[]> {
  const latest = top
    ? (await finishesUnder(tx.db, top, true)).slice(-most).reverse()
    : await finishesAfter(tx.db, 0, most);
  const places = await placesOf(tx, latest);
  const ids = [...places].flatMap(([id, { inDefaultBranch }]) => (inDefaultBranch ? [] : id));
  const done = (await itemsById(tx.db, ids)).filter(
    ({ outcome, deletedAt }) => outcome === 'done' && deletedAt === null,
  );
  const listed = new Set(done.map(({ id }) => id));
  return done.flatMap((item) => {
    const place = places.get(item.id);
    return place && !ancestorIds(item).some((id) => listed.has(id)) ? { item, place } : [];
  });
}
