import { headCommit } from '../../git/changes.ts';
import { spendsStart } from '../../rules/gates/budget.ts';
import type { FinishFacts } from '../../rules/history/entry.ts';
import { type Item, phaseOf, type Role } from '../../rules/model/item.ts';
import type { Stateful } from '../../rules/model/state.ts';
import {
  beginRound,
  contribute,
  forgetHolders,
  lostGatesOf,
  markFinished,
  submitCommit,
  touch,
  workIn,
} from '../../rules/model/state.ts';
import { demandsOf, namesOf } from '../../rules/moves/demands.ts';
import { hasReviewPhase } from '../../rules/policy/policy.ts';
import { type Cause, statusLabelFor } from '../../rules/policy/route.ts';
import { type Patch, updateItem } from '../../store/items/writes.ts';
import type { Tx } from '../call/call.ts';
import { record } from '../call/journal.ts';
import { withStartGates } from '../call/start-gates.ts';
import { checksOf } from '../checks/runs.ts';
import { callersCheckout } from '../checks/workdir.ts';
import { withoutClaim } from '../claims/claims.ts';
import { freeLeases, takeLeases } from '../claims/leases.ts';
import { spendStart } from '../gates/budget.ts';
import type { Gathered } from '../gates/facts.ts';

interface RoleChange {
  to: Role;
  cause: Cause;
  summary?: string;
  workdir?: string;
  credentialRefs?: string[];
  /** What it was judged on, for a move that passed gates. */
  passed?: Gathered;
}

function stateAfter(tx: Tx, item: Item, { to, cause, workdir, passed }: RoleChange): Stateful {
  let next = touch(item);
  if (item.role === 'terminal' || (item.role === 'review' && (to === 'work' || to === 'queue')))
    next = beginRound(next);
  if (item.role === 'queue' && to !== 'blocked' && cause !== 'cancel') {
    const checkout = callersCheckout(tx.call, workdir);
    next = contribute(workIn(next, checkout, headCommit(checkout)), tx.actor);
  }
  if (to !== 'blocked' && cause !== 'resume') next = submitCommit(next, to === 'work' ? undefined : passed?.job.commit);
  if (to !== 'terminal' || !passed) return next;
  const met = [...demandsOf(passed.policy).values()].filter(({ isMet }) => !isMet).map(({ id }) => id);
  return markFinished(next, met, passed.policy.approval.includes('finish'));
}

function finishFacts({ call }: Tx, { policy, job }: Gathered): FinishFacts {
  const gates = namesOf(demandsOf(policy).values());
  return {
    schema: policy.schema?.name,
    gates: gates.length ? gates : undefined,
    hasReview: hasReviewPhase(policy) || undefined,
    ...checksOf(call).filesSeen(job),
  };
}

/** The one place that writes a role. It judges nothing. Returns the items that no longer wait for a blocker. */
export async function changeRole(tx: Tx, item: Item, change: RoleChange): Promise<string[]> {
  const { db, config } = tx;
  const { to, cause, summary, passed } = change;
  const from = item.role;
  const phase = phaseOf(item);
  const pausing = to === 'blocked' || cause === 'resume';
  await freeLeases(tx, item);
  const used = [...new Set([...(to === 'work' ? await takeLeases(tx, item) : []), ...(change.credentialRefs ?? [])])];
  const { state } = await withStartGates(tx, item, stateAfter(tx, item, change), to, cause);
  const patch: Patch = {
    role: to,
    previousRole: to === 'blocked' && phase !== 'terminal' ? phase : null,
    outcome: to !== 'terminal' ? null : cause === 'cancel' ? 'cancelled' : 'done',
    statusLabel: statusLabelFor(config, cause, to),
    roleChangedAt: db.now,
    modifiedAt: db.now,
    state,
    awaiting: null,
    // A parent that only catches up with its children's start still has their completion to act on.
    pendingCascade:
      pausing || (from === 'queue' && to === 'work' && item.openChildren === 0) ? item.pendingCascade : null,
  };
  if (patch.pendingCascade === 'first_task_started' && !pausing) patch.pendingCascade = null;
  if (to === 'terminal' || cause === 'requeue') Object.assign(patch, withoutClaim({ ...item, state }, tx.actor?.id));
  // A finished item can't be claimed, so a former holder would have no way to reopen it.
  if (to === 'terminal') Object.assign(patch, forgetHolders({ state }));
  if (passed && to !== 'work') await checksOf(tx.call).attach(tx, passed.job);
  if (spendsStart(item, { to, cause, forward: passed !== undefined })) await spendStart(tx);
  const freed = await updateItem(db, item, patch);
  const checks =
    passed && to !== 'work' && passed.policy.checks.length ? passed.policy.checks.map(({ name }) => name) : undefined;
  const judgedOn =
    passed && to === 'terminal' ? { ...finishFacts(tx, passed), lostGates: lostGatesOf({ state }) } : undefined;
  const consumedCredentials = used.length ? used : undefined;
  await record(tx, 'moved', item.id, { from, to, trigger: cause, summary, checks, consumedCredentials, ...judgedOn });
  return freed;
}
