/** What a person should know before they take an item's "done" at its word. It asks no git. */

import { present } from '../../rules/gates/gate.ts';
import { findingView } from '../../rules/model/changed-tests.ts';
import type { Item } from '../../rules/model/item.ts';
import { deferredTo, testFindingsOf, waivedGates } from '../../rules/model/state.ts';
import { some } from '../../rules/text/text.ts';
import { itemsWithCaveats } from '../../store/items/standing.ts';
import type { Tx } from '../call/call.ts';

const RECENT_MS = 7 * 24 * 3_600_000;
const FILES_NAMED = 3;

function changedTests(item: Item): string[] {
  const findings = testFindingsOf(item).map(findingView);
  return [...new Set(findings.map(({ answer }) => answer))].map((answer) => {
    const files = findings.filter((one) => one.answer === answer).map(({ file, why }) => file ?? why);
    return `changed tests${answer ? ` (${answer})` : ''}: ${some([...new Set(files)], FILES_NAMED)}`;
  });
}

/** A phrase for each, the gravest first. */
export function caveatsOf(item: Item): string[] {
  const [verifier, waived] = [deferredTo(item), waivedGates(item)];
  return present([
    verifier && `not verified yet, until ${verifier} passes`,
    waived.length > 0 && `waived: ${waived.join(', ')}`,
    ...changedTests(item),
  ]);
}

/** The items in and under `top` that have any, the latest first. A verified finish is listed for a week, or with `ever` for good. */
export async function withCaveats(
  { db }: Tx,
  top: Item | undefined,
  limit: number,
  ever = false,
): Promise<{ listed: { item: Item; caveats: string[] }[]; total: number }> {
  const { items, total } = await itemsWithCaveats(db, top, ever ? 0 : db.now - RECENT_MS, limit);
  return { listed: items.map((item) => ({ item, caveats: caveatsOf(item) })), total };
}
