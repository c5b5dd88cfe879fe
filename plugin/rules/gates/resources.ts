import { some } from '../text/text.ts';
import type { Gate } from './gate.ts';
/** The leases that an item could not take now. */
export interface Contention {
  contendedResources: string[];
  retryAfterMs: number;
}

export const waitAdvice = ({ contendedResources }: Contention): string =>
  `Other items in work hold ${some(contendedResources)}. Take another item, or try again later.`;

export const resources: Gate<'resources', { contention?: Contention }, Contention> = {
  id: 'resources',
  judge: ({ item, contention }, { to, forward }) => (forward ? item.role === 'queue' : to === 'work') && contention,
  fields: (contention) => ({ errorCode: 'resource_unavailable', ...contention }),
  waitingOn: ({ contendedResources }) => ({ resources: contendedResources }),
  forAgent: (contention) => [waitAdvice(contention)],
  forPerson: ({ contendedResources }) => [
    { kind: 'waits', text: `other items in work hold ${some(contendedResources)}` },
  ],
  demands: ({ resources: uses = [] }) =>
    uses.map(({ key, mode }) => mode === 'exclusive' && { id: `resources:${key}`, name: `resource ${key}` }),
};
