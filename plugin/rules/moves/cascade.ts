import type { CheckResult } from '../gates/checks.ts';
import type { WaitingOn } from '../gates/gate.ts';
import type { Facts } from '../gates/list.ts';
import type { CascadeName, Config } from '../model/config.ts';
import { type Item, phaseOf, type Role, type Threshold } from '../model/item.ts';
import { childrenMovedOut, runHoldOf } from '../model/state.ts';
import { closesByItself, flowName, hasReviewPhase, type Policy, schemaFor } from '../policy/policy.ts';
import { label, plural, some } from '../text/text.ts';
import { type Decision, decideForward } from './decide.ts';
import { waitingOn } from './explain.ts';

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
  /** And these four repeat parts of `waitingOn`. */
  gateBlocked?: true;
  missingNotes?: { key: string }[];
  resourceBlocked?: true;
  contendedResources?: string[];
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

/** Its children are finished, and a person could close it. A start that was only suggested holds nothing up. */
export const awaitsClosing = (config: Config, item: Item): boolean =>
  !item.awaiting &&
  !runHoldOf(item) &&
  item.pendingCascade !== 'first_task_started' &&
  hasPendingCascade(config, item) &&
  item.role !== 'blocked' &&
  item.unmet + item.held === 0;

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

function judged(facts: Facts, event: CascadeEvent, to: Threshold): Suggestion {
  const onHold = facts.item.role === 'blocked';
  const heldBy = onHold ? [...facts.heldBy, { ancestor: facts.item, reason: 'blocked' as const }] : facts.heldBy;
  const decision = decideForward({ ...facts, heldBy }, to, 'cascade');
  const { notes, resources } = decision.obstacles;
  const waits: Partial<CascadeEvent> = {
    waitingOn: waitingOn(decision.obstacles),
    ...(notes && { gateBlocked: true, missingNotes: notes.map(({ key }) => ({ key })) }),
    ...(resources && { resourceBlocked: true, contendedResources: resources.contendedResources }),
  };
  return { event: { ...event, ...waits }, decision };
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
    'moved out': childrenMovedOut(item),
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
