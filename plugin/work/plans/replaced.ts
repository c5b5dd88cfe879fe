/** One path may have held several plans, as a prd.json does. Each checkout has one of them. */
import type { Item } from '../../rules/model/item.ts';
import { groupBy } from '../../rules/model/lists.ts';
import { itemsById } from '../../store/items/items.ts';
import { trackedPlans } from '../../store/project/tracked-plans.ts';
import type { Tx } from '../call/call.ts';
import { callersCheckout, isAttested } from '../changes/workdir.ts';

interface Absent {
  root: Item;
  path: string;
  /** It came before the plan in the file. A later one is another branch's work. */
  isReplaced: boolean;
}

/** The plans whose file, in the caller's checkout, holds another. */
export async function absentPlans({ db, call }: Pick<Tx, 'db' | 'call'>): Promise<Absent[]> {
  const absent: Absent[] = [];
  for (const [path, plans] of groupBy(isAttested(call) ? [] : await trackedPlans(db), (plan) => plan.path)) {
    if (plans.length < 2) continue;
    const { readCopy, recognise } = await import('./copy.ts');
    const copy = readCopy(callersCheckout(call), path);
    const reading = 'trouble' in copy ? undefined : await recognise(db, plans, copy.plan);
    const roots = await itemsById(
      db,
      plans.map(({ rootId }) => rootId),
    );
    const present = roots.find(({ id }) => id === reading?.tracked.rootId);
    for (const root of roots)
      if (present && root !== present) absent.push({ root, path, isReplaced: root.n < present.n });
  }
  return absent;
}

/** The replaced plans that have open items. */
export const leftOpen = async (tx: Tx): Promise<Absent[]> =>
  (await absentPlans(tx)).filter(
    ({ root, isReplaced }) => isReplaced && root.deletedAt === null && root.openChildren > 0,
  );
