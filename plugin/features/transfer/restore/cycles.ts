import type { Threshold } from '../../../rules/model/item.ts';
import { Fault } from '../../../rules/text/fault.ts';
import { linkById, removeLink, type Wait } from '../../../store/items/dependencies.ts';
import type { Db } from '../../../store/sql/db.ts';
import { recordsOf } from '../../../store/transfer/export-rows.ts';
import type { Values } from '../../../store/transfer/export-tables.ts';
import { freeingMoment, refuseCycleThrough } from '../../../work/items/cycles.ts';

type Edge = [earlier: string, later: string];

const waitOf = (link: Values): Wait => ({
  blocker: String(link.sourceId),
  blocked: String(link.targetId),
  unblockAt: link.unblockAt as Threshold | null,
});

/** The edges that are left when those that nothing leads to are taken away, again and again. */
function pruned(edges: Edge[]): Edge[] {
  const onward = new Map<string, string[]>();
  const waiting = new Map<string, number>();
  for (const [earlier, later] of edges) {
    if (!onward.get(earlier)?.push(later)) onward.set(earlier, [later]);
    waiting.set(later, (waiting.get(later) ?? 0) + 1);
  }
  const free = [...onward.keys()].filter((moment) => !waiting.has(moment));
  for (const moment of free) {
    for (const later of onward.get(moment) ?? []) {
      const left = (waiting.get(later) ?? 0) - 1;
      waiting.set(later, left);
      if (left === 0) free.push(later);
    }
  }
  return edges.filter(([earlier]) => waiting.get(earlier));
}

/** The moments, as work/cycles.ts has them, that are on or between cycles. One pass over the store finds them. */
async function suspects(db: Db): Promise<Set<string>> {
  const edges: Edge[] = [];
  const live = new Set<unknown>();
  for await (const { id, parentId, deletedAt } of recordsOf(db, 'item')) {
    if (deletedAt !== null) continue;
    live.add(id);
    edges.push([`start ${id}`, `finish ${id}`]);
    if (parentId) edges.push([`start ${parentId}`, `start ${id}`], [`finish ${id}`, `finish ${parentId}`]);
  }
  for await (const link of recordsOf(db, 'dependency')) {
    if (link.type !== 'RELATES_TO' && live.has(link.sourceId) && live.has(link.targetId))
      edges.push([freeingMoment(waitOf(link)), `start ${link.targetId}`]);
  }
  return new Set(pruned(pruned(edges).map(([earlier, later]): Edge => [later, earlier])).flat());
}

/** Takes out those of the new links that close a cycle, the latest first. Returns a warning for each. */
export async function breakCycles(db: Db, added: Values[]): Promise<string[]> {
  const blocking = added.filter(({ type }) => type !== 'RELATES_TO').reverse();
  const moments = blocking.length ? await suspects(db) : new Set();
  const warnings: string[] = [];
  for (const values of blocking) {
    const wait = waitOf(values);
    if (!moments.has(freeingMoment(wait)) || !moments.has(`start ${wait.blocked}`)) continue;
    const link = await linkById(db, String(values.id));
    if (!link) continue;
    try {
      await refuseCycleThrough(db, wait);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      await removeLink(db, link);
      warnings.push(`The dependency of ${wait.blocked} on ${wait.blocker} was left out, as it closes a cycle.`);
    }
  }
  return warnings;
}
