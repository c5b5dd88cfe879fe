import type { Item } from '../../rules/model/item.ts';
import { ancestorIds } from '../../rules/model/item.ts';
import type { Progress } from '../../rules/model/progress.ts';
import { countIn, noProgress } from '../../rules/model/progress.ts';
import type { Db } from '../sql/db.ts';
import { under } from './items.ts';
import { conditionOf } from './lists.ts';
import { selectItems } from './rows.ts';

/** The latest run of a check, since the item last moved, did not pass. */
const FAILING = `e.item_id = i.id AND e.status <> 'passed' AND e.at >= i.role_changed_at
  AND e.n = (SELECT max(l.n) FROM evidence l WHERE l.item_id = e.item_id AND l.name = e.name)`;

const WHICH = {
  queued: "i.role = 'queue'",
  // A quote inside a JSON string is escaped, so no text of a user's can look like this key.
  setBack: `i.role IN ('queue', 'work', 'review')
    AND (i.pending_cascade IS NOT NULL OR i.state LIKE '%"rejection":{%' OR EXISTS (SELECT 1 FROM evidence e WHERE ${FAILING}))`,
};

/** Items in and under `top` that wait for no blocker and no ancestor: the queued, or those rejected, failing or left to close. */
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
  const rows = await db.all<Pick<Item, 'children' | 'outcome'> & { times: number }>(
    `SELECT i.children, i.outcome, count(*) AS times FROM items i
     WHERE ${sql} AND i.deleted_at IS NULL GROUP BY i.outcome, i.children`,
    ...params,
  );
  return rows.reduce((progress, row) => countIn(progress, row, row.times), noProgress());
}
