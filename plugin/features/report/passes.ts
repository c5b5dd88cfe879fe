/** The passes of checks that an item's finish rests on. */

import type { Entry } from '../../rules/history/entry.ts';
import { ancestorIds } from '../../rules/model/item.ts';
import { ofKind, type Trail } from '../qa/execution/trail.ts';

/** The move by which it passed its gates. An import can make an item done with no such move. */
export const finishOf = ({ finish }: Trail): Entry<'moved'> | undefined =>
  finish?.detail.to === 'terminal' && finish.detail.trigger !== 'cancel' && !finish.detail.imported
    ? finish
    : undefined;

/**
 * By item, the checks whose last run passed. A pass from before a reopening, or from before the last task under it
 * finished, counts only if a gate took it at the finish.
 */
export function passesOf(trails: Trail[]): Map<string, Entry<'check'>[]> {
  const lastBelow = new Map<string, number>();
  for (const trail of trails)
    for (const id of ancestorIds(trail.item))
      lastBelow.set(id, Math.max(lastBelow.get(id) ?? 0, finishOf(trail)?.n ?? 0));
  return new Map(
    trails.map((trail) => {
      const { item, finish } = trail;
      const reopened = ofKind(trail, 'moved').findLast(({ detail }) => detail.from === 'terminal')?.n ?? 0;
      const from = Math.max(reopened, lastBelow.get(item.id) ?? 0);
      const runs = ofKind(trail, 'check').filter(
        ({ n, detail }) => n < (finishOf(trail)?.n ?? 0) && (n > from || finish?.detail.checks?.includes(detail.name)),
      );
      const last = new Map(runs.map((run) => [run.detail.name, run]));
      return [item.id, [...last.values()].filter(({ detail }) => detail.status === 'passed')];
    }),
  );
}
