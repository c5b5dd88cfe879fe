import type { Actor } from '../../../rules/model/actor.ts';
import { type Item, liveClaim } from '../../../rules/model/item.ts';
import { contributionsTo } from '../../../rules/model/state.ts';

/**
 * Whether the agent whose default id is `id`, and whom `isIt` knows under any other, holds an item's claim, started it
 * or wrote one of its work notes. Starting a task starts its parent too, which does not make the parent the agent's own.
 */
export function isOwn(item: Item, id: string, isIt: (actor: Actor) => boolean, now: number): boolean {
  const claim = liveClaim(item, now);
  if (claim === id) return true;
  return contributionsTo(item).some(
    ({ by, note, role }) =>
      isIt(by) &&
      (claim === undefined || claim === by.id) &&
      (note === undefined ? item.children === 0 : role === 'work'),
  );
}
