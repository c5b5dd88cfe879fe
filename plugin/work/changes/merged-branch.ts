import type { Item } from '../../rules/model/item.ts';
import { mergedInto } from '../../rules/model/state.ts';
import { ancestorsOf } from '../../store/items/items.ts';
import type { Db } from '../../store/sql/db.ts';

/**
 * Where a run has put an item's work. The branch on which it finished is removed by then, and so is that of a
 * `test-first` parent once the parent has merged. Undefined if no run finished it.
 */
export async function mergedBranchOf(db: Db, item: Item): Promise<string | undefined> {
  let branch = mergedInto(item);
  for (const above of branch ? (await ancestorsOf(db, item)).toReversed() : [])
    if (branch?.endsWith(`-${above.id}`)) branch = mergedInto(above) ?? branch;
  return branch;
}
