import { heldByRun } from '../../rules/gates/merged.ts';
import { summaryProblem } from '../../rules/gates/summary.ts';
import { requireWholeProject } from '../../rules/model/grant.ts';
import { ancestorIds, type Item, isPage, type Role } from '../../rules/model/item.ts';
import { lapseApprovals, moveChildIn, moveChildOut, runHoldOf } from '../../rules/model/state.ts';
import { schemaFor } from '../../rules/policy/policy.ts';
import { conflict, invalid } from '../../rules/text/fault.ts';
import { label } from '../../rules/text/text.ts';
import { ancestorsOf, deepestUnder, itemById } from '../../store/items/items.ts';
import { updateItem } from '../../store/items/writes.ts';
import type { Tx } from '../call/call.ts';
import { requireSoundConfig } from '../call/call.ts';
import { record } from '../call/journal.ts';
import { notInRun } from '../call/run-agent-limits.ts';
import { adjustLeases } from '../claims/leases.ts';
import { doorsBetween, escapeDoors, type GateMap, gatesUnder, unapprovedAbove } from '../gates/gate-watch.ts';
import { guardDoors, readOnlyDoor } from '../gates/side-doors.ts';
import { afterMove, childClosed, childOpened, closedDoors, type Effects } from '../moves/cascades.ts';
import { changeRole } from '../moves/role-change.ts';
import { refuseCycleAround } from './cycles.ts';
import { checkDepth, type Draft, type Fields, labelDoors, resolved } from './fields.ts';

function changesTo(item: Item, fields: Fields): Fields {
  const differs = ([field, value]: [string, unknown]): boolean =>
    JSON.stringify(value) !== JSON.stringify(item[field as keyof Fields]);
  return Object.fromEntries(Object.entries(fields).filter(differs));
}

async function reparent(tx: Tx, item: Item, parent: Item | null): Promise<void> {
  const { db } = tx;
  if (!parent) requireWholeProject(db, 'A move to the top level');
  if (parent && (parent.id === item.id || ancestorIds(parent).includes(item.id))) {
    throw invalid(
      `${label(item)} can't be moved under ${parent.id === item.id ? 'itself' : `its own descendant ${parent.id}`}.`,
    );
  }
  const deepest = await deepestUnder(db, item);
  checkDepth((parent ? parent.depth + 1 : 0) + Math.max(0, deepest - item.depth));
  const left = item.parentId;
  await updateItem(db, item, { parentId: parent?.id ?? null });
  if (left && !isPage(item)) {
    const old = await itemById(db, left);
    await updateItem(db, old, moveChildOut(old, item));
  }
  if (!parent) return;
  await refuseCycleAround(db, item);
  const now = await itemById(db, parent.id);
  await updateItem(db, now, moveChildIn(now, item.id));
}

async function forceRole(tx: Tx, item: Item, to: Role, effects: Effects): Promise<void> {
  if (to === 'terminal' && item.openChildren > 0)
    throw conflict(`${label(item)} has open children; finish or cancel those first.`);
  const from = item.role;
  effects.freed.push(...(await changeRole(tx, item, { to, cause: 'set' })));
  await afterMove(tx, item, from, effects);
}

/** No leave of a person's opens these doors: the item would be done, and its work merged nowhere. */
function keepToRun({ call }: Tx, item: Item, role: Role, moves: boolean): void {
  const [{ runAgent }, hold] = [call.caller, runHoldOf(item)];
  if (runAgent && role !== item.role) throw notInRun('set a role; advance_item moves an item');
  if (runAgent && hold && moves) throw notInRun('give its item another parent');
  if (hold && role === 'terminal')
    throw conflict(`${label(item)} was not changed. ${heldByRun(hold, { item, command: call.command.bind(call) })}`);
}

