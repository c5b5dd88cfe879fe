import type { Role, Threshold } from '../model/item.ts';
import { unlessEmpty } from '../model/lists.ts';
import { some } from '../text/text.ts';
import type { Gate } from './gate.ts';

export interface Blocker {
  fromItemId: string;
  title: string;
  currentRole: Role;
  requiredRole: Threshold;
  /** The ancestor that waits for it, where it is not the item itself. */
  via?: string;
  /** It is done, but not verified until this `test-first` parent has passed. */
  verifiedBy?: string;
}

export const dependencies: Gate<'dependencies', { blockers: Blocker[] }, Blocker[]> = {
  id: 'dependencies',
  judge: ({ blockers }, { forward }) => forward && unlessEmpty(blockers),
  fields: (blockers) => ({ blockers: blockers.map(({ title: _, ...blocker }) => blocker) }),
  waitingOn: (blockers) => ({ blockers: blockers.map(({ fromItemId }) => fromItemId) }),
  forAgent: (blockers) => [
    `It waits for ${some(blockers.map(({ fromItemId, requiredRole, verifiedBy }) => (verifiedBy ? `${fromItemId} to be verified by the finish of ${verifiedBy}` : `${fromItemId} to reach ${requiredRole}`)))}.`,
  ],
  forPerson: (blockers) =>
    blockers.map(({ fromItemId: id, title, requiredRole, via, verifiedBy }) => {
      const until = verifiedBy ? ' to be verified:' : requiredRole === 'terminal' ? '' : ` to reach ${requiredRole}:`;
      return {
        kind: 'waits',
        text: `${via ? `its ancestor ${via} ` : ''}waits for ${id}${until} ${title}`,
        about: { id, title },
      };
    }),
};
