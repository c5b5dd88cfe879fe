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

/** The items in work whose state or claim mentions an agent. The caller judges what part it had. */
export const inWorkMentioning = (db: Db, agent: string): Promise<Item[]> =>
  selectItems(
    db,
    `WHERE i.deleted_at IS NULL AND i.role = 'work'
       AND (i.state LIKE ? ESCAPE '\\' OR i.claimed_by = ?) ORDER BY i.n`,
    likePattern(JSON.stringify(agent)),
    `agent-${agent}`,
  );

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
