/** Why an item came back, and what failed last. */

import type { Item } from '../../rules/model/item.ts';
import { rejectionOf } from '../../rules/model/state.ts';
import { excerptOf } from '../../rules/output/excerpt.ts';
import { evidenceOf } from '../../store/history/evidence.ts';
import { entries } from '../../store/history/history.ts';
import type { Tx } from '../../work/call/call.ts';
import { logFor } from '../../work/checks/logs.ts';
import type { Part } from './part.ts';

/** As much of a failed run as `get_context` shows. */
const OUTPUT = 1500;
const RECENT_MOVES = 20;

async function reworkParts({ db }: Tx, item: Item): Promise<Part[]> {
  const moves = item.role === 'terminal' ? [] : await entries(db, { itemId: item.id, kind: 'moved' }, RECENT_MOVES);
  const back = moves.find(({ detail }) => detail.trigger === 'rework' || detail.trigger === 'reopen');
  if (!back || (rejectionOf(item) && !back.detail.summary)) return [];
  return [
    {
      source: `${back.detail.trigger}${back.actor ? ` by ${back.actor.id}` : ''}`,
      text: back.detail.summary || 'No reason was given with the move.',
      fetch: { tool: 'query_items', args: { operation: 'history', itemId: item.id } },
      weight: 2,
    },
  ];
}

async function failureParts({ db, call }: Tx, itemId: string, owner: string): Promise<Part[]> {
  const fetch = { tool: 'get_context', args: { itemId } };
  const kind = { source: `${owner}failures`, fetch };
  const failed = (await evidenceOf(db, itemId)).filter(({ status }) => status !== 'passed');
  return failed.flatMap((run) => {
    const [source, log] = [`${owner}check ${run.name}`, logFor(call, run)];
    const text = excerptOf(run.output, OUTPUT).trim() || 'No output.';
    return [
      { source: `${source}: ${run.status}`, text, fetch, kind, weight: 2, shorten: excerptOf },
      ...(log && run.output.length > OUTPUT ? [{ source: `${source}: log`, text: log, fetch, kind }] : []),
    ];
  });
}

/** An ancestor's failures count too: a task is often made or reopened to mend what its feature's check found. */
export async function setbackParts(tx: Tx, item: Item, ancestors: Item[]): Promise<Part[]> {
  const rejection = rejectionOf(item);
  const fetch = { tool: 'get_context', args: { itemId: item.id } };
  const parts: Part[] = [
    ...(rejection
      ? [{ source: `rejection by ${rejection.by}`, text: rejection.reason || 'No reason given.', fetch }]
      : []),
    ...(await reworkParts(tx, item)),
    ...(await failureParts(tx, item.id, '')),
  ];
  for (const { id } of item.role === 'terminal' ? [] : ancestors.toReversed())
    parts.push(...(await failureParts(tx, id, `ancestor ${id} `)));
  return parts;
}
