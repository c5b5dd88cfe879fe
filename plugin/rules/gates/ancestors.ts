import type { Config } from '../model/config.ts';
import type { Item } from '../model/item.ts';
import { unlessEmpty } from '../model/lists.ts';
import { rejectionOf } from '../model/state.ts';
import { inheritanceBelow, policyFor, TOP_LEVEL } from '../policy/policy.ts';
import { lacksApproval } from './approval.ts';
import type { Gate } from './gate.ts';
export interface Hold {
  ancestor: Item;
  reason: 'blocked' | 'dependency' | 'approval';
}

/** The ancestors, root first, that hold back what is under them. */
export function holdsAmong(config: Config, line: Item[]): Hold[] {
  const found: Hold[] = [];
  let inherited = TOP_LEVEL;
  for (const ancestor of line) {
    if (ancestor.role === 'blocked') found.push({ ancestor, reason: 'blocked' });
    if (ancestor.unmet > 0) found.push({ ancestor, reason: 'dependency' });
    if (ancestor.role === 'queue' && lacksApproval(ancestor, policyFor(config, ancestor, inherited), 'start'))
      found.push({ ancestor, reason: 'approval' });
    inherited = inheritanceBelow(config, ancestor, inherited);
  }
  return found;
}

export const unapprovedAmong = (holds: Hold[] = []): Item[] =>
  holds.filter(({ reason }) => reason === 'approval').map(({ ancestor }) => ancestor);

/** What an ancestor waits for is named by the dependencies gate. */
export const ancestors: Gate<'ancestors', { heldBy: Hold[] }, Hold[]> = {
  id: 'ancestors',
  judge: ({ heldBy }, { forward }) => forward && unlessEmpty(heldBy),
  fields: (holds) => ({ heldBy: holds.map(({ ancestor, reason }) => ({ itemId: ancestor.id, reason })) }),
  waitingOn: (holds) => ({ blockers: holds.map(({ ancestor }) => ancestor.id) }),
  forAgent: (holds, { command }) =>
    holds.flatMap(({ ancestor, reason }) => {
      const { id } = ancestor;
      if (reason !== 'approval') return reason === 'blocked' && `Its ancestor ${id} is blocked: resume that first.`;
      const rejection = rejectionOf(ancestor);
      return [
        rejection && `A person rejected ${id}: ${JSON.stringify(rejection.reason)}.`,
        `Its ancestor ${id} needs a person's approval to start. Ask them to run: ${command('approve', id)}`,
      ];
    }),
  forPerson: (holds) =>
    holds.map(
      ({ ancestor, reason }) =>
        reason !== 'dependency' && {
          kind: 'waits',
          text: `its ancestor ${ancestor.id} ${reason === 'blocked' ? 'is on hold' : 'needs approval to start'}`,
          about: ancestor,
        },
    ),
};
