import { lineStanding } from '../../features/tracking/claims.ts';
import { heldByRun } from '../../rules/gates/merged.ts';
import { findingView } from '../../rules/model/changed-tests.ts';
import { type Item, liveClaim } from '../../rules/model/item.ts';
import { unlessEmpty } from '../../rules/model/lists.ts';
import {
  deferredTo,
  isOverridden,
  isTouched,
  lostGatesOf,
  rejectionOf,
  runHoldOf,
  testFindingsOf,
} from '../../rules/model/state.ts';
import { hasPendingCascade } from '../../rules/moves/cascade.ts';
import { obstacleFields } from '../../rules/moves/explain.ts';
import { excerptOf } from '../../rules/output/excerpt.ts';
import { noteProblem } from '../../rules/policy/notes.ts';
import { flowName } from '../../rules/policy/policy.ts';
import { isoTime } from '../../rules/text/text.ts';
import type { Evidence } from '../../store/history/evidence.ts';
import { evidenceOf, factsOf } from '../../store/history/evidence.ts';
import { entries } from '../../store/history/history.ts';
import type { Call, Tx } from '../../work/call/call.ts';
import { logFor } from '../../work/checks/logs.ts';
import { leaseStandings } from '../../work/claims/leases.ts';
import { advice } from '../../work/gates/facts.ts';
import { suggestionFor } from '../../work/moves/cascades.ts';
import { placeOf } from '../../work/standing/done-work.ts';
import { outlook } from '../../work/standing/outlook.ts';
import { entryView } from './history.ts';
import { listed } from './items.ts';
import { isFilled, phaseGuide, phaseNotes } from './notes.ts';

function claimDetail(item: Item, now: number): object | undefined {
  if (item.claimedBy === null) return undefined;
  const [claimedAt, claimExpiresAt] = [isoTime(item.claimedAt ?? 0), isoTime(item.claimExpiresAt ?? 0)];
  const isExpired = liveClaim(item, now) === undefined;
  return { claimedBy: item.claimedBy, claimedAt, originalClaimedAt: claimedAt, claimExpiresAt, isExpired };
}

const runView = (call: Call, run: Evidence): object => ({
  ...factsOf(run),
  at: isoTime(run.at),
  log: logFor(call, run),
  output: run.status === 'passed' ? undefined : excerptOf(run.output, 1500),
});

/** Where one item stands with its gates. */
export async function itemContext(tx: Tx, item: Item): Promise<Record<string, unknown>> {
  const { db, config, call } = tx;
  const { facts, decision, ready } = await outlook(tx, item);
  const { errorCode: _, ...others } = obstacleFields({ ...decision.obstacles, notes: undefined });
  const { missingBySeat, violations, ...guide } = phaseGuide(config, facts);
  const rejection = rejectionOf(item);
  const hold = facts.runAgent || decision.obstacles.merged ? undefined : runHoldOf(item);
  const runs = facts.policy.checks.length || isTouched(item) ? await evidenceOf(db, item.id) : [];
  return {
    mode: 'item',
    item: listed(item),
    schema: facts.policy.notes.map((rule) => {
      const { key, role, required, seat } = rule;
      const note = facts.notes.find((written) => written.key === key);
      return {
        key,
        role,
        required,
        seat,
        exists: note !== undefined,
        filled: isFilled(facts, rule),
        problem: note && noteProblem(facts, rule, note),
      };
    }),
    gateStatus: {
      canAdvance: ready,
      phase: item.role,
      missing: decision.obstacles.notes?.map(({ key }) => key) ?? [],
      missingBySeat,
      violations,
      ...others,
      reason: (item.role !== 'terminal' && advice(call, facts, decision.obstacles).join(' ')) || undefined,
    },
    guidancePointer: phaseNotes(facts).open[0]?.guidance,
    ...guide,
    missingBySeat,
    unbound: facts.where?.unbound || undefined,
    flow: flowName(facts.policy),
    evidence: runs.map((run) => runView(call, run)),
    change: await placeOf(tx, item),
    changedTests: unlessEmpty(testFindingsOf(item).map(findingView)),
    planLine: await lineStanding(tx, item),
    runNotice: hold && heldByRun(hold, { item, command: call.command.bind(call) }),
    notVerifiedUntil: deferredTo(item),
    rejection: rejection && { reason: rejection.reason, by: rejection.by, at: isoTime(rejection.at) },
    lostGates: lostGatesOf(item),
    overrides: isOverridden(item)
      ? unlessEmpty((await entries(db, { itemId: item.id, kind: 'override' }, 5)).map((entry) => entryView(entry)))
      : undefined,
    pendingCascades: hasPendingCascade(config, item) ? [(await suggestionFor(tx, item)).event] : undefined,
    claimDetail: claimDetail(item, db.now),
    resourceLeases: unlessEmpty(
      (await leaseStandings(tx, item, facts.policy.resources)).map(({ expiresAt, ...use }) => ({
        ...use,
        expiresAt: expiresAt && isoTime(expiresAt),
      })),
    ),
    configError: call.loaded.error,
  };
}
