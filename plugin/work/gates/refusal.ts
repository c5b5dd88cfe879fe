import type { Item } from '../../rules/model/item.ts';
import type { Contention, Facts, Hold, Obstacles } from '../../rules/moves/decide.ts';
import { isoTime, plural, some } from '../../rules/text/text.ts';
import type { Call } from '../call/call.ts';
import { isAttested } from '../checks/attested.ts';
import { waitAdvice } from '../claims/leases.ts';

const GATE_NAMES: Partial<Record<keyof Obstacles, string>> = {
  invalid: 'trigger',
  configError: 'config',
  claimed: 'claim',
  claimLost: 'claim',
  unproven: 'claim',
  contention: 'resources',
  budgetSpent: 'budget',
  missingNotes: 'notes',
  blockers: 'dependencies',
  heldBy: 'ancestors',
  summaryProblem: 'summary',
  openChildren: 'children',
  failedChecks: 'checks',
  awaitingApproval: 'approval',
};

export const gateNames = (obstacles: Obstacles): string[] =>
  Object.keys(obstacles).flatMap((key) => GATE_NAMES[key as keyof Obstacles] ?? []);

function holdAdvice(call: Call, { itemId, reason }: Hold, ancestors: Item[]): string[] {
  if (reason === 'blocked') return [`Its ancestor ${itemId} is blocked: resume that first.`];
  if (reason === 'dependency') return [];
  const rejection = ancestors.find(({ id }) => id === itemId)?.state.rejection;
  return [
    ...(rejection ? [`A person rejected ${itemId}: ${JSON.stringify(rejection.reason)}.`] : []),
    `Its ancestor ${itemId} needs a person's approval to start. Ask them to run: ${call.command('approve', itemId)}`,
  ];
}

/** One sentence for each thing in the way, with what to do about it. */
export function advice(
  call: Call,
  { item, ancestors = [] }: Facts & { ancestors?: Item[] },
  obstacles: Obstacles,
): string[] {
  const { invalid, configError, missingNotes, blockers, openChildren, failedChecks = [], awaitingApproval } = obstacles;
  const { rejection } = item.state;
  const notes = missingNotes?.map(({ key, problem }) => (problem ? `${key} (${problem})` : key));
  const waits = blockers?.map(({ fromItemId, requiredRole }) => `${fromItemId} to reach ${requiredRole}`);
  return [
    invalid,
    configError && `The config has an error, so nothing moves forward. ${configError}`,
    obstacles.claimed && `Another actor has claimed it until ${isoTime(item.claimExpiresAt ?? 0)}. Take another item.`,
    obstacles.unproven,
    obstacles.claimLost &&
      'Your claim on it was taken over or freed. Take another item, or read this one and claim it again.',
    obstacles.contention && waitAdvice(obstacles.contention),
    obstacles.budgetSpent && `The budget of starts is spent. Stop, and ask a person to run: ${call.command('refill')}`,
    notes && `Write the required notes with manage_notes: ${some(notes, 20)}.`,
    waits && `It waits for ${some(waits)}.`,
    ...(obstacles.heldBy ?? []).flatMap((hold) => holdAdvice(call, hold, ancestors)),
    obstacles.summaryProblem,
    openChildren &&
      `It has ${plural(item.openChildren, 'open child item')}: finish or cancel those first, or use complete_tree.`,
    ...failedChecks.map(({ name, status, exitCode, output }) => {
      if (status === 'untrusted' || status === 'unattested') return `Check ${name} is ${status}. ${output}`;
      return `Check ${name} ${status === 'timeout' ? 'timed out' : `failed (exit ${exitCode})`}: fix the cause, ${isAttested(call) ? 'have CI attest the new commit, ' : ''}then try again.`;
    }),
    awaitingApproval && rejection && `A person rejected it: ${JSON.stringify(rejection.reason)}.`,
    awaitingApproval &&
      `A person must approve its ${awaitingApproval}. Ask them to run, in a terminal: ${call.command('approve', item.id)}`,
  ].filter((sentence) => typeof sentence === 'string');
}

/** The obstacles under the names that replies give them. */
export function obstacleFields(
  { item }: Facts,
  obstacles: Obstacles,
): Partial<Obstacles & Contention> & { errorCode?: string; rejection?: string } {
  const { invalid, configError, claimed, claimLost, unproven, contention, budgetSpent, ...shown } = obstacles;
  const errorCode =
    (configError && 'config_error') ||
    (unproven && 'rejected_by_policy') ||
    ((claimed || claimLost) && 'not_claim_holder') ||
    (budgetSpent && 'budget_exhausted') ||
    (contention && 'resource_unavailable') ||
    (invalid && 'invalid_transition');
  return {
    errorCode: errorCode || undefined,
    ...contention,
    ...shown,
    failedChecks: shown.failedChecks?.map(({ reused: _, ...check }) => check),
    rejection: shown.awaitingApproval && item.state.rejection?.reason,
  };
}
