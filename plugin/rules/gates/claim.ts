import type { Actor } from '../model/actor.ts';
import { liveClaim } from '../model/item.ts';
import { formerHolders } from '../model/state.ts';
import { workersOn } from '../policy/notes.ts';
import { isoTime } from '../text/text.ts';
import type { Gate, Judged } from './gate.ts';

interface Needs {
  actor?: Actor;
  /** Why the actor's word that it holds the claim is not taken. */
  unproven?: string;
  now: number;
}

type Obstacle = { why: 'claimed' | 'lost' } | { why: 'unproven'; reason: string };

/** Whoever claimed it only once it was in review, and did no work on it, is its reviewer. */
const isBuilder = (holder: string, { item, policy }: Judged): boolean =>
  (item.claimedAt ?? 0) < item.roleChangedAt || workersOn(item, policy).some(({ id }) => id === holder);

export const claim: Gate<'claim', Needs, Obstacle> = {
  id: 'claim',
  judge({ item, policy, actor, unproven, now }, { cause }) {
    if (cause === 'cascade') return undefined;
    const holder = liveClaim(item, now);
    const hasLost = actor !== undefined && formerHolders(item).includes(actor.id);
    if (holder === undefined) return hasLost && { why: 'lost' };
    if (unproven) return { why: 'unproven', reason: unproven };
    // Sending work back takes nothing from its builder, who keeps the claim.
    if (cause === 'rework' && !hasLost && isBuilder(holder, { item, policy })) return undefined;
    return holder !== actor?.id && { why: 'claimed' };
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
