import { unapprovedAmong } from '../../rules/gates/ancestors.ts';
import { summaryToAdopt } from '../../rules/gates/summary.ts';
import type { Item } from '../../rules/model/item.ts';
import { unlessEmpty } from '../../rules/model/lists.ts';
import type { RunAgent } from '../../rules/model/run.ts';
import {
  answerForFlow,
  approvalOf,
  askToStartIn,
  contribute,
  markRemote,
  submitCommit,
  touch,
} from '../../rules/model/state.ts';
import { type Decision, decide } from '../../rules/moves/decide.ts';
import { awaitsMerge, besidesMerge, shutGates } from '../../rules/moves/explain.ts';
import { runMoveProblem } from '../../rules/moves/run-agent-moves.ts';
import { inheritanceOf, isParent } from '../../rules/policy/policy.ts';
import type { Trigger } from '../../rules/policy/route.ts';
import { conflict } from '../../rules/text/fault.ts';
import { updateItem } from '../../store/items/writes.ts';
import type { Tx } from '../call/call.ts';
import { Pause } from '../call/call.ts';
import { record, requireActor } from '../call/journal.ts';
import { requireOwnInRun } from '../call/run-agent-limits.ts';
import { rememberFolder } from '../changes/change.ts';
import { isRemoteCaller } from '../changes/remote.ts';
import { callersCheckout } from '../changes/workdir.ts';
import { checkCredentialRefs } from '../claims/leases.ts';
import { type Gathered, gather, policyAt } from '../gates/facts.ts';
import { guardDoors } from '../gates/side-doors.ts';
import { verifyMove } from '../tests/verify.ts';
import { askApproval } from './approval.ts';
import { afterMove, closedDoors, type Effects, noEffects } from './cascades.ts';
import { changeRole } from './role-change.ts';

export interface Transition {
  trigger: Trigger;
  summary?: string;
  /** The summary is given for many items at once, so it can't become this one's. */
  isShared?: boolean;
  workdir?: string;
  credentialRefs?: string[];
  /** What the work is, where checks are attested. */
  commit?: string;
}

export interface Move {
  facts: Gathered;
  decision: Decision;
  /** Only where the move was made. */
  effects?: Effects;
  /** A run's agent has asked to finish, and nothing that it could mend is in the way. */
  isRequested?: boolean;
}

/** What an item keeps of a move that was not made. */
async function remember(
  tx: Tx,
  { item, ancestors, job, where }: Gathered,
  decision: Decision,
  workdir?: string,
): Promise<void> {
  const { obstacles } = decision;
  const failedChecks = unlessEmpty(obstacles.checks?.failed ?? []);
  if (!obstacles.trigger) {
    const awaiting = decision.next === 'ask-approval' ? (obstacles.approval?.point ?? null) : null;
    // The person's approval will make this move, but the work is still this caller's, in this caller's checkout.
    let marked = touch(item);
    if (awaiting === 'start')
      marked = contribute(askToStartIn(marked, where?.workdir ?? callersCheckout(tx.call, workdir)), tx.actor);
    else if (where && !job.attested && decision.to !== 'work' && (workdir || !isParent(item) || awaiting))
      marked = await rememberFolder(tx, item, marked, where);
    if (where && isRemoteCaller(tx.call)) marked = markRemote(marked);
    if (awaiting === 'finish') marked = submitCommit(marked, job.commit);
    if ((failedChecks || awaiting) && !inheritanceOf(tx.config, ancestors).covered) marked = answerForFlow(marked);
    await updateItem(tx.db, item, { ...marked, awaiting });
  }
  for (const ancestor of unapprovedAmong(obstacles.ancestors)) await updateItem(tx.db, ancestor, { awaiting: 'start' });
}

const recordRefusal = (tx: Tx, item: Item, { obstacles }: Decision, trigger: Trigger): Promise<void> =>
  record(tx, 'refused', item.id, {
    trigger,
    gates: shutGates(obstacles.merged?.isOwn ? besidesMerge(obstacles) : obstacles),
    notes: obstacles.notes?.map(({ key }) => key),
    checks: unlessEmpty(obstacles.checks?.failed.map(({ name }) => name) ?? []),
  });

async function adoptSummary(tx: Tx, item: Item, summary: string | undefined): Promise<void> {
  if (summary === undefined) return;
  const edit = { before: { summary: item.summary }, after: { summary } };
  await updateItem(tx.db, item, edit.after);
  await record(tx, 'updated', item.id, edit);
}

/** The runner makes this move later, without the agent's arguments. So the summary is kept now. */
async function requestFinish(tx: Tx, facts: Gathered, summary: string | undefined): Promise<void> {
  const { item } = facts;
  const isFirst = !item.summary && summary?.trim() && !facts.policy.summary && !approvalOf(item, 'finish');
  await adoptSummary(tx, item, isFirst ? summary : summaryToAdopt(facts));
  await record(tx, 'run', item.id, { step: 'requested', summary });
}

async function requireMoveInRun(
  tx: Tx,
  agent: RunAgent,
  item: Item,
  trigger: Trigger,
  summary?: string,
): Promise<void> {
  await requireOwnInRun(tx, item.id);
  const problem = runMoveProblem(agent, { item, policy: await policyAt(tx, item), trigger, summary });
  if (problem) throw conflict(problem);
}

/** Judges a trigger and, if the gates pass, writes the move with its cascades. Every trigger comes through here. */
export async function move(
  tx: Tx,
  item: Item,
  { commit, trigger, summary, isShared, credentialRefs, workdir }: Transition,
): Promise<Move> {
  const { call } = tx;
  requireActor(tx);
  if (call.caller.runAgent) await requireMoveInRun(tx, call.caller.runAgent, item, trigger, summary);
  if (workdir !== undefined) callersCheckout(call, workdir);
  if (credentialRefs) checkCredentialRefs(tx, item, credentialRefs);
  const forward = trigger === 'start' || trigger === 'complete';
  const gathered = await gather(tx, item, { trigger, workdir, commit: forward ? commit : undefined });
  const facts = { ...gathered, moveSummary: isShared ? undefined : summary };
  const decision = decide(facts, trigger);
  const point = decision.obstacles.approval?.point;
  if (decision.next === 'run-checks') throw new Pause(() => verifyMove(call, facts));
  if (decision.next === 'ask-approval' && point && call.canAsk)
    throw new Pause(() => askApproval(call, item.id, point, facts.where));
  if (decision.next !== 'move') {
    const isRequested = decision.obstacles.merged?.isOwn && awaitsMerge(decision.obstacles);
    await remember(tx, facts, decision, workdir);
    if (isRequested) await requestFinish(tx, facts, facts.moveSummary);
    else await recordRefusal(tx, item, decision, trigger);
    return { facts, decision, isRequested };
  }
  if (trigger === 'reopen') await guardDoors(tx, item, closedDoors(facts.ancestors));
  if (forward && decision.to === 'terminal') await adoptSummary(tx, item, summaryToAdopt(facts));
  const from = item.role;
  const passed = forward ? facts : undefined;
  const effects = noEffects();
  effects.freed = await changeRole(tx, item, {
    to: decision.to,
    cause: trigger,
    summary,
    credentialRefs,
    workdir,
    passed,
  });
  await afterMove(tx, item, from, effects);
  return { facts, decision, effects };
}
