import type { ApprovalPoint } from '../model/config.ts';
import { type Actor, liveClaim, type Role, type Threshold } from '../model/item.ts';
import { summaryProblem } from '../policy/filled.ts';
import { type MissingNote, missingNotes, type NoteFacts } from '../policy/notes.ts';
import { type Cause, destination, type Trigger, triggersFrom } from '../policy/route.ts';

export interface Blocker {
  fromItemId: string;
  currentRole: Role;
  requiredRole: Threshold;
  /** The ancestor that waits for it, where it is not the item itself. */
  via?: string;
}

export interface Hold {
  itemId: string;
  reason: 'blocked' | 'dependency' | 'approval';
}

export interface CheckResult {
  name: string;
  status: 'passed' | 'failed' | 'timeout' | 'untrusted' | 'unattested';
  exitCode?: number;
  output: string;
  reused?: boolean;
}

export interface Contention {
  contendedResources: string[];
  retryAfterMs: number;
}

/** Everything that a move depends on. */
export interface Facts extends NoteFacts {
  blockers: Blocker[];
  heldBy: Hold[];
  openChildren: { itemId: string; title: string }[];
  /** What this call knows of the item's checks, by name. */
  checks: Map<string, CheckResult>;
  configError?: string;
  /** Left in the budget, if there is one. */
  startsLeft?: number;
  /** The leases that it could not take now. */
  contention?: Contention;
  actor?: Actor;
  /** Why the actor's word that it holds the claim is not taken. */
  unproven?: string;
  now: number;
}

/** What stands in the way of a move. Only what does is present. */
export interface Obstacles {
  invalid?: string;
  configError?: string;
  claimed?: true;
  claimLost?: true;
  unproven?: string;
  contention?: Contention;
  budgetSpent?: true;
  missingNotes?: MissingNote[];
  blockers?: Blocker[];
  heldBy?: Hold[];
  summaryProblem?: string;
  openChildren?: Facts['openChildren'];
  failedChecks?: CheckResult[];
  pendingChecks?: string[];
  awaitingApproval?: ApprovalPoint;
}

export interface Decision {
  to: Role;
  /** Checks run only once the cheap gates pass, and a person is asked only once the checks do. */
  next: 'move' | 'run-checks' | 'ask-approval' | 'refuse';
  obstacles: Obstacles;
}

function forwardGates(facts: Facts, to: Threshold, cause: Cause): Obstacles {
  const { item, policy } = facts;
  const starting = item.role === 'queue';
  const finishing = to === 'terminal';
  const found: Obstacles = {};

  const notes = missingNotes(facts, to);
  if (notes.length) found.missingNotes = notes;
  if (facts.blockers.length) found.blockers = facts.blockers;
  if (facts.heldBy.length) found.heldBy = facts.heldBy;
  if (starting && cause !== 'cascade' && facts.startsLeft === 0) found.budgetSpent = true;
  if (starting && facts.contention) found.contention = facts.contention;
  if (finishing && facts.openChildren.length) found.openChildren = facts.openChildren;
  const summary = finishing && summaryProblem(item.summary, policy.summary);
  if (summary) found.summaryProblem = summary;

  const checks = to === 'work' ? [] : policy.checks.map(({ name }) => name);
  const failed = checks.flatMap((name) => facts.checks.get(name) ?? []).filter(({ status }) => status !== 'passed');
  if (failed.length) found.failedChecks = failed;
  const pending = checks.filter((name) => !facts.checks.has(name));
  if (pending.length) found.pendingChecks = pending;

  const lacks = (point: ApprovalPoint): boolean => policy.approval.includes(point) && !item.state.approvals?.[point];
  if (starting && lacks('start')) found.awaitingApproval = 'start';
  else if (finishing && lacks('finish')) found.awaitingApproval = 'finish';
  return found;
}

function conclude(to: Role, obstacles: Obstacles): Decision {
  const { pendingChecks, awaitingApproval, ...others } = obstacles;
  if (Object.keys(others).length) return { to, obstacles, next: 'refuse' };
  return { to, obstacles, next: pendingChecks ? 'run-checks' : awaitingApproval ? 'ask-approval' : 'move' };
}

function claimGate({ item, actor, unproven, now }: Facts): Obstacles {
  const holder = liveClaim(item, now);
  if (holder !== undefined && unproven) return { unproven };
  if (holder !== undefined) return holder === actor?.id ? {} : { claimed: true };
  return actor && item.state.formerHolders?.includes(actor.id) ? { claimLost: true } : {};
}

/** Judges a move forward to `to`, whatever asks for it. */
export function decideForward(facts: Facts, to: Threshold, cause: Cause): Decision {
  if (facts.configError) return conclude(to, { configError: facts.configError });
  return conclude(to, { ...(cause === 'cascade' ? {} : claimGate(facts)), ...forwardGates(facts, to, cause) });
}

/** Judges a trigger. It is pure: it names the checks to run and the approval to ask for, and does neither. */
export function decide(facts: Facts, trigger: Trigger): Decision {
  const { item, policy, configError, openChildren } = facts;
  const to = destination(item, policy, trigger);
  if (to === undefined) {
    const invalid = `"${trigger}" does not apply to an item in ${item.role}. Use ${triggersFrom(item.role).join(', ')}.`;
    return conclude(item.role, { invalid });
  }
  if (to !== 'blocked' && (trigger === 'start' || trigger === 'complete')) return decideForward(facts, to, trigger);
  const obstacles = claimGate(facts);
  if (configError && (trigger === 'cancel' || (to === 'work' && item.state.leased)))
    obstacles.configError = configError;
  if (to === 'work' && facts.contention) obstacles.contention = facts.contention;
  if (trigger === 'cancel' && openChildren.length) obstacles.openChildren = openChildren;
  return conclude(to, obstacles);
}
