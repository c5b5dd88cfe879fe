import type { Cause } from '../policy/route.ts';
import { applies, triggersFrom } from '../policy/route.ts';
import type { Gate } from './gate.ts';
/** The trigger must apply to the item's role. That is what keeps an item on hold. */
export const trigger: Gate<'trigger', { holdReason?: string }, { cause: Cause; holdReason?: string }> = {
  id: 'trigger',
  judge: ({ item, holdReason }, { cause }) => !applies(cause, item.role) && { cause, holdReason },
  fields: () => ({ errorCode: 'invalid_transition' }),
  forAgent: ({ cause }, { item: { role } }) => [
    `"${cause}" does not apply to an item in ${role}. Use ${triggersFrom(role).join(', ')}.`,
  ],
  forPerson: ({ holdReason }, item) => [
    item.role === 'blocked' && { kind: 'waits', text: holdReason ? `on hold: ${holdReason}` : 'on hold' },
  ],
};
