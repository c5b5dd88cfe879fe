/** How a run's scope stands at its end. It is read from the store and from git, and not from what the runner recalls. */

import { checkoutOf, treeOf } from '../../git/repository.ts';
import { holds, tipOf } from '../../git/worktrees/branches.ts';
import type { Item } from '../../rules/model/item.ts';
import type { Leftover } from '../../rules/model/run.ts';
import { deferredTo, runHoldOf, waivedGates } from '../../rules/model/state.ts';
import { mustLand } from '../../rules/policy/policy.ts';
import { entries } from '../../store/history/history.ts';
import type { Tx } from '../../work/call/call.ts';
import { absencesOf, finishesIn } from '../../work/changes/landing.ts';
import { viewOf, whyBlocked } from './schedule.ts';
import { ALL, counts } from './sitting/scope.ts';
import type { Sitting } from './sitting/sitting.ts';
import { standingOf } from './sitting/standing.ts';

export type Named = Pick<Leftover, 'itemId' | 'title'> & { isParent?: boolean };

export interface Outcome {
  done: Named[];
  blocked: Leftover[];
  waiting: Leftover[];
  remaining: Named[];
}

/** Of the items that were done before this sitting, those whose work the run's branch lacks. */
async function offBranch(tx: Tx, { location: { root }, record }: Sitting, earlier: Item[]): Promise<Set<string>> {
  const { branch, base } = record;
  const head = (await tipOf(root, branch)) ?? base;
  const unsure = new Map<string, Item>();
  const off = new Set<string>();
  for (const item of earlier.filter((one) => !waivedGates(one).includes('landed'))) {
    const steps = (await entries(tx.db, { itemId: item.id, kind: 'run' }, 3)).map(({ detail }) => detail);
    const merged = steps.find((step) => step.step === 'merged');
    const isDirect = merged?.step === 'merged' && merged.branch === branch;
    if (isDirect && (await holds(root, branch, merged.commit))) continue;
    if (isDirect) off.add(item.id);
    if (isDirect || mustLand(tx.config, item)) unsure.set(item.id, item);
  }
  // A squash or a rebase keeps the change and not the commit.
  const finishes = (await finishesIn(tx, [...unsure.values()])).filter(
    ({ itemId, change }) => unsure.has(itemId) && change,
  );
  if (finishes.length === 0) return off;
  const tip = { workdir: root, tree: await treeOf(checkoutOf(root), head), head, branch, committed: true, at: 0 };
  const absences = await absencesOf(tx, tip, finishes);
  for (const { itemId } of finishes) off.delete(itemId);
  for (const [at, { itemId }] of finishes.entries()) if (absences[at] && !unsure.get(itemId)?.children) off.add(itemId);
  return off;
}

export async function outcomeOf(tx: Tx, sitting: Sitting): Promise<Outcome> {
  const { record, left, finished, location } = sitting;
  const view = await viewOf(tx, sitting);
  const items = [...view.inScope.values()].filter((item) => counts(tx, item));
  const isDone = (item: Item): boolean => item.outcome === 'done' && !deferredTo(item);
  const off = await offBranch(
    tx,
    sitting,
    items.filter((item) => isDone(item) && !finished.has(item.id)),
  );
  const outcome: Outcome = { done: [], blocked: [], waiting: [], remaining: [] };
  const leftover = async (item: Item, { why, fix }: Pick<Leftover, 'why' | 'fix'>): Promise<Leftover> => {
    const kept = runHoldOf(item)?.branch;
    return { itemId: item.id, title: item.title, why, fix, branch: kept && (await tipOf(location.root, kept)) && kept };
  };
  for (const item of items) {
    const { id, title } = item;
    const named = { itemId: id, title, isParent: item.children > 0 };
    if (off.has(id)) {
      const why = `It is done, but ${record.branch} lacks its work. Merge that in, reopen it, or say that it is not needed.`;
      outcome.waiting.push(await leftover(item, { why, fix: ['waive', id, 'landed', '--reason', 'WHY'] }));
    } else if (isDone(item)) outcome.done.push(named);
    else if (item.role === 'blocked') outcome.blocked.push(await leftover(item, await whyBlocked(tx, item)));
    else if (item.outcome !== 'cancelled' || left.has(id) || id === record.scope) {
      const standing = left.get(id) ?? (item.role === 'terminal' ? undefined : await standingOf(tx, view, item));
      if (standing && 'why' in standing) outcome.waiting.push(await leftover(item, standing));
      else outcome.remaining.push(named);
    }
  }
  if (record.scope !== ALL && !view.inScope.has(record.scope))
    outcome.remaining.push({ itemId: record.scope, title: '(deleted)' });
  return outcome;
}

export const isComplete = ({ blocked, waiting, remaining }: Outcome): boolean =>
  blocked.length + waiting.length + remaining.length === 0;
