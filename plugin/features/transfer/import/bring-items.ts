import { type Item, liveClaim } from '../../../rules/model/item.ts';
import { isSealed } from '../../../rules/model/state.ts';
import { completionOf } from '../../../rules/moves/cascade.ts';
import { closesByItself, schemaFor } from '../../../rules/policy/policy.ts';
import { LIMITS } from '../../../rules/text/limits.ts';
import { label, plural, some } from '../../../rules/text/text.ts';
import { ancestorsOf, childOutcomesOf, hasGrandchildren, itemById } from '../../../store/items/items.ts';
import { updateItem } from '../../../store/items/writes.ts';
import { hasStartedChild, workedSinceImport } from '../../../store/transfer/imports.ts';
import type { Tx } from '../../../work/call/call.ts';
import { childOpened, closedDoors, noEffects } from '../../../work/moves/cascades.ts';
import type { ImportPlan, PlannedItem } from '../source/plan.ts';
import type { Brought, ImportTx, Tick } from './arrival.ts';
import { type Arrival, bringAliases, bringItem } from './arrival.ts';
import type { Baselines } from './baseline.ts';
import { digest } from './baseline.ts';
import { refreshItem, refreshStatus } from './refresh.ts';
import { nameOf } from './repair-fields.ts';

/** An import moves no parent: it leaves the suggestion that the children's moves would have left. */
async function suggestCascade({ db, config }: Tx, id: string): Promise<void> {
  const parent = await itemById(db, id);
  if (parent.role === 'terminal') return;
  const outcomes = parent.children > 0 && !parent.openChildren && (await childOutcomesOf(db, parent));
  const complete =
    outcomes && outcomes.done + outcomes.cancelled.length > 0 && closesByItself(schemaFor(config, parent)?.lifecycle);
  const started = parent.role === 'queue' && (await hasStartedChild(db, id)) ? 'first_task_started' : null;
  const pendingCascade = complete ? completionOf(parent, await hasGrandchildren(db, id)) : started;
  await updateItem(db, parent, { pendingCascade });
}

async function hasRoom({ db }: Tx, parent: Item, child: PlannedItem): Promise<boolean> {
  if (isSealed(parent) || parent.depth + 1 >= LIMITS.levels) return false;
  if (parent.role !== 'terminal' || child.role === 'terminal') return true;
  return closedDoors([...(await ancestorsOf(db, parent)), parent]).length === 0;
}

/** Creates or refreshes each item of a repaired plan. */
export async function bringItems(tx: ImportTx, plan: ImportPlan, known: Baselines, tick: Tick): Promise<Brought> {
  const { db, warnings } = tx;
  const arrivals = new Map<string, Arrival>();
  const gone = new Set<string>();
  const deleted: string[] = [];
  const stirred = new Set<string | null | undefined>();
  const parentKeys = new Set(plan.items.map((item) => item.parentKey));
  // Nothing moves or holds a new parent before the links are written, so it need not be read again.
  const newParents = new Map<string, Item>();

  for (const planned of plan.items) {
    tick(plan.items.length);
    const { key, parentKey } = planned;
    const above = parentKey === undefined ? undefined : arrivals.get(parentKey);
    const orphaned = parentKey !== undefined && gone.has(parentKey);
    const baseline = known.get(key);
    const here = baseline && (await itemById(db, baseline.id));
    if (here ? here.deletedAt !== null : orphaned) {
      gone.add(key);
      deleted.push(nameOf(planned));
    } else if (here) {
      const worked = async () =>
        liveClaim(here, db.now) !== undefined || workedSinceImport(db, await itemById(db, here.id));
      const arrival: Arrival = { planned, id: here.id, seen: baseline.seen, isNew: false, changed: [], worked };
      arrivals.set(key, arrival);
      await refreshItem(tx, arrival, here, orphaned ? undefined : (above?.id ?? null));
      if (arrival.changed.includes('metadata')) await bringAliases(tx, planned, here.id);
      if (arrival.changed.includes('parent')) stirred.add(here.parentId).add(above?.id);
      if (planned.role !== 'terminal') await refreshStatus(tx, arrival);
    } else {
      const wanted = above && (newParents.get(above.id) ?? (await itemById(db, above.id)));
      const parent = wanted && (await hasRoom(tx, wanted, planned)) ? wanted : undefined;
      if (wanted && !parent)
        warnings.push(`${nameOf(planned)}: it is at the top, as ${label(wanted)} can take no child.`);
      const { item, seen } = await bringItem(tx, planned, parent, plan.format);
      seen.parent = digest(wanted?.id);
      arrivals.set(key, { planned, id: item.id, seen, isNew: true, changed: [], worked: async () => false });
      if (parentKeys.has(key)) newParents.set(item.id, item);
      if (parent && !above?.isNew && item.role !== 'terminal') await childOpened(tx, item, noEffects());
      stirred.add(parent?.id);
    }
  }
  // Parents open before their children, and close after them.
  for (const arrival of [...arrivals.values()].reverse()) {
    if (!arrival.isNew && arrival.planned.role === 'terminal') await refreshStatus(tx, arrival);
    if (arrival.changed.includes('status')) stirred.add(arrival.id).add((await itemById(db, arrival.id)).parentId);
  }
  for (const id of stirred) if (id) await suggestCascade(tx, id);
  if (gone.size) warnings.push(`Skipped ${plural(gone.size, 'item')} deleted here, or under one: ${some(deleted)}.`);
  return { arrivals, gone };
}
