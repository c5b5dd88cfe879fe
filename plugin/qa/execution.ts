import type { Item } from '../core/item.ts';
import { clip } from '../core/text.ts';
import { descendantsOf } from '../store/items.ts';
import type { Tx } from '../work/call.ts';
import { progressOf } from './execution/progress.ts';
import { lostRequirements } from './execution/request.ts';
import { findingsOf } from './execution/rules.ts';
import { trailsOf } from './execution/trail.ts';
import { type Page, paged } from './finding.ts';

const NAMED = 20;

/** How an item and all under it were worked, from the history. */
export async function review(tx: Tx, item: Item, page: Page): Promise<object> {
  const all = await trailsOf(tx, [item, ...(await descendantsOf(tx.db, item))]);
  const findings = [...lostRequirements(all.trails), ...all.trails.flatMap((trail) => findingsOf(trail, all))];
  const { steps, outputs, checkpoints } = progressOf(all.trails);
  const open = checkpoints.open.slice(0, NAMED).map((text) => clip(text, 120));
  return {
    ...paged(findings, page),
    steps,
    outputs,
    checkpoints: { ...checkpoints, open: open.length ? open : undefined },
    partial: all.partial || undefined,
  };
}
