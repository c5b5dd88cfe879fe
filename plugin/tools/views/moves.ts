import { present } from '../../rules/gates/gate.ts';
import { FINISH_REQUESTED } from '../../rules/gates/merged.ts';
import { findingView } from '../../rules/model/changed-tests.ts';
import { unlessEmpty } from '../../rules/model/lists.ts';
import { baseOf, examinationOf, lostGatesOf, testFindingsOf } from '../../rules/model/state.ts';
import { obstacleFields } from '../../rules/moves/explain.ts';
import { REVIEWER_IS_NEXT } from '../../rules/moves/run-agent-moves.ts';
import { Fault, type FaultKind } from '../../rules/text/fault.ts';
import { some } from '../../rules/text/text.ts';
import { unrecordedUnder } from '../../store/history/changes.ts';
import { findItem, itemsById } from '../../store/items/items.ts';
import type { Tx } from '../../work/call/call.ts';
import { pinnedGates } from '../../work/call/start-gates.ts';
import { changeAt } from '../../work/changes/change.ts';
import { callersCheckout } from '../../work/changes/workdir.ts';
import { ResourceUnavailable } from '../../work/claims/leases.ts';
import type { Gathered } from '../../work/gates/facts.ts';
import { advice } from '../../work/gates/facts.ts';
import { attempt } from '../../work/gates/side-doors.ts';
import { type Move, move, type Transition } from '../../work/moves/move.ts';
import { expectedNotes, phaseGuide } from './notes.ts';

export type MoveResult = { itemId?: string; applied: boolean; error?: string } & Record<string, unknown>;

const ERROR_KINDS: Record<string, FaultKind> = {
  resource_unavailable: 'transient',
  not_claim_holder: 'permanent',
  rejected_by_policy: 'permanent',
};

/** Where a move was judged, if it ran checks or the caller may think otherwise, and what could not be made sure of. */
async function footing(tx: Tx, { item, where, job, needed, attested, checks }: Gathered): Promise<object | undefined> {
  if (!where || attested) return undefined;
  const { workdir, replaces } = where;
  const { change, unbound } = item.role === 'work' && baseOf(item) ? {} : await changeAt(tx, item, where);
  const isTold = (item.role !== 'work' && job.checks.length > 0) || workdir !== callersCheckout(tx.call) || replaces;
  const unrecorded: string[] = [];
  for (const top of tx.db.roots ? [] : needed) unrecorded.push(...(await unrecordedUnder(tx.db, top, top !== item)));
  const notice = present([
    item.role !== 'work' && examinationOf(item)?.remark,
    replaces && `Its worktree ${replaces} is gone, so this folder stands in.`,
    !unbound &&
      unrecorded.length > 0 &&
      `No change is on record for ${some(unrecorded)}, so that work is taken as landed.`,
  ]);
  return {
    ...(isTold && { workdir, branch: change?.branch ?? baseOf(item)?.branch }),
    unbound: unbound || undefined,
    changedTests: item.role === 'work' ? undefined : unlessEmpty(testFindingsOf(item).map(findingView)),
    flaky: unlessEmpty([...checks.values()].filter(({ flaky }) => flaky).map(({ name }) => name)),
    notice: notice.join(' ') || undefined,
  };
}

async function moveResult(tx: Tx, { facts, decision, effects, isRequested }: Move): Promise<MoveResult> {
  const { item, policy, notes } = facts;
  if (isRequested) return { itemId: item.id, applied: false, finishRequested: true, message: FINISH_REQUESTED };
  if (!effects) {
    const error = advice(tx.call, facts, decision.obstacles).join(' ');
    const pinned = await pinnedGates(tx, item);
    const pinNotice = pinned.length
      ? `It keeps gates that the config has since dropped (${some(pinned)}). A person can lift them: ${tx.call.command('override', item.id, '--reason', 'WHY')}`
      : undefined;
    const fields = obstacleFields(decision.obstacles);
    return {
      itemId: item.id,
      applied: false,
      error,
      ...fields,
      errorKind: ERROR_KINDS[String(fields.errorCode)],
      contendedItemId: fields.errorCode === 'not_claim_holder' ? item.id : undefined,
      ...(decision.obstacles.notes && { previousRole: item.role, targetRole: decision.to }),
      pinNotice,
    };
  }
  // The guide to the review phase would invite it to review itself.
  if (item.role === 'review' && facts.runAgent?.role === 'work' && facts.runAgent.itemId === item.id)
    return { itemId: item.id, applied: true, newRole: item.role, message: REVIEWER_IS_NEXT };
  const freed = await itemsById(tx.db, effects.freed);
  const free = freed.filter(
    (other) => other.role !== 'terminal' && other.deletedAt === null && other.unmet + other.held === 0,
  );
  return {
    itemId: item.id,
    applied: true,
    newRole: item.role,
    statusLabel: item.statusLabel ?? undefined,
    lostGates: lostGatesOf(item),
    ...(await footing(tx, facts)),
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
      errorKind: result.kind,
      ...result.contention,
    };
  return result instanceof Fault ? { itemId: ref, applied: false, error: result.message } : result;
}
