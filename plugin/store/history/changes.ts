/** An item's change at the moments that matter: when it finished, and when a review, approval or waiver judged it. */

import type { Change } from '../../rules/model/change.ts';
import type { Item } from '../../rules/model/item.ts';
import { under } from '../items/items.ts';
import type { Clause, Db, Param } from '../sql/db.ts';
import { likePattern, one, wrote } from '../sql/db.ts';
import { tableSql } from '../sql/table.ts';

/** `seen` is the last sight of it in a linked worktree, in case that is removed. */
export type Purpose =
  | `finish:${number}`
  | `given-up:${number}`
  | `note:${string}`
  | `waiver:${string}`
  | `answer:${string}`
  | 'approval'
  | 'seen';

export interface KeptChange {
  itemId: string;
  purpose: Purpose;
  round: number;
  /** Empty for work on another machine. */
  workdir: string;
  /** What work on another machine was said to be. */
  commitId: string | null;
  at: number;
  /** Null where it could not be seen. */
  change: Change | null;
}

const CHANGES = tableSql('changes', ['itemId', 'purpose', 'round', 'workdir', 'commitId', 'at', 'change']);
const FINISHES = "purpose >= 'finish:' AND purpose < 'finish;'";

async function selectChanges(db: Db, rest: string, ...params: Param[]): Promise<KeptChange[]> {
  const rows = await db.all<KeptChange>(`SELECT ${CHANGES.selection} FROM changes WHERE ${rest}`, ...params);
  return rows.map((row) => ({ ...row, change: JSON.parse(String(row.change)) }));
}

export async function dropChange(db: Db, itemId: string, purpose: Purpose): Promise<void> {
  await db.send('DELETE FROM changes WHERE item_id = ? AND purpose = ?', itemId, purpose);
}

export async function keepChange(db: Db, kept: KeptChange): Promise<void> {
  await dropChange(db, kept.itemId, kept.purpose);
  await db.send(CHANGES.insert, ...CHANGES.values({ ...kept, change: kept.change && JSON.stringify(kept.change) }));
  if (kept.purpose !== 'seen') wrote(db, kept.itemId, { change: kept });
}

/** Oldest first. */
export const changesOf = (db: Db, itemId: string): Promise<KeptChange[]> =>
  selectChanges(db, 'item_id = ? ORDER BY at, round', itemId);

export const isFinish = ({ purpose }: KeptChange): boolean => purpose.startsWith('finish:');

function doneIn(top: Item, withTop: boolean): Clause {
  const { sql, params } = under(top);
  const done = "i.outcome = 'done' AND i.deleted_at IS NULL";
  return {
    sql: `SELECT i.id FROM items i WHERE ${sql} AND ${done} UNION SELECT i.id FROM items i WHERE i.id = ? AND ${done}`,
    params: [...params, withTop ? top.id : ''],
  };
}

/** The finishes of the done items under `top`, oldest first. */
export function finishesUnder(db: Db, top: Item, withTop = false): Promise<KeptChange[]> {
  const { sql, params } = doneIn(top, withTop);
  return selectChanges(db, `item_id IN (${sql}) AND ${FINISHES} ORDER BY at, round`, ...params);
}

/** A few of the done items under `top` whose change was never seen. */
export async function unrecordedUnder(db: Db, top: Item, withTop = false): Promise<string[]> {
  const { sql, params } = doneIn(top, withTop);
  const rows = await db.all<{ id: string }>(
    `SELECT id FROM (${sql}) done WHERE NOT EXISTS (SELECT 1 FROM changes
       WHERE item_id = done.id AND ${FINISHES} AND (change IS NOT NULL OR commit_id IS NOT NULL)) ORDER BY id LIMIT 5`,
    ...params,
  );
  return rows.map(({ id }) => id);
}

/** The latest finishes since a time, in one folder or in any. */
export const finishesAfter = (db: Db, since: number, limit: number, workdir = ''): Promise<KeptChange[]> =>
  selectChanges(db, `at >= ? AND ${FINISHES} AND ? IN ('', workdir) ORDER BY at DESC LIMIT ?`, since, workdir, limit);

/** The latest answers to findings about tests, newest first. Each has the files that it was given for. */
export const testAnswers = (db: Db, limit: number): Promise<KeptChange[]> =>
  selectChanges(db, "purpose >= 'answer:' AND purpose < 'answer;' ORDER BY at DESC LIMIT ?", limit);

/** Whether an item that is neither this one nor under it is in work in a folder, or has finished there since a time. */
export async function isSharedFolder(db: Db, item: Item, workdir: string, since?: number): Promise<boolean> {
  const { sql, params } = under(item);
  const other = `i.id <> ? AND NOT (${sql}) AND i.children = 0 AND i.deleted_at IS NULL`;
  const working = `SELECT 1 FROM items i WHERE i.role IN ('work', 'review') AND ${other} AND i.state LIKE ? ESCAPE '\\' LIMIT 1`;
  if (await one(db, working, item.id, ...params, likePattern(`"workdir":${JSON.stringify(workdir)}`))) return true;
  const finished = `SELECT 1 FROM changes CROSS JOIN items i
    WHERE at >= ? AND workdir = ? AND ${FINISHES} AND i.id = item_id AND ${other} LIMIT 1`;
  return since !== undefined && Boolean(await one(db, finished, since, workdir, item.id, ...params));
}
