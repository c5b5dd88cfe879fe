import { requireWholeProject } from '../../rules/model/grant.ts';
import { type Item, PAGE, type Role } from '../../rules/model/item.ts';
import type { Stateful } from '../../rules/model/state.ts';
import { blankState, markCreatedIn, markOverridden } from '../../rules/model/state.ts';
import { decideForward } from '../../rules/moves/decide.ts';
import { bindsAny } from '../../rules/policy/binding.ts';
import { schemaFor } from '../../rules/policy/policy.ts';
import { clip } from '../../rules/text/text.ts';
import { ancestorsOf, newIdentity } from '../../store/items/items.ts';
import { blankItem, insertItem, placeBelow, updateItem } from '../../store/items/writes.ts';
import type { Tx } from '../call/call.ts';
import { perCall, requireSoundConfig } from '../call/call.ts';
import { record } from '../call/journal.ts';
import { notInRun } from '../call/run-agent-limits.ts';
import { callersCheckout, isLinked } from '../changes/workdir.ts';
import { gather } from '../gates/facts.ts';
import { guardDoors, readOnlyDoor } from '../gates/side-doors.ts';
import { afterMove, childOpened, closedDoors, type Effects } from '../moves/cascades.ts';
import { changeRole } from '../moves/role-change.ts';
import { checkDepth, type Draft, labelDoors, resolved } from './fields.ts';

/** An item is born in the queue, and reaches a later role through the same gates as any other. */
async function bringTo(tx: Tx, item: Item, to: Role, effects: Effects): Promise<void> {
  if (to === 'blocked') {
    await changeRole(tx, item, { to, cause: 'block' });
    return;
  }
  if (tx.call.caller.runAgent) throw notInRun(`create an item in ${to}; leave role out`);
  requireSoundConfig(tx, `Creating an item in ${to}`);
  const facts = await gather(tx, item, { trigger: to === 'work' ? 'start' : 'complete' });
  const { next, obstacles } = decideForward(facts, to, 'set');
  if (next !== 'move') {
    const notes = obstacles.notes?.map(({ key }) => key) ?? [];
    const gates = [...Object.keys(obstacles), ...notes].join(', ');
    const door = `"${clip(item.title, 60)}" would be created in ${to} without passing its gates (${gates}); create it in the queue and use advance_item`;
    await guardDoors(tx, undefined, [door]);
    await updateItem(tx.db, item, markOverridden(item));
    await record(tx, 'override', item.id, { change: door, by: 'the person, when asked', used: true });
  }
  await changeRole(tx, item, { to, cause: 'set', passed: next === 'move' ? facts : undefined });
  await afterMove(tx, item, 'queue', effects);
}

/** A parent is closed in the folder from which it was created. The main checkout goes without saying. */
const birthState = perCall((call): Stateful => {
  const folder = callersCheckout(call);
  // A run's worktree is removed with its item.
  return isLinked(folder) && !call.caller.runAgent ? markCreatedIn(blankState(), folder) : blankState();
});

/** `parent` must have been read in this transaction, since the last write. */
export async function createItem(
  tx: Tx,
  draft: Draft & { title: string },
  parent: Item | undefined,
  effects: Effects,
): Promise<Item> {
  const { db } = tx;
  const { role = 'queue', ...fields } = draft;
  if (!parent) requireWholeProject(db, 'An item with no parentId');
  const place = placeBelow(parent);
  checkDepth(place.depth);
  const given = resolved(tx, fields, undefined, parent);
  const { type = null, tags = [] } = given;
  const page = role === 'queue' && schemaFor(tx.config, { type, tags, path: place.path })?.lifecycle === 'none';
  const item = await insertItem(
    db,
    Object.assign(blankItem(db.now), await newIdentity(db), {
      ...place,
      ...given,
      ...(bindsAny(tx.config) && birthState(tx.call)),
      ...(page && PAGE),
      title: draft.title,
    }),
  );
  const { title, traits } = item;
  await record(tx, 'created', item.id, {
    title,
    parentId: parent?.id,
    type: type ?? undefined,
    tags: tags.length ? tags : undefined,
    traits: traits.length ? traits : undefined,
  });
  if (parent && page) await guardDoors(tx, parent, readOnlyDoor(parent));
  else if (parent) {
    const ancestors = parent.role === 'terminal' ? await ancestorsOf(db, item) : [parent];
    await guardDoors(tx, parent, closedDoors(ancestors));
    await childOpened(tx, item, effects, parent.role === 'terminal' ? undefined : ancestors);
  }
  if (role !== 'queue') await bringTo(tx, item, role, effects);
  if (fields.statusLabel) {
    await guardDoors(tx, undefined, labelDoors(tx, item, fields.statusLabel));
    await updateItem(db, item, { statusLabel: fields.statusLabel });
  }
  return item;
}
