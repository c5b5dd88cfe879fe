import { spendsStart } from '../../rules/gates/budget.ts';
import type { FinishFacts } from '../../rules/history/entry.ts';
import { ancestorIds, type Item, phaseOf, type Role } from '../../rules/model/item.ts';
import { unlessEmpty } from '../../rules/model/lists.ts';
import type { Stateful } from '../../rules/model/state.ts';
import {
  beginRound,
  contribute,
  deferTo,
  endAttempt,
  forgetHolders,
  leaveRun,
  lostGatesOf,
  markFinished,
  markRemote,
  submitCommit,
  touch,
  workdirOf,
  workIn,
} from '../../rules/model/state.ts';
import { demandsOf, namesOf } from '../../rules/moves/demands.ts';
import { hasReviewPhase } from '../../rules/policy/policy.ts';
import { type Cause, statusLabelFor } from '../../rules/policy/route.ts';
import { itemsAnywhere } from '../../store/items/items.ts';
import { type Patch, updateItem } from '../../store/items/writes.ts';
import type { Tx } from '../call/call.ts';
import { record } from '../call/journal.ts';
import { withStartGates } from '../call/start-gates.ts';
import { beginAttempt, keepFinish, rememberFolder } from '../changes/change.ts';
import { isRemoteCaller } from '../changes/remote.ts';
import { locateWork } from '../changes/whereabouts.ts';
import { isAttested, isLinked } from '../changes/workdir.ts';
import { checksOf } from '../checks/runs.ts';
import { withoutClaim } from '../claims/claims.ts';
import { freeLeases, leaseExpiries, takeLeases } from '../claims/leases.ts';
import { spendStart } from '../gates/budget.ts';
import type { Gathered } from '../gates/facts.ts';
import { markLater } from '../plans/marks-due.ts';
import { keepAnswers } from '../tests/baselines.ts';
import { deferChecks, labelIfDeferred, verifyTasks } from '../tests/test-first.ts';

interface RoleChange {
  to: Role;
  cause: Cause;
  summary?: string;
  workdir?: string;
  credentialRefs?: string[];
  /** What it was judged on, for a move that passed gates. */
  passed?: Gathered;
}

async function stateAfter(tx: Tx, item: Item, { to, cause, workdir, passed }: RoleChange): Promise<Stateful> {
  let next = touch(item);
  // What a cancelled attempt left in its worktree has not landed, and must not become the base of the next.
  const folder = workdirOf(item);
  const goesOn = item.outcome === 'cancelled' && folder !== undefined && isLinked(folder);
  if (item.role === 'terminal' && !goesOn) next = endAttempt(next);
  if (item.role === 'terminal' || (item.role === 'review' && (to === 'work' || to === 'queue')))
    next = beginRound(next);
  const leavesQueue = item.role === 'queue' && to !== 'blocked' && cause !== 'cancel';
  if (leavesQueue) {
    const where =
      passed?.where ??
      (await locateWork(tx, item, false, { named: workdir, entering: true, inPlace: cause === 'cascade' }));
    next = to === 'work' ? await beginAttempt(tx, item, next, where) : workIn(next, where.workdir);
    next = contribute(next, tx.actor);
  }
  if (passed?.where && to !== 'work' && !passed.attested)
    next = await rememberFolder(tx, item, next, passed.where, to === 'terminal');
  if (passed?.where && isRemoteCaller(tx.call)) next = markRemote(next);
  if (to !== 'blocked' && cause !== 'resume') next = submitCommit(next, to === 'work' ? undefined : passed?.job.commit);
  if (to === 'terminal' || item.role === 'terminal')
    next = leaveRun(next, to === 'terminal' && Boolean(passed && tx.call.caller.merges));
  if (to !== 'terminal' || !passed) return next;
  const met = [...demandsOf({ ...passed.policy, checks: passed.job.checks }).values()].filter(({ isMet }) => !isMet);
  return markFinished(
    next,
    met.map(({ id }) => id),
    passed.policy.approval.includes('finish'),
  );
}

/** Keeps the change with which it finishes, and gives what the history says of that. */
async function finish(tx: Tx, { item, policy, job, where }: Gathered): Promise<FinishFacts> {
  const remote = job.attested && !isAttested(tx.call) ? { commit: job.commit } : undefined;
  const change = where && (await keepFinish(tx, item, where, remote));
  return {
    schema: policy.schema?.name,
    gates: unlessEmpty(namesOf(demandsOf(policy).values())),
    hasReview: hasReviewPhase(policy) || undefined,
    filesChanged: change && item.children === 0 ? change.files.length > 0 : undefined,
    branch: change?.branch,
    ...checksOf(tx.call).passedOn(job),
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
  let next = await withStartGates(tx, item, await stateAfter(tx, item, change), to, cause);
  const isDone = passed && to === 'terminal';
  const verifier = isDone ? await deferChecks(tx, passed.policy, passed.ancestors) : undefined;
  if (verifier) next = deferTo(next, verifier);
  const { state } = isDone && passed.where ? await keepAnswers(tx, item, next, passed.where) : next;
  const judgedOn = isDone
    ? { ...(await finish(tx, passed)), lostGates: lostGatesOf({ state }), deferredTo: verifier }
    : undefined;
  const patch: Patch = {
    role: to,
    previousRole: to === 'blocked' && phase !== 'terminal' ? phase : null,
    outcome: to !== 'terminal' ? null : cause === 'cancel' ? 'cancelled' : 'done',
    statusLabel: labelIfDeferred(verifier) ?? statusLabelFor(config, cause, to),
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
  if (to === 'terminal' || from === 'terminal') await markLater(tx, item);
  const checks = to === 'work' ? undefined : unlessEmpty(passed?.job.checks.map(({ name }) => name) ?? []);
  const consumedCredentials = used.length ? used : undefined;
  const leasedUntil = to === 'work' ? await leaseExpiries(tx, item, used) : undefined;
  await record(tx, 'moved', item.id, {
    from,
    to,
    trigger: cause,
    summary,
    checks,
    consumedCredentials,
    leasedUntil,
    ...judgedOn,
  });
  if (verifier)
    return (await itemsAnywhere(db, freed)).filter((one) => ancestorIds(one).includes(verifier)).map(({ id }) => id);
  return isDone ? [...new Set([...freed, ...(await verifyTasks(tx, item))])] : freed;
}
