import { decide } from '../../core/decide.ts';
import { Fault } from '../../core/fault.ts';
import type { Item } from '../../core/item.ts';
import { findItem, itemsById } from '../../store/items.ts';
import type { Tx } from '../../work/call.ts';
import { gather } from '../../work/facts.ts';
import { ResourceUnavailable } from '../../work/leases.ts';
import { type Move, move, type Transition } from '../../work/move.ts';
import { advice, obstacleFields } from '../../work/refusal.ts';
import { attempt } from '../../work/side-doors.ts';
import { unlessEmpty } from '../frame/batch.ts';
import { expectedNotes, phaseGuide } from './notes.ts';

export type MoveResult = { itemId?: string; applied: boolean; error?: string } & Record<string, unknown>;

async function moveResult(tx: Tx, { facts, decision, effects }: Move): Promise<MoveResult> {
  const { item, policy, notes } = facts;
  if (!effects) {
    const error = advice(tx.call, facts, decision.obstacles).join(' ');
    return { itemId: item.id, applied: false, error, ...obstacleFields(facts, decision.obstacles) };
  }
  const freed = await itemsById(tx.db, effects.freed);
  const free = freed.filter(
    (other) => other.role !== 'terminal' && other.deletedAt === null && other.unmet + other.held === 0,
  );
  return {
    itemId: item.id,
    applied: true,
    newRole: item.role,
    statusLabel: item.statusLabel ?? undefined,
    cascadeEvents: unlessEmpty(effects.events),
    unblockedItems: unlessEmpty(free.map(({ id, title }) => ({ itemId: id, title }))),
    expectedNotes: expectedNotes(
      policy.notes.filter((rule) => rule.role === item.role),
      notes,
    ),
    ...phaseGuide(tx.config, facts),
  };
}

/** One transition of a batch, whose failure is its own. */
export async function tryMove(tx: Tx, ref: string, transition: Transition): Promise<MoveResult> {
  const result = await attempt(tx, async () => moveResult(tx, await move(tx, await findItem(tx.db, ref), transition)));
  if (result instanceof ResourceUnavailable)
    return {
      itemId: ref,
      applied: false,
      error: result.message,
      errorCode: 'resource_unavailable',
      ...result.contention,
    };
  return result instanceof Fault ? { itemId: ref, applied: false, error: result.message } : result;
}

/** What a `start` would meet, by the function that judges a real one. A reader names no actor, so claims are left out. */
export async function outlook(tx: Tx, item: Item): Promise<Move & { ready: boolean }> {
  const facts = await gather(tx, item);
  const decision = decide({ ...facts, unproven: undefined, actor: { id: item.claimedBy ?? '' } }, 'start');
  return { facts, decision, ready: decision.next !== 'refuse' && !decision.obstacles.awaitingApproval };
}
