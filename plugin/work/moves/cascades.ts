import type { Item, Role } from '../../rules/model/item.ts';
import { isSealed, runHoldOf, submitCommit, submittedCommit, touch } from '../../rules/model/state.ts';
import {
  type CascadeEvent,
  cascadeEvent,
  completionOf,
  hasPendingCascade,
  type Suggestion,
  suggestCompletion,
  suggestStart,
} from '../../rules/moves/cascade.ts';
import { isBound } from '../../rules/policy/binding.ts';
import { closesByItself, schemaFor } from '../../rules/policy/policy.ts';
import { label } from '../../rules/text/text.ts';
import { passedLately } from '../../store/history/evidence.ts';
import { ancestorsOf, childOutcomesOf, hasGrandchildren, itemById } from '../../store/items/items.ts';
import { updateItem } from '../../store/items/writes.ts';
import type { Tx } from '../call/call.ts';
import { Pause } from '../call/call.ts';
import { record } from '../call/journal.ts';
import { requireRoomInRun } from '../call/run-agent-limits.ts';
import { howToAttest } from '../checks/attested.ts';
import { runHandlers } from '../checks/cascade-handlers.ts';
import { checksOf } from '../checks/runs.ts';
import { type Gathered, gather, policyAt } from '../gates/facts.ts';
import { changeRole } from './role-change.ts';

/** What a write set off further up the tree and along its dependencies. */
export interface Effects {
  events: CascadeEvent[];
  freed: string[];
}

export const noEffects = (): Effects => ({ events: [], freed: [] });

/** The cascade that is pending for a parent, judged as things stand now. */
export async function suggestionFor(tx: Tx, parent: Item): Promise<Suggestion & { facts: Gathered }> {
  const trigger = parent.pendingCascade === 'first_task_started' ? 'start' : 'complete';
  const facts = await gather(tx, parent, { trigger, cascade: true });
  const suggestion =
    trigger === 'start'
      ? suggestStart(facts, await hasGrandchildren(tx.db, parent.id))
      : suggestCompletion(facts, await childOutcomesOf(tx.db, parent));
  if (suggestion.event.waitingOn?.checks && facts.attested) suggestion.event.nextStep = howToAttest(parent);
  return { ...suggestion, facts };
}

async function mayReuse(tx: Tx, facts: Gathered): Promise<boolean> {
  if (checksOf(tx.call).hasLookedUp(facts.job)) return false;
  for (const check of facts.job.checks)
    if (!facts.checks.has(check.name) && !(await passedLately(tx.db, check))) return false;
  return true;
}

async function noteEvent(tx: Tx, event: CascadeEvent, effects: Effects): Promise<void> {
  const { automatic, applied, reason, waitingOn, suggestedStatus: to } = event;
  effects.events.push(event);
  if (applied) tx.afterCommit.push(() => runHandlers(tx.call, event));
  await record(tx, 'cascade', event.targetId, { event: event.event, to, automatic, applied, reason, waitingOn });
}

/**
 * Applies a parent's pending cascade if it is automatic and the gates pass, and goes on up. It runs no check.
 * `again` is for a second look, which adds no history unless the parent moves.
 */
export async function settle(tx: Tx, parent: Item, effects: Effects, again = false): Promise<void> {
  if (!hasPendingCascade(tx.config, parent)) {
    await updateItem(tx.db, parent, { pendingCascade: null });
    return;
  }
  const { event, decision, facts } = await suggestionFor(tx, parent);
  if (decision.next === 'run-checks' && (await mayReuse(tx, facts)))
    throw new Pause(() => checksOf(tx.call).lookUp(facts.job));
  if (event.automatic && decision.next === 'move') {
    const from = parent.role;
    await noteEvent(tx, { ...event, applied: true }, effects);
    const change = { to: decision.to, cause: 'cascade' as const, passed: facts };
    effects.freed.push(...(await changeRole(tx, parent, change)));
    return afterMove(tx, parent, from, effects);
  }
  const awaiting = decision.next === 'refuse' ? null : (decision.obstacles.approval?.point ?? null);
  await updateItem(tx.db, parent, { awaiting, ...(event.waitingOn && touch(parent)) });
  if (again) effects.events.push(event);
  else await noteEvent(tx, event, effects);
}

