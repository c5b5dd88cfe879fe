/** Under a `test-first` parent a task's checks wait for that parent. Until it passes, its done tasks are not verified. */

import type { Blocker } from '../../rules/gates/dependencies.ts';
import type { Item } from '../../rules/model/item.ts';
import { deferredTo, deferTo, oweChecks, owedChecks } from '../../rules/model/state.ts';
import type { Policy } from '../../rules/policy/policy.ts';
import { inheritanceOf, isParent, isTestFirst, policyFor } from '../../rules/policy/policy.ts';
import { statusLabelFor } from '../../rules/policy/route.ts';
import { deferredBlockers, waitsOf } from '../../store/items/dependencies.ts';
import { descendantsOf, itemById, itemsAnywhere } from '../../store/items/items.ts';
import { updateItem } from '../../store/items/writes.ts';
import { HIDDEN, isInReach } from '../../store/sql/reach.ts';
import type { Tx } from '../call/call.ts';
import { markLater } from '../plans/marks-due.ts';

const NOT_VERIFIED = 'not verified yet';

/** For an item that finishes: hands its checks on, and gives the parent that will verify it. */
export async function deferChecks({ db, config }: Tx, policy: Policy, ancestors: Item[]): Promise<string | undefined> {
  const at = ancestors.findLastIndex(isTestFirst);
  const parent = ancestors[at];
  if (!parent || policy.checks.length) return undefined;
  const names = policy.deferredChecks.map(({ name }) => name);
  const stored = await itemById(db, parent.id);
  await updateItem(db, stored, oweChecks(stored, names));
  return policyFor(config, stored, inheritanceOf(config, ancestors.slice(0, at))).checks.length ? parent.id : undefined;
}

export const labelIfDeferred = (parentId: string | undefined): string | undefined => parentId && NOT_VERIFIED;

/** For a parent that has passed. Returns the items outside it that waited only for that. */
export async function verifyTasks(tx: Tx, parent: Item): Promise<string[]> {
  const { db, config } = tx;
  const below =
    isParent(parent) && (isTestFirst(parent) || owedChecks(parent).length)
      ? await descendantsOf(db, parent, { deleted: true })
      : [];
  const tasks = below.filter((task) => deferredTo(task) === parent.id);
  for (const task of tasks)
    await updateItem(db, task, {
      ...deferTo(task, undefined),
      statusLabel: statusLabelFor(config, 'complete', 'terminal'),
    });
  for (const task of tasks) await markLater(tx, task);
  const waits = tasks.length
    ? await waitsOf(
        db,
        'blocker',
        tasks.map(({ id }) => id),
      )
    : [];
  const waiting = await itemsAnywhere(
    db,
    waits.map(({ blocked }) => blocked),
  );
  return waiting.filter(({ role, unmet }) => role !== 'terminal' && unmet === 0).map(({ id }) => id);
}

/** The done blockers of an item and its ancestors that are not verified. They free only what is under the same parent. */
export async function unverifiedBlockers({ db, config }: Tx, item: Item, ancestors: Item[]): Promise<Blocker[]> {
  const line = [item.id, ...ancestors.map(({ id }) => id)];
  const found = config.checks.size ? await deferredBlockers(db, line) : [];
  return found.flatMap(({ blocker, blocked }): Blocker[] => {
    const verifiedBy = deferredTo(blocker);
    if (!verifiedBy || line.includes(verifiedBy)) return [];
    const seen = isInReach(db, blocker)
      ? { fromItemId: blocker.id, title: blocker.title, verifiedBy }
      : { fromItemId: HIDDEN, title: HIDDEN, verifiedBy: HIDDEN };
    return [
      { ...seen, currentRole: 'terminal', requiredRole: 'terminal', via: blocked === item.id ? undefined : blocked },
    ];
  });
}
