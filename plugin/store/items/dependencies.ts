import type { Blocker } from '../../rules/gates/dependencies.ts';
import { unusual } from '../../rules/history/write.ts';
import { blockingEnds, type Dependency, hasReached, type Item, type Threshold } from '../../rules/model/item.ts';
import { ANY_OF, allOf, type Db, type Param, wrote } from '../sql/db.ts';
import { HIDDEN, inReach, isInReach } from '../sql/reach.ts';
import { tableSql } from '../sql/table.ts';
import { itemById } from './items.ts';
import { isUnmet, shiftUnmet } from './writes.ts';

/**
 * Links with a deleted end are kept for a restore, and are otherwise as good as gone. Given `IS NULL`, PostgreSQL takes
 * the partial indexes of a project it has not yet analysed for empty, and walks every item for each link.
 */
const LIVE_LINKS = `dependencies d
  JOIN items s ON s.id = d.source_id AND coalesce(s.deleted_at, 0) = 0
  JOIN items t ON t.id = d.target_id AND coalesce(t.deleted_at, 0) = 0`;

/** A link with an end out of the caller's reach can be neither seen nor removed. */
function selectLinks(db: Db, where: string, ...params: Param[]): Promise<Dependency[]> {
  const ends = allOf([inReach(db, 's'), inReach(db, 't')]);
  return db.all(
    `SELECT d.id, d.type, d.unblock_at AS "unblockAt", d.created_at AS "createdAt",
       CASE d.type WHEN 'IS_BLOCKED_BY' THEN d.target_id ELSE d.source_id END AS "fromItemId",
       CASE d.type WHEN 'IS_BLOCKED_BY' THEN d.source_id ELSE d.target_id END AS "toItemId"
     FROM ${LIVE_LINKS} WHERE (${where}) AND ${ends.sql} ORDER BY d.n + 0`,
    ...params,
    ...ends.params,
  );
}

export const linksOf = (db: Db, id: string): Promise<Dependency[]> =>
  selectLinks(db, 'd.source_id = ? OR d.target_id = ?', id, id);

export const linksBetween = (db: Db, a: string, b: string): Promise<Dependency[]> =>
  selectLinks(db, '(d.source_id = ? AND d.target_id = ?) OR (d.source_id = ? AND d.target_id = ?)', a, b, b, a);

export const linkById = async (db: Db, id: string): Promise<Dependency | undefined> =>
  (await selectLinks(db, 'd.id = ?', id.trim().toLowerCase()))[0];

export interface Wait {
  blocker: string;
  blocked: string;
  unblockAt: Threshold | null;
}

/** The blocking links that have one of `ids` at the given end. */
export const waitsOf = (db: Db, end: 'blocker' | 'blocked', ids: string[]): Promise<Wait[]> =>
  db.all(
    `SELECT d.source_id AS blocker, d.target_id AS blocked, d.unblock_at AS "unblockAt" FROM ${LIVE_LINKS}
     WHERE d.${end === 'blocker' ? 'source_id' : 'target_id'} IN ${ANY_OF} AND d.type <> 'RELATES_TO'`,
    JSON.stringify(ids),
  );

export async function unmetBlockers(db: Db, id: string): Promise<(Blocker & { title: string })[]> {
  const rows = await db.all<Pick<Item, 'id' | 'path' | 'title' | 'role' | 'previousRole'> & Pick<Wait, 'unblockAt'>>(
    `SELECT s.id, s.path, s.title, s.role, s.previous_role AS "previousRole", d.unblock_at AS "unblockAt" FROM ${LIVE_LINKS}
     WHERE d.target_id = ? AND d.type <> 'RELATES_TO' AND s.role <> 'terminal' ORDER BY d.n + 0`,
    id,
  );
  return rows
    .filter((row) => !hasReached(row, row.unblockAt))
    .map((row) => ({
      ...(isInReach(db, row) ? { fromItemId: row.id, title: row.title } : { fromItemId: HIDDEN, title: HIDDEN }),
      currentRole: row.role,
      requiredRole: row.unblockAt ?? 'terminal',
    }));
}

/** The blockers of these items that are done and have left their checks to a parent. */
export async function deferredBlockers(db: Db, ids: string[]): Promise<{ blocker: Item; blocked: string }[]> {
  const waits = await db.all<Wait>(
    `SELECT d.source_id AS blocker, d.target_id AS blocked FROM ${LIVE_LINKS} WHERE d.target_id IN ${ANY_OF}
     AND d.type <> 'RELATES_TO' AND coalesce(d.unblock_at, 'terminal') = 'terminal' AND s.state LIKE '%"deferredTo":"%'`,
    JSON.stringify(ids),
  );
  const found = [];
  for (const { blocker, blocked } of waits) found.push({ blocker: await itemById(db, blocker), blocked });
  return found;
}

async function countOnBlocked(db: Db, link: Dependency, by: 1 | -1): Promise<void> {
  const ends = blockingEnds(link);
  if (ends && isUnmet(await itemById(db, ends.blocker), link.unblockAt)) await shiftUnmet(db, ends.blocked, by);
}

const LINKS = tableSql('dependencies', ['id', 'type', 'sourceId', 'targetId', 'unblockAt', 'createdAt']);

/** The item in whose history a link is. */
export const ownerOf = (link: Dependency): string => blockingEnds(link)?.blocked ?? link.fromItemId;

export async function insertLink(db: Db, link: Dependency): Promise<void> {
  const { blocker: sourceId = link.fromItemId, blocked: targetId = link.toItemId } = blockingEnds(link) ?? {};
  await db.run(LINKS.insert, ...LINKS.values({ ...link, sourceId, targetId }));
  wrote(db, ownerOf(link), { link: unusual(link, { unblockAt: null, createdAt: db.now }) });
  await countOnBlocked(db, link, 1);
}

export async function removeLink(db: Db, link: Dependency): Promise<void> {
  if (!(await db.run('DELETE FROM dependencies WHERE id = ?', link.id))) return;
  wrote(db, ownerOf(link), { linkRemoved: link.id });
  await countOnBlocked(db, link, -1);
}
