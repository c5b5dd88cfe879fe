/** The truth about done items: what passed, and all that takes from it. */

import { present } from '../../../rules/gates/gate.ts';
import { ancestorIds, type Item } from '../../../rules/model/item.ts';
import { deferredTo } from '../../../rules/model/state.ts';
import { evidenceOf } from '../../../store/history/evidence.ts';
import { entries } from '../../../store/history/history.ts';
import type { Tx } from '../../../work/call/call.ts';
import { NO_TESTS_YET } from '../../../work/checks/no-tests.ts';
import { caveatsOf } from '../../../work/standing/caveats.ts';
import { placeOf, placeWords } from '../../../work/standing/done-work.ts';

/** A done parent stands for its tasks, but not for their caveats, and those come first. */
export function worthTelling(done: Item[]): Item[] {
  const ids = new Set(done.map(({ id }) => id));
  const isPlain = (item: Item): boolean => caveatsOf(item).length === 0;
  const tops = done.filter((item) => isPlain(item) && !ancestorIds(item).some((id) => ids.has(id)));
  return [...done.filter((item) => !isPlain(item)), ...tops];
}

export async function finishOf(tx: Tx, item: Item): Promise<string> {
  const [move] = await entries(tx.db, { itemId: item.id, kind: 'moved' }, 1);
  const runs = await evidenceOf(tx.db, item.id);
  const passes = (move?.detail.checks ?? []).map((name) => {
    const run = runs.find((one) => one.name === name);
    if (run?.output === NO_TESTS_YET) return `${name} found no tests`;
    return `${name} passed${run?.flaky ? ' (flaky)' : ''}`;
  });
  const place = await placeOf(tx, item);
  return `done: ${present([
    passes.join(', ') || (!deferredTo(item) && 'no check verified it'),
    ...caveatsOf(item),
    place && !place.inDefaultBranch && `not merged (${placeWords(place)})`,
  ]).join('; ')}`;
}
