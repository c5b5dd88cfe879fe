import type { ApprovalPoint } from '../model/config.ts';
import type { Item } from '../model/item.ts';
import type { Verdict } from '../model/state.ts';
import { approvalOf, isSealed, rejectionOf } from '../model/state.ts';
import type { Policy } from '../policy/policy.ts';
import { isoTime, some } from '../text/text.ts';
import type { Gate } from './gate.ts';
import { present } from './gate.ts';
export const lacksApproval = (item: Item, policy: Policy, point: ApprovalPoint): boolean =>
  policy.approval.includes(point) && !approvalOf(item, point);

interface Needs {
  /** The files that have changed since a person approved its finish. */
  lapsedApproval?: string[];
}

export const approval: Gate<'approval', Needs, { point: ApprovalPoint; rejection?: Verdict; changed?: string[] }> = {
  id: 'approval',
  judge({ item, policy, lapsedApproval }, { to, forward }) {
    const due = present<ApprovalPoint>([item.role === 'queue' && 'start', to === 'terminal' && 'finish']);
    const point =
      forward && due.find((one) => lacksApproval(item, policy, one) || (one === 'finish' && lapsedApproval));
    return point && { point, rejection: rejectionOf(item), changed: point === 'finish' ? lapsedApproval : undefined };
  },
  remedy: () => 'ask-approval',
  fields: ({ point, rejection }) => ({ awaitingApproval: point, rejection: rejection?.reason }),
  waitingOn: ({ point }) => ({ approval: point }),
  forAgent: ({ point, rejection, changed }, { item, command }) => [
    changed && `Its approval has lapsed, as the code has changed since, in ${some(changed, 20)}.`,
    rejection && `A person rejected it: ${JSON.stringify(rejection.reason)}.`,
    `A person must approve its ${point}. Ask them to run, in a terminal: ${command('approve', item.id)}`,
  ],
  forPerson({ point, rejection }, item) {
    // What is under a parent waits for the approval of its start, whether or not an agent has asked.
    const asked = item.awaiting === point || (point === 'start' && item.openChildren > 0 && !rejection);
    return [
      {
        kind: asked ? 'person' : 'later',
        text: `needs approval to ${point}`,
        fix: asked ? `approve ${item.id}` : undefined,
      },
      rejection && { kind: 'failed', text: rejection.reason ? `rejected: ${rejection.reason}` : 'rejected' },
    ];
  },
  checklist: ({ item, policy, lapsedApproval }) =>
    policy.approval.map((point) => {
      const given = point === 'finish' && lapsedApproval ? undefined : approvalOf(item, point);
      const waiting = item.awaiting === point ? 'It is waiting for you.' : undefined;
      return {
        before: point === 'start' ? 'work' : 'terminal',
        kind: 'approval',
        name: `Approval to ${point}`,
        state: given || (point === 'finish' && isSealed(item)) ? 'met' : 'open',
        detail: given ? `Given by ${given.by} on ${isoTime(given.at).slice(0, 10)}.` : waiting,
      };
    }),
  announce: (policy) => policy.approval.map((point) => `A person must approve its ${point}.`),
  demands: (source) => source.approval.map((point) => ({ id: `approval:${point}`, name: `approval at ${point}` })),
  projectDemands: ({ confirmCascades }) => [confirmCascades && { id: 'approval:cascade', name: 'cascade: confirm' }],
};
