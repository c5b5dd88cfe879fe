import { ancestorIds, type Item } from '../../../rules/model/item.ts';
import { isSealed, leaveRun, markParent, runHoldOf, touch } from '../../../rules/model/state.ts';
import { Fault } from '../../../rules/text/fault.ts';
import { LIMITS } from '../../../rules/text/limits.ts';
import { ancestorsOf, descendantsOf, itemById } from '../../../store/items/items.ts';
import { notesOf } from '../../../store/items/notes.ts';
import { type Patch, updateItem } from '../../../store/items/writes.ts';
import { savepoint } from '../../../store/sql/db.ts';
import type { Tx } from '../../../work/call/call.ts';
import { record } from '../../../work/call/journal.ts';
import { refuseCycleAround } from '../../../work/items/cycles.ts';
import { childOpened, closedDoors, noEffects } from '../../../work/moves/cascades.ts';
import type { ImportTx } from './arrival.ts';
import { type Arrival, bringNote, fieldsOf, noteDigest, statusDigest, statusOf } from './arrival.ts';
import { digest } from './baseline.ts';
import { nameOf } from './repair-fields.ts';

/** The fields that no gate depends on. */
const HARMLESS = new Set(['title', 'description', 'summary', 'priority', 'complexity', 'metadata']);

interface Change {
  part: string;
  there: string | undefined;
  here(): Promise<string | undefined> | string | undefined;
  harmless?: boolean;
  /** Makes the change, or says why it can't be made. */
  make(): Promise<string | undefined>;
}

/** Takes over what changed in the source, unless it changed here too or would pass a gate by. */
async function take({ warnings }: ImportTx, arrival: Arrival, item: Item, change: Change): Promise<void> {
  const { part, there, harmless } = change;
  if (there === arrival.seen[part] || arrival.planned.unsaid?.includes(part)) return;
  const here = await change.here();
  let obstacle: string | undefined;
  if (here === there) obstacle = undefined;
  else if (isSealed(item)) obstacle = 'it finished under approval';
  else if (here !== arrival.seen[part]) obstacle = 'it was changed here too';
  else if (!harmless && (await arrival.worked())) obstacle = 'it has been worked on here';
  else obstacle = await change.make();
  if (obstacle) {
    warnings.push(`${nameOf(arrival.planned)}: the source's new ${part} was not taken, as ${obstacle}.`);
    return;
  }
  arrival.seen[part] = there;
  arrival.changed.push(part);
}

async function moveUnder(tx: Tx, item: Item, parentId: string | null): Promise<string | undefined> {
  const parent = parentId === null ? undefined : await itemById(tx.db, parentId);
  if (parent && [...ancestorIds(parent), parent.id].includes(item.id)) return 'that is under it here';
  if ((parent && isSealed(parent)) || (parent?.role === 'terminal' && item.role !== 'terminal'))
    return 'that is closed here';
  const height = ((await descendantsOf(tx.db, item)).at(-1) ?? item).depth - item.depth;
  if (parent && parent.depth + 1 + height >= LIMITS.levels) return 'the tree would be too deep';
  const old = item.parentId === null ? undefined : await itemById(tx.db, item.parentId);
  try {
    await savepoint(tx.db, async () => {
      const moved = { ...item };
      await updateItem(tx.db, moved, { parentId, modifiedAt: tx.db.now });
      if (parent) await refuseCycleAround(tx.db, moved);
    });
  } catch (error) {
    if (error instanceof Fault && error.code === 'CONFLICT_ERROR') return 'that would make a cycle';
    throw error;
  }
  if (old) await updateItem(tx.db, old, markParent(old));
  return undefined;
}

/** `parentId` is undefined where the source's parent was deleted here. */
export async function refreshItem(tx: ImportTx, arrival: Arrival, item: Item, parentId?: string | null): Promise<void> {
  for (const [part, value] of Object.entries(fieldsOf(arrival.planned))) {
    const before = item[part as keyof Item];
    const make = async (): Promise<undefined> => {
      await updateItem(tx.db, item, { [part]: value, modifiedAt: tx.db.now } as Patch);
      await record(tx, 'updated', item.id, { before: { [part]: before }, after: { [part]: value } });
    };
    const change = { part, there: digest(value), here: () => digest(before), harmless: HARMLESS.has(part), make };
    await take(tx, arrival, item, change);
  }
  for (const note of arrival.planned.notes ?? []) {
    const mine = async () => (await notesOf(tx.db, item.id)).find(({ key }) => key === note.key);
    const here = async () => noteDigest(await mine());
    const make = async (): Promise<undefined> => {
      const { key, role, body } = note;
      const previousBody = (await mine())?.body;
      await bringNote(tx, item, note);
      await record(tx, 'note', item.id, { key, role, length: body.length, previousBody });
    };
    const change = { part: `note ${note.key}`, there: noteDigest(note), here, harmless: note.role !== 'review', make };
    await take(tx, arrival, item, change);
  }
  if (parentId === undefined) return;
  const make = () => moveUnder(tx, item, parentId);
  const change = { part: 'parent', there: digest(parentId), here: () => digest(item.parentId), make };
  await take(tx, arrival, item, change);
}

export async function refreshStatus(tx: ImportTx, arrival: Arrival): Promise<void> {
  const { db } = tx;
  const status = statusOf(arrival.planned);
  const there = statusDigest(status);
  if (there === arrival.seen.status) return;
  const item = await itemById(db, arrival.id);
  if (item.role === 'terminal' && status.role === 'terminal' && arrival.planned.unsaid?.includes('outcome')) return;
  const make = async (): Promise<string | undefined> => {
    const reopens = item.role === 'terminal' && status.role !== 'terminal';
    if (runHoldOf(item)) return `a run holds it (${tx.call.command('release', item.id)} frees it)`;
    if (status.role === 'terminal' && item.openChildren > 0) return 'it has open children here';
    if (reopens && closedDoors(await ancestorsOf(db, item)).length) return 'its parent is closed here';
    const times = { modifiedAt: db.now, roleChangedAt: arrival.planned.roleChangedAt ?? db.now };
    await updateItem(db, item, { ...status, ...times, ...leaveRun(touch(item), false), pendingCascade: null });
    if (reopens) await childOpened(tx, item, noEffects());
    return undefined;
  };
  await take(tx, arrival, item, { part: 'status', there, here: () => statusDigest(item), make });
}
