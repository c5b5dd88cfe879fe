import type { Dependency, Item } from '../../rules/model/item.ts';
import type { Clause, Db } from '../sql/db.ts';
import { under } from './items.ts';
import { STATE_HAS, STATE_IF_DEFERRED, selection, withState } from './rows.ts';

const FIELDS = [
  'id',
  'parentId',
  'title',
  'role',
  'outcome',
  'priority',
  'awaiting',
  'children',
  'unmet',
  'held',
] as const;

/** Its `state` is blank, unless it is not verified yet or a run holds it. `sources` adds an import's `metadata`, unparsed. */
export type Outlined = Pick<Item, (typeof FIELDS)[number] | 'state'> & Partial<Pick<Item, 'metadata'>>;

const STATE = `CASE WHEN i.role <> 'terminal' AND ${STATE_HAS.runHold} THEN i.state ELSE ${STATE_IF_DEFERRED} END`;
const IF_IMPORTED = `, CASE WHEN i.metadata LIKE '%"source":{%' THEN i.metadata END AS metadata`;

/** A project, or an item and all under it, without the long texts. Parents come before their children. */
export async function outlineOf(db: Db, top?: Item, { sources = false } = {}): Promise<Outlined[]> {
  const below = top && under(top);
  const { sql, params }: Clause = below
    ? { sql: `AND (i.id = ? OR (${below.sql}))`, params: [top.id, ...below.params] }
    : { sql: '', params: [] };
  const rows = await db.all<Outlined>(
    `SELECT ${selection(FIELDS)}, ${STATE} AS state${sources ? IF_IMPORTED : ''} FROM items i WHERE i.deleted_at IS NULL ${sql} ORDER BY i.depth, i.n`,
    ...params,
  );
  return rows.map(withState);
}

export interface Arrow extends Pick<Dependency, 'type' | 'unblockAt'> {
  /** The blocker, whichever way round the link was written. */
  from: string;
  to: string;
}

/** Every link, those with a deleted end too. */
export const allArrows = (db: Db): Promise<Arrow[]> =>
  db.all(
    `SELECT source_id AS "from", target_id AS "to", unblock_at AS "unblockAt",
       CASE type WHEN 'RELATES_TO' THEN type ELSE 'BLOCKS' END AS type FROM dependencies ORDER BY n`,
  );
