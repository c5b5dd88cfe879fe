import { type Item, isPage } from './item.ts';
import { deferredTo } from './state.ts';

export interface Progress {
  /** Without those that are not verified yet. */
  done: number;
  /** Without the cancelled, which are neither done nor left to do. */
  total: number;
  cancelled: number;
}

export const noProgress = (): Progress => ({ done: 0, total: 0, cancelled: 0 });

/** Counts an item, or `times` alike. A parent is no work of its own, so only the items under it count. */
export function countIn(
  progress: Progress,
  item: Pick<Item, 'children' | 'role' | 'outcome' | 'state'>,
  times = 1,
): Progress {
  if (item.children > 0 || isPage(item)) return progress;
  progress[item.outcome === 'cancelled' ? 'cancelled' : 'total'] += times;
  if (item.outcome === 'done' && !deferredTo(item)) progress.done += times;
  return progress;
}
