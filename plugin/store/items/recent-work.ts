import type { Actor } from '../../rules/model/actor.ts';
import type { Item } from '../../rules/model/item.ts';
import { type Db, likePattern } from '../sql/db.ts';
import { conditionOf } from './lists.ts';
import { selectItems } from './rows.ts';

/** The items in work or review: tasks before their parents, and the latest first. */
export async function latestActive(db: Db, ancestor: Item | undefined, limit: number): Promise<Item[]> {
  const { sql, params } = await conditionOf(db, { ancestor });
  return selectItems(
    db,
    `WHERE ${sql} AND i.role IN ('work', 'review')
     ORDER BY i.open_children > 0, i.modified_at DESC, i.n DESC LIMIT ?`,
    ...params,
    limit,
  );
}

/** The begun and open items whose state mentions an agent or a session, or that `holder` has claimed. The caller judges what part it had. */
export const begunMentioning = (db: Db, who: string, holder: string): Promise<Item[]> =>
  selectItems(
    db,
    `WHERE i.deleted_at IS NULL AND i.role IN ('work', 'review', 'blocked') AND COALESCE(i.previous_role, '') <> 'queue'
       AND (i.state LIKE ? ESCAPE '\\' OR i.claimed_by = ?) ORDER BY i.role = 'blocked', i.open_children > 0, i.n`,
    likePattern(JSON.stringify(who)),
    holder,
  );

/** The ids of the items that have ended since a time, and whose state mentions a session. */
export async function doneMentioning(db: Db, session: string, since: number): Promise<string[]> {
  const rows = await db.all<{ id: string }>(
    `SELECT i.id FROM items i WHERE i.deleted_at IS NULL AND i.role = 'terminal' AND i.role_changed_at >= ?
       AND i.state LIKE ? ESCAPE '\\'`,
    since,
    likePattern(JSON.stringify(session)),
  );
  return rows.map(({ id }) => id);
}

export interface Finish {
  /** The history entry of the move. */
  n: number;
  itemId: string;
  session?: string;
}

/** The last move of each item that was done since a time, and still is. */
export async function finishesSince(db: Db, since: number): Promise<Finish[]> {
  const rows = await db.all<{ n: number; itemId: string; actor: string | null }>(
    `SELECT h.n, i.id AS "itemId", h.actor FROM items i CROSS JOIN history h
     WHERE i.deleted_at IS NULL AND i.role = 'terminal' AND i.outcome = 'done' AND i.role_changed_at >= ?
       AND h.n = (SELECT max(m.n) FROM history m WHERE m.item_id = i.id AND m.kind || '' = 'moved')
     ORDER BY h.n DESC`,
    since,
  );
  return rows.map(({ n, itemId, actor }) => ({
    n,
    itemId,
    session: actor === null ? undefined : (JSON.parse(actor) as Actor).session,
  }));
}
