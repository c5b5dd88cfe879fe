import { unusual } from '../../rules/history/write.ts';
import type { Db, Param } from '../sql/db.ts';
import { wrote } from '../sql/db.ts';
import { ownerInReach } from '../sql/reach.ts';
import { tableSql } from '../sql/table.ts';

export interface PlanDocument {
  /** Empty for a plan that belongs to no root item yet. */
  rootId: string;
  slug: string;
  status: 'pending' | 'adopted';
  adoptedBy: string | null;
  createdAt: number;
  modifiedAt: number;
  body: string;
}

const PLANS = tableSql('plan_documents', ['rootId', 'slug', 'status', 'adoptedBy', 'createdAt', 'modifiedAt', 'body']);

function selectPlans(db: Db, where: string, ...values: Param[]): Promise<PlanDocument[]> {
  const { sql, params } = ownerInReach(db, 'plan_documents.root_id');
  const select = `SELECT ${PLANS.selection} FROM plan_documents`;
  return db.all(`${select} WHERE ${where} AND ${sql} ORDER BY modified_at DESC, slug`, ...values, ...params);
}

export const planDocument = async (db: Db, rootId: string, slug: string): Promise<PlanDocument | undefined> =>
  (await selectPlans(db, 'root_id = ? AND slug = ?', rootId, slug))[0];

export const planDocuments = (db: Db, rootId?: string): Promise<PlanDocument[]> =>
  rootId === undefined ? selectPlans(db, '1 = 1') : selectPlans(db, 'root_id = ?', rootId);

export async function savePlanDocument(db: Db, plan: PlanDocument): Promise<void> {
  await db.run(
    `${PLANS.insert} ON CONFLICT (root_id, slug) DO UPDATE SET status = excluded.status,
       adopted_by = excluded.adopted_by, modified_at = excluded.modified_at, body = excluded.body`,
    ...PLANS.values(plan),
  );
  const usual = { rootId: '', adoptedBy: null, createdAt: db.now, modifiedAt: db.now };
  wrote(db, plan.adoptedBy ?? (plan.rootId || null), { plan: unusual(plan, usual) });
}
