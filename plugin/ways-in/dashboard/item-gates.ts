import { rankOf, type Threshold } from '../../rules/model/item.ts';
import { summaryProblem } from '../../rules/policy/filled.ts';
import { noteProblem } from '../../rules/policy/notes.ts';
import { hasReviewPhase } from '../../rules/policy/policy.ts';
import { isoTime, plural } from '../../rules/text/text.ts';
import type { Evidence } from '../../store/history/evidence.ts';
import { waitAdvice } from '../../work/claims/leases.ts';
import type { Move } from '../../work/moves/move.ts';

/** One line of an item's checklist. */
export interface Gate {
  /** The role that it guards the way into. */
  before: Threshold;
  kind: 'note' | 'check' | 'approval' | 'item' | 'other';
  name: string;
  state: 'met' | 'open' | 'failed';
  detail?: string;
  /** The note's key, or the other item's id. */
  target?: string;
}

function checkStanding({ facts }: Move, name: string, runs: Evidence[]): Pick<Gate, 'state' | 'detail'> {
  const known = facts.checks.get(name);
  if (known?.status === 'untrusted' || known?.status === 'unattested')
    return { state: 'open', detail: `It is ${known.status}. ${known.output}` };
  const status = (known ?? runs.find((run) => run.name === name))?.status;
  if (!status) return { state: 'open', detail: 'Not run yet.' };
  if (status === 'passed') return { state: 'met', detail: 'Its last run passed.' };
  return { state: 'failed', detail: status === 'timeout' ? 'Its last run timed out.' : 'Its last run failed.' };
}

/** Every gate between the queue and done, met or not. A move is judged afresh, whatever this says. */
export function gatesOf(outlook: Move, runs: Evidence[], titles: Map<string, string>): Gate[] {
  const { facts, decision } = outlook;
  const { item, policy } = facts;
  const afterWork = hasReviewPhase(policy) ? 'review' : 'terminal';
  const gates: Gate[] = [];
  const next = item.role === 'queue' || item.previousRole === 'queue' ? 'work' : afterWork;
  const before = decision.obstacles.invalid || decision.to === 'blocked' ? next : decision.to;
  const inTheWay = (name: string, detail: string, target?: string): void => {
    if (item.role !== 'terminal')
      gates.push({ before, kind: target ? 'item' : 'other', name, state: 'open', detail, target });
  };

  if (facts.configError) inTheWay('A config without errors', facts.configError);
  for (const { fromItemId: id, requiredRole } of facts.blockers)
    inTheWay(
      titles.get(id) ?? id,
      requiredRole === 'terminal' ? 'Must finish first.' : `Must reach ${requiredRole} first.`,
      id,
    );
  for (const { itemId: id, reason } of facts.heldBy.filter((hold) => hold.reason !== 'dependency'))
    inTheWay(
      titles.get(id) ?? id,
      `This ancestor ${reason === 'blocked' ? 'is on hold' : 'needs approval to start'}.`,
      id,
    );
  if (decision.obstacles.budgetSpent) inTheWay('Budget of starts', 'It is spent. Run taskorch refill.');
  if (decision.obstacles.contention) inTheWay('Resources', waitAdvice(decision.obstacles.contention));

  for (const rule of policy.notes.filter(({ required }) => required)) {
    const note = facts.notes.find(({ key }) => key === rule.key);
    const problem = note && noteProblem(facts, rule, note);
    gates.push({
      before: rule.role === 'queue' ? 'work' : rule.role === 'work' ? afterWork : 'terminal',
      kind: 'note',
      name: rule.key,
      state: note && !problem ? 'met' : 'open',
      detail: note ? problem && `Not filled: ${problem}.` : 'Not written yet.',
      target: rule.key,
    });
  }
  for (const { name } of policy.checks)
    gates.push({ before: afterWork, kind: 'check', name, ...checkStanding(outlook, name, runs) });
  if (policy.summary) {
    const detail = summaryProblem(item.summary, policy.summary) || undefined;
    gates.push({ before: 'terminal', kind: 'other', name: 'Summary', state: detail ? 'open' : 'met', detail });
  }
  if (item.children) {
    const detail = item.openChildren ? `${plural(item.openChildren, 'item')} still open.` : undefined;
    gates.push({
      before: 'terminal',
      kind: 'other',
      name: 'Children finished',
      state: detail ? 'open' : 'met',
      detail,
    });
  }
  for (const point of policy.approval) {
    const given = item.state.approvals?.[point];
    const waiting = item.awaiting === point ? 'It is waiting for you.' : undefined;
    gates.push({
      before: point === 'start' ? 'work' : 'terminal',
      kind: 'approval',
      name: `Approval to ${point}`,
      state: given || (point === 'finish' && item.state.sealed) ? 'met' : 'open',
      detail: given ? `Given by ${given.by} on ${isoTime(given.at).slice(0, 10)}.` : waiting,
    });
  }
  return gates.toSorted((a, b) => rankOf(a.before) - rankOf(b.before));
}
