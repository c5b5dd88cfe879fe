import type { Item, Role } from '../../rules/model/item.ts';
import type { Clause, Db } from '../sql/db.ts';
import { under } from './items.ts';
import { conditionOf, type Filter } from './lists.ts';

async function countsByRole(db: Db, parent: Pick<Item, 'children'>, where: Clause): Promise<Record<Role, number>> {
  const counts = { queue: 0, work: 0, review: 0, blocked: 0, terminal: 0 };
  if (parent.children === 0) return counts;
  const rows = await db.all<{ role: Role; total: number }>(
    `SELECT i.role, count(*) AS total FROM items i WHERE ${where.sql} AND i.deleted_at IS NULL
     GROUP BY i.role || '', i.role`,
    ...where.params,
  );
  for (const { role, total } of rows) counts[role] = total;
  return counts;
}

export const childCounts = (db: Db, parent: Pick<Item, 'id' | 'children'>): Promise<Record<Role, number>> =>
  countsByRole(db, parent, { sql: 'i.parent_id = ?', params: [parent.id] });

export const descendantCounts = (db: Db, top: Pick<Item, 'id' | 'path' | 'children'>): Promise<Record<Role, number>> =>
  countsByRole(db, top, under(top));

/** The inner query spells the partial index, so the cost follows the claims and not the store. */
export async function claimCounts(db: Db, filter: Filter): Promise<{ active: number; expired: number }> {
  const { sql, params } = await conditionOf(db, filter);
  const claims = await db.all<{ expiresAt: number }>(
    `SELECT i.claim_expires_at AS "expiresAt" FROM items i
     WHERE i.n IN (SELECT n FROM items WHERE claimed_by IS NOT NULL) AND ${sql}`,
    ...params,
  );
  const active = claims.filter(({ expiresAt }) => expiresAt > db.now).length;
  return { active, expired: claims.length - active };
}