function summaryDoors(tx: Tx, item: Item, summary: string | undefined): string[] {
  if (summary === undefined || item.outcome !== 'done') return [];
  requireSoundConfig(tx, "A finished item's summary");
  const limits = schemaFor(tx.config, item)?.summary;
  const breaks = summaryProblem(summary, limits) && !summaryProblem(item.summary, limits);
  return breaks ? [`${item.id} is done, and that summary would no longer pass its gate`] : [];
}

/** The descendants in work that a move took along, perhaps to a root whose config names other resources. */
function workingBelow(top: Item, then: GateMap, now: GateMap): { before: Item; item: Item }[] {
  return [...now.values()].flatMap(({ item }) => {
    const before = then.get(item.id)?.item;
    return before && item.role === 'work' && ancestorIds(item).includes(top.id) ? [{ before, item }] : [];
  });
}

/** Changes an item's fields and, unless `parent` is undefined, its place. Returns the item as it then is. */
export async function editItem(
  tx: Tx,
  item: Item,
  draft: Draft,
  parent: Item | null | undefined,
  effects: Effects,
): Promise<Item> {
  const { db } = tx;
  const { role = item.role, ...fields } = draft;
  const changes = changesTo(item, resolved(tx, fields, item, parent));
  const before = { ...item };
  const moves = parent !== undefined && (parent?.id ?? null) !== item.parentId;
  const open = item.role !== 'terminal';
  const edits = moves || Object.keys(changes).length > 0;
  if (!edits && role === item.role) return item;
  keepToRun(tx, item, role, moves);

  const doors = [...(edits ? readOnlyDoor(item) : []), ...summaryDoors(tx, item, changes.summary)];
  if (role !== 'terminal' || role === item.role)
    doors.push(...labelDoors(tx, role === item.role ? item : { ...item, outcome: null }, changes.statusLabel));
  if (role !== item.role)
    doors.push(`it sets the role of ${item.id} to ${role} outright, where advance_item would apply the gates`);

  const reaches = moves || 'tags' in changes || 'type' in changes;
  const gated = reaches || 'traits' in changes || 'requiresVerification' in changes;
  if (gated) requireSoundConfig(tx, 'A change of type, tags, traits or parent');
  // A finished leaf that is given a finished child becomes a parent, with a parent's gates.
  const watch = async (): Promise<GateMap> =>
    new Map([
      ...(gated ? await gatesUnder(tx, item.id, reaches) : []),
      ...(moves && parent && !open ? await gatesUnder(tx, parent.id, false) : []),
    ]);
  const gatesBefore = await watch();
  const heldBy = moves ? await unapprovedAbove(tx, item) : [];

  const reworded = 'title' in changes || 'description' in changes;
  await updateItem(db, item, {
    ...changes,
    modifiedAt: db.now,
    ...(reworded && lapseApprovals(item)),
  });
  if (moves) await reparent(tx, item, parent ?? null);
  const gatesAfter = await watch();
  doors.push(...(await doorsBetween(tx, gatesBefore, gatesAfter)), ...(await escapeDoors(tx, item, heldBy)));
  if (role !== 'terminal' && (moves || !open)) doors.push(...closedDoors(await ancestorsOf(db, item)));
  await guardDoors(tx, item, doors);
  const itself = gated && item.role === 'work' && role === 'work' ? [{ before, item }] : [];
  await adjustLeases(tx, [...itself, ...(moves ? workingBelow(item, gatesBefore, gatesAfter) : [])]);

  const changed = [...(Object.keys(changes) as (keyof Fields)[]), ...(moves ? (['parentId'] as const) : [])];
  const values = (of: Item): Partial<Item> => Object.fromEntries(changed.map((field) => [field, of[field]]));
  if (edits) await record(tx, 'updated', item.id, { before: values(before), after: values(item) });
  if (moves && open) {
    await childOpened(tx, item, effects);
    if (before.parentId) await childClosed(tx, before.parentId, effects);
  }
  if (role !== item.role) await forceRole(tx, item, role, effects);
  return item;
}
