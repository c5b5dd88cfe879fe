import { tickClaims } from '../../../features/tracking/claims.ts';
import { keepInStep } from '../../../features/tracking/keep-in-step.ts';
import type { Item } from '../../../rules/model/item.ts';
import type { Call } from '../../../work/call/call.ts';

/** The open items whose boxes are ticked in the caller's checkout, new lines included. */
export async function tickedIn(call: Call): Promise<Item[]> {
  await keepInStep(call);
  return (await call.read(tickClaims)).map(({ item }) => item);
}
