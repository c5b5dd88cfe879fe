/** What the store knows that weakens a report's claim. */

import { present } from '../../rules/gates/gate.ts';
import { ANSWER_NOTE, findingView } from '../../rules/model/changed-tests.ts';
import { ancestorIds, type Item } from '../../rules/model/item.ts';
import type { AgentEnding, StopCause } from '../../rules/model/run.ts';
import { importedFrom, rejectionOf, testFindingsOf } from '../../rules/model/state.ts';
import { isLive } from '../../work/standing/runs.ts';
import { ofKind, type Trail } from '../qa/execution/trail.ts';
import type { Finding } from '../qa/finding.ts';
import type { TickClaim } from '../tracking/claims.ts';
import { finishOf } from './passes.ts';
import type { Scope } from './scope.ts';
import { CAVEATS, type Caveat, type CaveatKind, type ReportedItem } from './shape.ts';

/** A run's own words for its stop may quote a command's output, so they are never used. */
const STOPS: Record<StopCause, string> = {
  'max-items': 'It reached its limit of items, --max-items',
  'max-minutes': 'It reached its limit of time, --max-minutes',
  'max-cost': 'It reached its limit of cost, --max-cost',
  budget: "It spent the config's budget.starts",
  interrupted: 'It was interrupted',
  agent: 'Its agent could not work',
  setup: 'A fresh worktree failed its setup, or could not run the checks',
  error: 'It met an error',
};
const AGENT_FAULTS: Partial<Record<AgentEnding, string>> = {
  'rate-limited': 'Its agent stayed rate-limited',
  'signed-out': 'Its agent was not signed in',
  'not-started': 'Its agent could not start',
};
/** The first is told below, with its answers. The second is about cost. */
const LEFT_OUT = ['changed-tests', 'token-range'];

export const caveatOn = ({ id, title }: Item, kind: CaveatKind, text?: string, reason?: string): Caveat => ({
  kind,
  itemId: id,
  title,
  text,
  reason,
});

function stop({ run, steps }: Scope, complete: boolean): Caveat[] {
  if (!run || complete) return [];
  if (run.owner) return isLive(run, Date.now()) ? [] : [{ kind: 'stopped', text: 'Its process was killed' }];
  if (!run.stoppedBy) return [];
  const fault = [...steps.values()]
    .flat()
    .sort((a, b) => b.n - a.n)
    .flatMap(({ detail }) => (detail.step === 'attempt' && AGENT_FAULTS[detail.ending]) || [])[0];
  return [{ kind: 'stopped', text: (run.stoppedBy === 'agent' && fault) || STOPS[run.stoppedBy] }];
}

function fromFinding({ rule, severity, itemId = '', found }: Finding, { byId }: Scope): Caveat[] {
  const item = byId.get(itemId)?.item;
  if (!item || severity === 'INFO' || LEFT_OUT.includes(rule) || item.outcome === 'cancelled') return [];
  // That a blocked task fails its check is no news.
  if (rule === 'failed-check' && item.role === 'blocked') return [];
  return [caveatOn(item, rule in CAVEATS ? (rule as CaveatKind) : 'conduct', undefined, found)];
}

function changedTests({ item, notes }: Trail): Caveat[] {
  const findings = item.outcome === 'cancelled' ? [] : testFindingsOf(item).map(findingView);
  const explanation = findings.length > 0 && notes.find(({ key }) => key === ANSWER_NOTE)?.body;
  return present([
    ...findings.map(({ file = 'its tests', why, answer = 'not answered' }) =>
      caveatOn(item, 'changed-tests', `${file} (${answer})`, why),
    ),
    explanation && caveatOn(item, 'changed-tests', 'the explanation', explanation),
  ]);
}

/** Its own checks passed, or those of a parent that finished after it. */
function isChecked(trail: Trail, { byId, passes }: Scope): boolean {
  const passed = ({ item }: Trail): boolean => Boolean(passes.get(item.id)?.length);
  const finishedAt = (one: Trail): number => finishOf(one)?.n ?? 0;
  const above = ancestorIds(trail.item).flatMap((id) => byId.get(id) ?? []);
  return passed(trail) || above.some((one) => finishedAt(one) > finishedAt(trail) && passed(one));
}

function standing(trail: Trail, { status, isParent }: ReportedItem, scope: Scope): Caveat | undefined {
  const { item } = trail;
  if (status === 'cancelled' || status === 'blocked') {
    const summary = ofKind(trail, 'moved').at(-1)?.detail.summary;
    return caveatOn(item, status, undefined, summary);
  }
  if (status === 'waiting') {
    if (item.awaiting) return caveatOn(item, 'waiting', `needs approval to ${item.awaiting}`);
    return caveatOn(item, 'waiting', undefined, scope.run?.waiting.find(({ itemId }) => itemId === item.id)?.why);
  }
  if (status === 'open') {
    const [rejection, left] = [rejectionOf(item), scope.run?.blocked.find(({ itemId }) => itemId === item.id)];
    if (rejection) return caveatOn(item, 'open', `rejected by ${rejection.by}`, rejection.reason);
    if (left || item.openChildren > 0) return left && caveatOn(item, 'open', undefined, left.why);
    const why = item.unmet + item.held > 0 ? 'waits for other work' : item.role !== 'queue' && `in ${item.role}`;
    return caveatOn(item, 'open', isParent ? 'its tasks are over, but it has not passed its gates' : why || undefined);
  }
  const isImported = importedFrom(item) && !finishOf(trail);
  return isImported && !isParent ? caveatOn(item, 'imported') : undefined;
}

export function storedCaveats(scope: Scope, items: ReportedItem[], ticked: TickClaim[], complete: boolean): Caveat[] {
  const ofItem = (one: ReportedItem): Caveat[] => {
    const trail = scope.byId.get(one.id);
    if (!trail) return [];
    const isUnchecked = one.status === 'done' && !one.isParent && !isChecked(trail, scope);
    const stands = standing(trail, one, scope) ?? (isUnchecked && caveatOn(trail.item, 'unchecked'));
    return present([stands, ...changedTests(trail)]);
  };
  const own = new Set(items.map(({ id }) => id));
  return present<Caveat>([
    ...stop(scope, complete),
    ...items.flatMap(ofItem),
    ...scope.findings.flatMap((finding) => fromFinding(finding, scope)),
    ...ticked.filter(({ item }) => own.has(item.id)).map(({ item }) => caveatOn(item, 'ticked')),
    ...scope.deleted.map((item) => caveatOn(item, 'deleted')),
    scope.partial && { kind: 'unknown', text: 'The history is too long to read whole, so its oldest part is left out' },
  ]);
}
