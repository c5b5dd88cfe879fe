import type { Actor } from '../model/actor.ts';
import { liveClaim } from '../model/item.ts';
import { formerHolders } from '../model/state.ts';
import { isoTime } from '../text/text.ts';
import type { Gate } from './gate.ts';

interface Needs {
  actor?: Actor;
  /** Why the actor's word that it holds the claim is not taken. */
  unproven?: string;
  now: number;
}

type Obstacle = { why: 'claimed' | 'lost' } | { why: 'unproven'; reason: string };

export const claim: Gate<'claim', Needs, Obstacle> = {
  id: 'claim',
  judge({ item, actor, unproven, now }, { cause }) {
    if (cause === 'cascade') return undefined;
    const holder = liveClaim(item, now);
    if (holder === undefined) return actor && formerHolders(item).includes(actor.id) && { why: 'lost' };
    return unproven ? { why: 'unproven', reason: unproven } : holder !== actor?.id && { why: 'claimed' };
  },
  fields: ({ why }) => ({ errorCode: why === 'unproven' ? 'rejected_by_policy' : 'not_claim_holder' }),
  forAgent: (obstacle, { item }) => [
    obstacle.why === 'claimed' &&
      `Another actor has claimed it until ${isoTime(item.claimExpiresAt ?? 0)}. Take another item.`,
    obstacle.why === 'lost' &&
      'Your claim on it was taken over or freed. Take another item, or read this one and claim it again.',
    obstacle.why === 'unproven' && obstacle.reason,
  ],
  // A claim keeps agents apart. It does not bind a person.
  forPerson: () => [],
};
