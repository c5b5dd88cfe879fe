import type { ApprovalPoint, CascadeName, Config } from '../model/config.ts';
import { type Item, phaseOf, type Role, type Threshold } from '../model/item.ts';
import { closesByItself, flowName, hasReviewPhase, type Policy, schemaFor } from '../policy/policy.ts';
import { label, plural, some } from '../text/text.ts';
import { type CheckResult, type Decision, decideForward, type Facts } from './decide.ts';

export interface WaitingOn {
  notes?: string[];
  checks?: string[];
  blockers?: string[];
  approval?: ApprovalPoint;
  resources?: string[];
  summary?: string;
  config?: string;
}

export interface CascadeEvent {
  event: CascadeName;
  targetType: 'project' | 'feature';
  targetId: string;
  targetName: string;
  currentStatus: Role;
  suggestedStatus: Role | 'cancelled';
  flow: string;
  automatic: boolean;
  reason: string;
  applied: boolean;
  waitingOn?: WaitingOn;
  /** How to get the attested checks that it waits on. */
  nextStep?: string;
  handlerFailures?: CheckResult[];
  /** These four repeat fields above, under the names that v3 clients read. */
  itemId: string;
  title: string;
  previousRole: Role;
  targetRole: Role;
}

/** What has become of a parent's children. */
export interface ChildOutcomes {
  done: number;
  cancelled: Pick<Item, 'id' | 'title'>[];
  deleted: Pick<Item, 'id' | 'title'>[];
  /** A child has children. */
  nested: boolean;
}

export interface Suggestion {
  event: CascadeEvent;
  decision: Decision;
}

export const completionOf = (parent: Item, nested: boolean): CascadeName =>
  nested || parent.type === 'project' ? 'all_features_complete' : 'all_tasks_complete';

/** A suggested completion lapses once an edit of the config or the type makes the parent manual or permanent. */
export const hasPendingCascade = (config: Config, parent: Item): boolean =>
  parent.pendingCascade === 'first_task_started' ||
  (parent.pendingCascade !== null && closesByItself(schemaFor(config, parent)?.lifecycle));

export function cascadeEvent(
  event: CascadeName,
  parent: Item,
  policy: Policy,
  outcome: { to: Threshold; reason: string; nested: boolean },
): CascadeEvent {
  return {
    event,
    targetType: parent.type === 'project' || (parent.depth === 0 && outcome.nested) ? 'project' : 'feature',
    targetId: parent.id,
    targetName: parent.title,
    currentStatus: parent.role,
    suggestedStatus: outcome.to,
    flow: flowName(policy),
    automatic: true,
    reason: outcome.reason,
    applied: false,
    itemId: parent.id,
    title: parent.title,
    previousRole: parent.role,
    targetRole: outcome.to,
  };
}

function waitingOn({ obstacles }: Decision): WaitingOn | undefined {
  const listed = (names: string[]): string[] | undefined => (names.length ? [...new Set(names)] : undefined);
  const { missingNotes = [], failedChecks = [], pendingChecks = [], blockers = [], heldBy = [] } = obstacles;
  const waiting: WaitingOn = {
    notes: listed(missingNotes.map(({ key }) => key)),
    checks: listed([...failedChecks.map(({ name }) => name), ...pendingChecks]),
    blockers: listed([...blockers.map(({ fromItemId }) => fromItemId), ...heldBy.map(({ itemId }) => itemId)]),
    approval: obstacles.awaitingApproval,
    resources: obstacles.contention?.contendedResources,
    summary: obstacles.summaryProblem,
    config: obstacles.configError,
  };
  return Object.values(waiting).some(Boolean) ? waiting : undefined;
}

function judged(facts: Facts, event: CascadeEvent, to: Threshold): Suggestion {
  const onHold = facts.item.role === 'blocked';
  const heldBy = onHold ? [...facts.heldBy, { itemId: facts.item.id, reason: 'blocked' as const }] : facts.heldBy;
  const decision = decideForward({ ...facts, heldBy }, to, 'cascade');
  return { event: { ...event, waitingOn: waitingOn(decision) }, decision };
}

export function suggestStart(facts: Facts, nested: boolean): Suggestion {
  const outcome = { to: 'work' as const, reason: 'Work on a child has started', nested };
  return judged(facts, cascadeEvent('first_task_started', facts.item, facts.policy, outcome), 'work');
}

export function suggestCompletion(facts: Facts, outcomes: ChildOutcomes): Suggestion {
  const { item, policy } = facts;
  const name = completionOf(item, outcomes.nested);
  const noun = name === 'all_tasks_complete' ? 'task' : 'feature';
  const lost = Object.entries({
    cancelled: outcomes.cancelled,
    deleted: outcomes.deleted,
    'moved out': item.state.movedOut,
  })
    .filter(([, children]) => children?.length)
    .map(([how, children = []]) => `${how}: ${some(children.map(label))}`);
  const allDone = outcomes.done === 1 ? `Its one ${noun} is done` : `All ${outcomes.done} ${noun}s are done`;
  const reason = lost.length ? `${plural(outcomes.done, noun)} done; ${lost.join('; ')}` : allDone;
  const to = outcomes.done > 0 && hasReviewPhase(policy) && phaseOf(item) !== 'review' ? 'review' : 'terminal';
  const event = cascadeEvent(name, item, policy, { to, reason, nested: outcomes.nested });
  event.automatic = lost.length === 0 && !policy.confirm;
  if (outcomes.done > 0) return judged(facts, event, to);
  return {
    event: { ...event, suggestedStatus: 'cancelled', automatic: false },
    decision: { to, next: 'refuse', obstacles: {} },
  };
}
