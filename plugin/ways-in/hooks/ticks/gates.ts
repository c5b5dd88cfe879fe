/** Takes one ticked item through its gates, with the moves that the agent who ticked it could have made itself. */

import { runOf } from '../../../features/autopilot/run.ts';
import type { CheckResult } from '../../../rules/gates/checks.ts';
import { ancestorIds, type Item, liveClaim } from '../../../rules/model/item.ts';
import { runHoldOf } from '../../../rules/model/state.ts';
import type { CascadeEvent } from '../../../rules/moves/cascade.ts';
import { itemById } from '../../../store/items/items.ts';
import { actorOf } from '../../../tools/frame/identity.ts';
import { type MoveResult, tryMove } from '../../../tools/views/moves.ts';
import type { Call, Tx } from '../../../work/call/call.ts';
import { backdate } from './backdate.ts';
import type { Tick } from './memory.ts';

export interface Outcome {
  /** As it is afterwards. */
  item: Item;
  /** Nothing was tried, since another agent has claimed it, or autopilot or a run has it in hand. */
  isOthers?: true;
  refusal?: string;
  failed: CheckResult[];
  events: CascadeEvent[];
}

async function isOthers({ db, actor }: Tx, item: Item): Promise<boolean> {
  const holder = liveClaim(item, db.now);
  if (runHoldOf(item) || (holder !== undefined && holder !== actor?.id)) return true;
  for (const id of [item.id, ...ancestorIds(item)]) if ((await runOf(db, id))?.status === 'running') return true;
  return false;
}

async function step(tx: Tx, { itemId, workdir }: Tick): Promise<{ item: Item; result?: MoveResult }> {
  const item = await itemById(tx.db, itemId);
  if (item.role === 'terminal' || (await isOthers(tx, item))) return { item };
  if (item.role === 'queue' && item.children === 0) await backdate(tx, item, workdir);
  const result = await tryMove(tx, itemId, { trigger: item.openChildren > 0 ? 'complete' : 'start', workdir });
  return { item: await itemById(tx.db, itemId), result };
}

export async function throughGates(call: Call, tick: Tick): Promise<Outcome> {
  const actor = actorOf(undefined, tick.by);
  const events: CascadeEvent[] = [];
  for (;;) {
    const { item, result } = await call.write((tx) => step({ ...tx, actor }, tick));
    events.push(...((result?.cascadeEvents ?? []) as CascadeEvent[]));
    if (item.role === 'terminal') return { item, failed: [], events };
    if (!result) return { item, isOthers: true, failed: [], events };
    if (!result.applied)
      return { item, refusal: result.error, failed: (result.failedChecks ?? []) as CheckResult[], events };
  }
}
