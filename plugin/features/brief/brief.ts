import type { Seat } from '../../rules/model/config.ts';
import { type Item, phaseOf } from '../../rules/model/item.ts';
import { unlessEmpty } from '../../rules/model/lists.ts';
import { invalid } from '../../rules/text/fault.ts';
import { clip, some } from '../../rules/text/text.ts';
import { ancestorsOf } from '../../store/items/items.ts';
import { notesOf } from '../../store/items/notes.ts';
import type { Tx } from '../../work/call/call.ts';
import { gather, policyAt } from '../../work/gates/facts.ts';
import { agentFor, routingWarning } from '../../work/standing/routing.ts';
import { withinBudget } from './budget.ts';
import { ancestorParts, blockerParts, type Readable } from './inherited-parts.ts';
import { changePart, gateParts, notePart, taskPart } from './own-parts.ts';
import { preferences } from './preferences.ts';
import { setbackParts } from './setbacks.ts';
import { changedTestsPart, folderPart, laterChecksPart } from './setting.ts';
import { specParts } from './spec-parts.ts';

function seatNamed(seats: Seat[], name: string): Seat {
  const seat = seats.find((known) => known.name === name);
  if (seat) return seat;
  const names = seats.map((known) => known.name);
  const fix = names.length ? `Its seats: ${some(names, 20)}.` : 'It has none: leave seat out.';
  throw invalid(`The item has no seat "${name}". ${fix}`);
}

/** All that a fresh agent needs for an item, most needed first. */
export async function briefFor(tx: Tx, item: Item, maxTokens = 2000, seatName?: string): Promise<object> {
  const { db, call } = tx;
  const policy = await policyAt(tx, item);
  const seat = seatName === undefined ? undefined : seatNamed(policy.seats, seatName);
  const phase = seat?.phase ?? (phaseOf(item) === 'review' ? 'review' : 'work');
  const readable: Readable = ({ key }) => !seat?.readsExclude?.includes(key);
  const notes = await notesOf(db, item.id);
  const ownNotes = {
    source: 'its notes',
    fetch: { tool: 'query_notes', args: { operation: 'list', itemId: item.id } },
  };
  const standing = preferences(call.workspace.location.home);
  const ancestors = await ancestorsOf(db, item);
  const spec = await specParts(call, item, ancestors);
  const parts = [
    taskPart(item),
    ...(await setbackParts(tx, item, ancestors)),
    ...changedTestsPart(item),
    ...(item.role === 'terminal' ? [] : gateParts({ ...(await gather(tx, item)), notes }, phase, seat)),
    ...laterChecksPart(tx, item, policy, ancestors),
    ...folderPart(tx, item),
    ...(phaseOf(item) === 'review' && tx.call.workspace.location.git ? await changePart(tx, item) : []),
    ...standing.parts,
    ...spec.named,
    ...notes.filter(readable).map((note) => ({ ...notePart(note, '', ownNotes), weight: 2 })),
    ...(await ancestorParts(db, item, ancestors.toReversed(), readable)),
    ...(await blockerParts(db, item, readable)),
    ...spec.rest,
  ].filter(({ text }) => text);
  const warnings = [call.loaded.error, await routingWarning(tx), ...standing.warnings].flatMap((warning) =>
    warning ? [clip(warning, 400)] : [],
  );
  const head = {
    itemId: item.id,
    role: item.role,
    agent: await agentFor(tx, item, phase, seat),
    seat: seat?.name,
    doNotRead: seat?.readsExclude,
    warnings: unlessEmpty(warnings),
  };
  return withinBudget(head, parts, maxTokens);
}
