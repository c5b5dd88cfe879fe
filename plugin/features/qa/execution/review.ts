import type { Item } from '../../../rules/model/item.ts';
import { clip } from '../../../rules/text/text.ts';
import { descendantsOf } from '../../../store/items/items.ts';
import type { Tx } from '../../../work/call/call.ts';
import { type Page, paged } from '../finding.ts';
import { progressOf } from './progress.ts';
import { lostRequirements } from './request.ts';
import { findingsOf } from './rules.ts';
import { trailsOf } from './trail.ts';
import { unlandedWork } from './unlanded.ts';

const NAMED = 20;

/** How an item and all under it were worked, from the history and from git. */
export async function review(tx: Tx, item: Item, page: Page): Promise<object> {
  const below = await descendantsOf(tx.db, item);
  const all = await trailsOf(tx, [item, ...below]);
  const findings = [
    ...all.trails.flatMap((trail) => findingsOf(trail, all)),
    ...(await unlandedWork(tx, item, below)),
    ...lostRequirements(all.trails),
  ];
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
