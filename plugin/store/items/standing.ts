import type { Item } from '../../rules/model/item.ts';
import { ancestorIds } from '../../rules/model/item.ts';
import type { Progress } from '../../rules/model/progress.ts';
import { countIn, noProgress } from '../../rules/model/progress.ts';
import { count, type Db } from '../sql/db.ts';
import { under } from './items.ts';
import { conditionOf } from './lists.ts';
import { STATE_HAS, STATE_IF_DEFERRED, selectItems, withState } from './rows.ts';

/** The latest run of a check, since the item last moved, did not pass. */
const FAILING = `e.item_id = i.id AND e.status <> 'passed' AND e.at >= i.role_changed_at
  AND e.n = (SELECT max(l.n) FROM evidence l WHERE l.item_id = e.item_id AND l.name = e.name)`;

const WHICH = {
  queued: "i.role = 'queue'",
  failed: `i.role IN ('work', 'review')
    AND EXISTS (SELECT 1 FROM evidence e WHERE ${FAILING} AND e.status IN ('failed', 'timeout'))`,
  setBack: `i.role IN ('queue', 'work', 'review')
    AND (i.pending_cascade IS NOT NULL OR ${STATE_HAS.rejection} OR ${STATE_HAS.findings}
      OR EXISTS (SELECT 1 FROM evidence e WHERE ${FAILING}))`,
};

/** Items in and under `top` that wait for no blocker and no ancestor: the queued, the failed, or those rejected, failing, with changed tests or left to close. */
export async function unheldItems(db: Db, top: Item | undefined, which: keyof typeof WHICH): Promise<Item[]> {
  const { sql, params } = await conditionOf(db, {});
  const found = await selectItems(
    db,
    `WHERE ${sql} AND i.unmet = 0 AND i.held = 0 AND ${WHICH[which]} ORDER BY i.n`,
    ...params,
  );
  return found.filter((item) => !top || item.id === top.id || ancestorIds(item).includes(top.id));
}

export async function progressUnder(db: Db, parent: Item): Promise<Progress> {
  const { sql, params } = under(parent);
  const rows = await db.all<Pick<Item, 'children' | 'role' | 'outcome' | 'state'> & { times: number }>(
    `SELECT i.children, i.role, i.outcome, ${STATE_IF_DEFERRED} AS state, count(*) AS times FROM items i
     WHERE ${sql} AND i.deleted_at IS NULL GROUP BY 1, 2, 3, 4`,
    ...params,
  );
  return rows.reduce((progress, row) => countIn(progress, withState(row), row.times), noProgress());
}

/** Items in and under `top` that are not verified yet; and those with a waiver or changed tests, if open or done since a time. */
export async function itemsWithCaveats(
  db: Db,
  top: Item | undefined,
  since: number,
  limit: number,
): Promise<{ items: Item[]; total: number }> {
  const live = await conditionOf(db, {});
  const below = top && under(top);
  const sql = `${live.sql} ${below ? `AND (i.id = ? OR (${below.sql}))` : ''} AND COALESCE(i.outcome, '') <> 'cancelled'
    AND (${STATE_HAS.deferral}
      OR ((i.role <> 'terminal' OR i.role_changed_at >= ?) AND (${STATE_HAS.waiver} OR ${STATE_HAS.findings})))`;
  const params = [...live.params, ...(below ? [top.id, ...below.params] : []), since];
  const items = await selectItems(db, `WHERE ${sql} ORDER BY i.modified_at DESC, i.n DESC LIMIT ?`, ...params, limit);
  if (items.length < limit) return { items, total: items.length };
  return { items, total: await count(db, `SELECT count(*) AS total FROM items i WHERE ${sql}`, ...params) };
}
