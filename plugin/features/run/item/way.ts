/** One item's way to done. Each step reads how things stand, so it can begin wherever an earlier runner ended. */

import { unresolved } from '../../../git/worktrees/conflicts.ts';
import type { Item } from '../../../rules/model/item.ts';
import { unlessEmpty } from '../../../rules/model/lists.ts';
import { rejectionOf } from '../../../rules/model/state.ts';
import { hasReviewPhase } from '../../../rules/policy/policy.ts';
import { some } from '../../../rules/text/text.ts';
import { policyAt } from '../../../work/gates/facts.ts';
import { measureFromFork } from './catch-up.ts';
import { believeBlock, exhaustion } from './give-up.ts';
import { hindered } from './hindered.ts';
import { causeText, judgeFinish, recordRefusal, refusalText, step, type Verdict } from './judge.ts';
import type { Ending, Lane } from './lane.ts';
import { merge } from './merge.ts';
import { prepare } from './prepare.ts';
import { review, reviewDue } from './review.ts';
import { settleIn } from './settle-in.ts';
import { start } from './start.ts';
import { sendBack, work } from './work.ts';

type Next = Promise<Ending | undefined>;

const MERGE_SHOWED = 'It passed alone, but not with the work that was merged meanwhile. ';

/** What is the worker's to mend, as opposed to a reviewer's or a person's. */
function isWorkersFault({ decision: { obstacles } }: Verdict): boolean {
  const { notes, checks, summary, workdir, 'changed-tests': tests } = obstacles;
  const lacks = notes?.some(({ role }) => role !== 'review') || tests?.open.some(({ needs }) => needs === 'explain');
  return Boolean(lacks || checks?.failed.length || summary || workdir);
}

function refuse(lane: Lane, verdict: Verdict, byMerge = false): Next {
  const lead = byMerge ? MERGE_SHOWED : '';
  const cause = lead + causeText(verdict);
  return sendBack(lane, lead + refusalText(verdict, verdict.decision.obstacles), { cause, isFree: byMerge });
}

/** Acts on a verdict, short of merging. `byMerge`: only the work of others, just taken in, stands against it. */
async function answer(lane: Lane, verdict: Verdict, byMerge = false): Next {
  const { next } = verdict.decision;
  const held = hindered(lane, verdict);
  if (held) return held;
  const due = isWorkersFault(verdict) ? undefined : reviewDue(lane, verdict);
  if (due !== undefined) return review(lane, verdict, due);
  lane.fruitless = 0;
  if (next === 'move' || !(await recordRefusal(lane, verdict))) return undefined;
  if (next === 'ask-approval')
    return { kind: 'waiting', why: 'A person must approve its finish.', fix: ['approve', lane.id] };
  return refuse(lane, verdict, byMerge);
}

async function finish(lane: Lane): Next {
  const verdict = await judgeFinish(lane);
  if (verdict.decision.next !== 'move' || reviewDue(lane, verdict) !== undefined) return answer(lane, verdict);
  lane.fruitless = 0;
  const merged = await merge(lane);
  if (merged.isMerged) return { kind: 'done' };
  if (merged.verdict) return answer(lane, merged.verdict, merged.hasMoved);
  if (merged.fault) return sendBack(lane, merged.fault);
  const { conflicts } = lane.hold;
  if (!conflicts) return undefined;
  return sendBack(lane, `It conflicts with work that was merged meanwhile, in ${some(conflicts, 10)}.`, {
    isFree: true,
  });
}

async function toReview(lane: Lane): Next {
  const moved = await step(lane, 'start');
  if (moved.effects) return undefined;
  return hindered(lane, moved) ?? refuse(lane, moved);
}

async function toWorker(lane: Lane, item: Item): Next {
  if (exhaustion(lane)) return work(lane);
  if (!lane.sitting.mayPay()) return { kind: 'paused' };
  if (lane.hold.reviewed) await lane.keep({ reviewed: undefined });
  if (item.role !== 'review') return work(lane);
  const reworked = await step(
    lane,
    'rework',
    lane.summaryOf(lane.hold.cause ?? lane.hold.refusal ?? 'No attempt has done its work.', 600),
  );
  return reworked.effects ? undefined : (hindered(lane, reworked) ?? { kind: 'later' });
}

async function next(lane: Lane): Next {
  const item = await lane.item();
  if (item.role === 'blocked') return believeBlock(lane);
  if (item.role === 'queue') return start(lane);
  if (item.openChildren > 0) return { kind: 'later' };
  await measureFromFork(lane, item);
  const { refusal, worked, before, conflicts, rejectedAt } = lane.hold;
  const rejection = rejectionOf(item);
  if (rejection && rejection.at !== rejectedAt) {
    await lane.keep({ attempts: 0, idleAttempts: 0 });
    return sendBack(lane, `A person rejected it: ${rejection.reason}`, { rejectedAt: rejection.at });
  }
  // A parent's work is that of its tasks, so it gets an agent only if the gates refuse.
  if (refusal || before || !(worked || item.children > 0)) return toWorker(lane, item);
  if (conflicts) {
    const left = unlessEmpty(await unresolved(lane.worktree, conflicts));
    await lane.keep({ conflicts: left });
    if (left) return sendBack(lane, `Conflict markers are left in ${some(left, 10)}.`);
  }
  lane.enter('checking');
  const failure = await prepare(lane);
  if (failure) return sendBack(lane, failure);
  const isReviewed = item.role === 'work' && hasReviewPhase(await lane.read(policyAt));
  return isReviewed ? toReview(lane) : finish(lane);
}

export async function takeThrough(lane: Lane): Promise<Ending> {
  let ending = await settleIn(lane);
  while (!ending) ending = lane.sitting.signal.aborted ? { kind: 'paused' } : await next(lane);
  return ending;
}
