import type { Item } from '../../rules/model/item.ts';
import type { Progress } from '../../rules/model/progress.ts';
import { countIn, noProgress } from '../../rules/model/progress.ts';
import type { Db } from '../sql/db.ts';
import { under } from './items.ts';
import { conditionOf } from './lists.ts';
import { selectItems } from './rows.ts';

/** The latest run of a check, since the item last moved, did not pass. */
const FAILING = `e.item_id = i.id AND e.status <> 'passed' AND e.at >= i.role_changed_at
  AND e.n = (SELECT max(l.n) FROM evidence l WHERE l.item_id = e.item_id AND l.name = e.name)`;

/** The open items, free of blockers and holds, that were rejected or have a failing check; perhaps all queued ones too. */
export async function setBackItems(db: Db, top: Item | undefined, queued: boolean): Promise<Item[]> {
  const { sql, params } = await conditionOf(db, { open: true });
  const below = top ? under(top) : { sql: '1 = 1', params: [] };
  return selectItems(
    db,
    `WHERE ${sql} AND (i.id = ? OR (${below.sql})) AND i.role <> 'blocked' AND i.unmet = 0 AND i.held = 0
       AND (i.state LIKE ? ${queued ? "OR i.role = 'queue'" : ''}
         OR (i.role <> 'queue' AND EXISTS (SELECT 1 FROM evidence e WHERE ${FAILING})))
     ORDER BY i.created_at, i.n`,
    ...params,
    top?.id ?? '',
    ...below.params,
    // A quote inside a JSON string is escaped, so no text of a user's can look like this key.
    '%"rejection":{%',
  );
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
