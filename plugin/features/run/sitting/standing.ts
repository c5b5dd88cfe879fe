/** Whether an open item can be taken up, and if not, what it waits for. */

import { holdsAmong } from '../../../rules/gates/ancestors.ts';
import { lacksApproval } from '../../../rules/gates/approval.ts';
import { ancestorIds, type Item, liveClaim } from '../../../rules/model/item.ts';
import type { Leftover } from '../../../rules/model/run.ts';
import { runAgain } from '../../../rules/model/run.ts';
import { childrenMovedOut, runHoldOf } from '../../../rules/model/state.ts';
import { missingNotes } from '../../../rules/policy/notes.ts';
import { closesByItself, isParent, schemaFor } from '../../../rules/policy/policy.ts';
import { label, some } from '../../../rules/text/text.ts';
import { ancestorsOf, childOutcomesOf } from '../../../store/items/items.ts';
import type { Tx } from '../../../work/call/call.ts';
import { changeAt } from '../../../work/changes/change.ts';
import { locateWork } from '../../../work/changes/whereabouts.ts';
import { contentionFor } from '../../../work/claims/leases.ts';
import { startsLeft } from '../../../work/gates/budget.ts';
import { blockersOf, noteFacts, policyAt } from '../../../work/gates/facts.ts';
import { actorPrefix } from './sitting.ts';

export type Standing =
  | { is: 'ready' | 'unaffordable' }
  /** For other items in the run's scope. */
  | { is: 'behind' }
  /** For a person, or for something outside the run. `closing`: it is a parent, which only a person may close. */
  | ({ is: 'waiting' | 'closing' } & Pick<Leftover, 'why' | 'fix'>);

export interface View {
  scope: string;
  token: string;
  inScope: Map<string, Item>;
}

export const advanceCommand = (itemId: string, trigger: string): string[] => [
  'call',
  'advance_item',
  JSON.stringify({ itemId, trigger }),
];

const waiting = (why: string, fix?: string[]): Standing => ({ is: 'waiting', why, fix });

function ownedElsewhere({ db }: Tx, { scope, token }: View, item: Item): Standing | undefined {
  const [hold, holder] = [runHoldOf(item), liveClaim(item, db.now)];
  if (hold && hold.scope !== scope) return waiting(`Another run has begun it, on ${hold.branch}.`, runAgain(hold));
  const isOthers = holder && !holder.startsWith(actorPrefix(token));
  return isOthers ? waiting(`${holder} has claimed it.`, ['release', item.id]) : undefined;
}

async function heldUp(tx: Tx, view: View, item: Item): Promise<Standing | undefined> {
  const ancestors = await ancestorsOf(tx.db, item);
  const isOurs = (id: string): boolean => view.inScope.has(id);
  const blockers = await blockersOf(tx, item, ancestors);
  const outside = blockers.filter(({ fromItemId, via }) => !isOurs(fromItemId) && !(via && isOurs(via)));
  if (outside.length) {
    const named = some(outside.map(({ fromItemId: id, title }) => label({ id, title })));
    return waiting(`It waits for ${named}, outside this run.`);
  }
  const holds = holdsAmong(tx.config, ancestors);
  const taken = ancestors.find((above) =>
    isOurs(above.id) ? ownedElsewhere(tx, view, above) : liveClaim(above, tx.db.now),
  );
  const isTop = !ancestorIds(item).some(isOurs);
  const hold = holds.find(({ reason }) => reason !== 'dependency');
  if (isTop && hold?.reason === 'blocked')
    return waiting(`Its ancestor ${label(hold.ancestor)} is blocked.`, advanceCommand(hold.ancestor.id, 'resume'));
  if (isTop && hold)
    return waiting(`A person must approve the start of ${label(hold.ancestor)}.`, ['approve', hold.ancestor.id]);
  if (isTop && taken) return waiting(`${taken.claimedBy} has claimed ${label(taken)}.`, ['release', taken.id]);
  return blockers.length || holds.length || taken ? { is: 'behind' } : undefined;
}

/** A run starts from its branch, so it would do over again what was begun by hand. */
async function begunByHand(tx: Tx, item: Item): Promise<Standing | undefined> {
  if (item.role === 'queue' || runHoldOf(item) || item.children > 0) return undefined;
  const where = await locateWork(tx, item, true, { inPlace: true });
  if (!(await changeAt(tx, item, where)).change?.files.length) return undefined;
  return waiting(
    `Its work was begun in ${where.workdir}. Finish it there, or send it back to the queue for the run to do afresh.`,
    advanceCommand(item.id, item.role === 'review' ? 'rework' : 'requeue'),
  );
}

async function closedByPerson(tx: Tx, item: Item): Promise<Standing | undefined> {
  if (!isParent(item) || item.requiresVerification) return undefined;
  const { done, cancelled, deleted } = await childOutcomesOf(tx.db, item);
  const lost = [...cancelled, ...deleted, ...childrenMovedOut(item)];
  const isManual = !closesByItself(schemaFor(tx.config, item)?.lifecycle);
  if (!isManual && lost.length === 0) return undefined;
  const cause = lost.length ? `${some(lost.map(label))} under it was not done` : 'its lifecycle is manual';
  const fix = advanceCommand(item.id, done ? 'complete' : 'cancel');
  return { is: 'closing', why: `A person closes it, as ${cause}.${done ? " Merge the run's branch first." : ''}`, fix };
}

/** A parent is planned, and its start approved, before its tasks begin. */
async function needsOpening(tx: Tx, parent: Item): Promise<boolean> {
  if (parent.role !== 'queue') return false;
  const lacksNotes = missingNotes(await noteFacts(tx, parent), 'work').length > 0;
  return lacksNotes || lacksApproval(parent, await policyAt(tx, parent), 'start');
}

export async function standingOf(tx: Tx, view: View, item: Item): Promise<Standing> {
  const held = ownedElsewhere(tx, view, item) ?? (await heldUp(tx, view, item));
  if (held) return held;
  if (item.openChildren > 0) return { is: (await needsOpening(tx, item)) ? 'ready' : 'behind' };
  const other = (await closedByPerson(tx, item)) ?? (await begunByHand(tx, item));
  if (other) return other;
  if (item.role === 'queue' && (await startsLeft(tx)) === 0) return { is: 'unaffordable' };
  const entersWork = item.role === 'queue' || (item.role === 'review' && runHoldOf(item)?.refusal);
  const contention = entersWork && (await contentionFor(tx, item, (await policyAt(tx, item)).resources));
  return contention ? waiting(`Other items in work hold ${some(contention.contendedResources)}.`) : { is: 'ready' };
}
