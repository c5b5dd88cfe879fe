import { type Db, one } from './db.ts';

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

const PLANS = `SELECT root_id AS "rootId", slug, status, adopted_by AS "adoptedBy", created_at AS "createdAt",
  modified_at AS "modifiedAt", body FROM plan_documents`;

export const planDocument = (db: Db, rootId: string, slug: string): Promise<PlanDocument | undefined> =>
  one(db, `${PLANS} WHERE root_id = ? AND slug = ?`, rootId, slug);

export const planDocuments = (db: Db, rootId?: string): Promise<PlanDocument[]> =>
  rootId === undefined
    ? db.all(`${PLANS} ORDER BY modified_at DESC, slug`)
    : db.all(`${PLANS} WHERE root_id = ? ORDER BY modified_at DESC, slug`, rootId);

export async function savePlanDocument(db: Db, plan: PlanDocument): Promise<void> {
  await db.run(
    `INSERT INTO plan_documents (root_id, slug, status, adopted_by, created_at, modified_at, body)
     VALUES (?, ?, ?, ?, ?, ?, ?) ON CONFLICT (root_id, slug) DO UPDATE SET status = excluded.status,
       adopted_by = excluded.adopted_by, modified_at = excluded.modified_at, body = excluded.body`,
    plan.rootId,
    plan.slug,
    plan.status,
    plan.adoptedBy,
    plan.createdAt,
    plan.modifiedAt,
    plan.body,
  );
}