/** Call when an open child has become terminal, or has left. */
export async function childClosed(tx: Tx, parentId: string, effects: Effects): Promise<void> {
  const parent = await itemById(tx.db, parentId);
  // The commit that was named for the parent may not hold this child's work.
  if (submittedCommit(parent) && parent.role !== 'terminal')
    await updateItem(tx.db, parent, submitCommit(parent, undefined));
  if (parent.openChildren > 0 || parent.role === 'terminal') return;
  if (!closesByItself(schemaFor(tx.config, parent)?.lifecycle)) return;
  await updateItem(tx.db, parent, { pendingCascade: completionOf(parent, await hasGrandchildren(tx.db, parentId)) });
  // The runner merges one item at a time, and this child's merge is not its parent's.
  if (tx.call.caller.merges && runHoldOf(parent)) return;
  await settle(tx, parent, effects);
}

/** Why an open item may not stand under these ancestors without a person's leave. */
export function closedDoors(ancestors: Item[]): string[] {
  return ancestors
    .filter((ancestor) => ancestor.outcome === 'cancelled' || isSealed(ancestor))
    .map((closed) => {
      const how = closed.outcome === 'cancelled' ? 'was cancelled' : 'finished under approval';
      return `it puts an open item under ${label(closed)}, which ${how} (reopen that first)`;
    });
}

/** A review that is bound to a parent's change can't cover a child that is still to come. */
const isJudgedInReview = async (tx: Tx, parent: Item): Promise<boolean> =>
  parent.role === 'review' && isBound(tx.config, await policyAt(tx, parent), await ancestorsOf(tx.db, parent));

/** Call when an open child has appeared: reopened, added, moved in or restored. It passes no gates. */
export async function childOpened(tx: Tx, child: Item, effects: Effects, known?: Item[]): Promise<void> {
  for (const ancestor of (known ?? (await ancestorsOf(tx.db, child))).toReversed()) {
    requireRoomInRun(tx, ancestor);
    if (ancestor.role !== 'terminal' && !(await isJudgedInReview(tx, ancestor))) {
      const starting = ancestor.pendingCascade === 'first_task_started';
      const awaiting = ancestor.awaiting === 'finish' ? null : ancestor.awaiting;
      await updateItem(tx.db, ancestor, { pendingCascade: starting ? ancestor.pendingCascade : null, awaiting });
      return;
    }
    const outcome = {
      to: 'work' as const,
      reason: `${label(child)} is open`,
      nested: await hasGrandchildren(tx.db, ancestor.id),
    };
    const event = cascadeEvent('child_reopened', ancestor, await policyAt(tx, ancestor), outcome);
    await noteEvent(tx, { ...event, applied: true }, effects);
    const wasOpen = ancestor.role !== 'terminal';
    await changeRole(tx, ancestor, { to: 'work', cause: 'cascade' });
    if (wasOpen) return;
  }
}

/** The cascades of an item's move from `from` to the role that it has now. */
export async function afterMove(tx: Tx, item: Item, from: Role, effects: Effects): Promise<void> {
  if (item.parentId === null) return;
  if (from === 'terminal') return childOpened(tx, item, effects);
  if (item.role === 'work' || item.role === 'review' || item.outcome === 'done') {
    const parent = await itemById(tx.db, item.parentId);
    if (parent.role === 'queue') {
      await updateItem(tx.db, parent, { pendingCascade: 'first_task_started' });
      await settle(tx, parent, effects);
    }
  }
  if (item.role === 'terminal') await childClosed(tx, item.parentId, effects);
}
