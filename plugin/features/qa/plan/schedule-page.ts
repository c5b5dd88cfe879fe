import type { Item } from '../../../rules/model/item.ts';
import { unlessEmpty } from '../../../rules/model/lists.ts';
import { clip } from '../../../rules/text/text.ts';
import type { Tx } from '../../../work/call/call.ts';
import { agentFor } from '../../../work/standing/routing.ts';
import type { Schedule } from '../batches.ts';

/** What the findings and the figures leave of a reply. */
const ROOM = 20_000;
/** A row's punctuation, and its id in the critical path. */
const OVERHEAD = 14;

/** The tasks from `offset` on, in the order of the batches and then those that wait, for as long as they fit. */
export async function schedulePage(tx: Tx, schedule: Schedule, offset: number): Promise<object> {
  const all: { task: Item; batch?: number; on?: string }[] = [
    ...schedule.batches.flatMap((tasks, batch) => tasks.map((task) => ({ task, batch }))),
    ...schedule.waiting,
  ];
  const critical = new Set(schedule.criticalPath);
  const first = all[offset]?.batch;
  const batches: object[][] = [];
  const waiting: object[] = [];
  const criticalPath: string[] = [];
  let left = ROOM;
  let end = offset;
  for (const { task, batch, on } of all.slice(offset)) {
    const role = task.role === 'queue' ? undefined : task.role;
    const row = { id: task.id, title: clip(task.title, 80), agent: await agentFor(tx, task), role, on };
    left -= JSON.stringify(row).length + OVERHEAD;
    if (left < 0 && end > offset) break;
    end++;
    if (critical.has(task)) criticalPath.push(task.id);
    if (batch === undefined) waiting.push(row);
    else if (batch - (first ?? 0) === batches.length) batches.push([row]);
    else batches.at(-1)?.push(row);
  }
  return {
    batches,
    firstBatch: offset > 0 && first !== undefined ? first + 1 : undefined,
    waiting: unlessEmpty(waiting),
    criticalPath,
    nextTaskOffset: end < all.length ? end : undefined,
  };
}
