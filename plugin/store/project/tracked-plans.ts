import { pathsOf } from '../../rules/plans/archive.ts';
import type { KnownLine } from '../../rules/plans/known-line.ts';
import { type Db, one, unlessKnown } from '../sql/db.ts';
import { tableSql } from '../sql/table.ts';

/** A plan whose file is, or once was, kept in step. One path may have held several, one after another. */
export interface TrackedPlan {
  rootId: string;
  /** From the project's folder in any checkout, with forward slashes. */
  path: string;
  /** What its imports are called in the history. It stays when the file moves. */
  origin: string;
  planIdentity: string | null;
  untracked: boolean;
  /** Counts the versions of the file that were taken in. */
  revision: number;
  /** Counts the moves whose marks may not be in the file yet. */
  marksDue: number;
}

export interface PlanLine {
  itemId: string;
  rootId: string;
  /** Set while its item is done: the checkout in which we tick it, and what that had checked out. Empty if it came done. */
  ticked: { folder?: string; head?: string } | null;
  detail: KnownLine;
}

const PLANS = tableSql('tracked_plans', [
  'rootId',
  'path',
  'origin',
  'planIdentity',
  'untracked',
  'revision',
  'marksDue',
]);
const LINES = tableSql('plan_lines', ['itemId', 'rootId', 'ticked', 'detail']);

export const plansEverTracked = (db: Db): Promise<TrackedPlan[]> =>
  unlessKnown(db, 'tracked plans', async () => {
    const rows = await db.all<TrackedPlan>(`SELECT ${PLANS.selection} FROM tracked_plans ORDER BY root_id`);
    return rows.map((row) => ({ ...row, untracked: Boolean(row.untracked) }));
  });

export const trackedPlans = async (db: Db): Promise<TrackedPlan[]> =>
  (await plansEverTracked(db)).filter(({ untracked }) => !untracked);

/** Each once, from the project's folder in any checkout. */
export const trackedPlanPaths = async (db: Db): Promise<string[]> => [
  ...new Set((await trackedPlans(db)).flatMap(({ path }) => pathsOf(path))),
];

/** The digests of the versions of its file that have been taken in. */
export async function versionsOf(db: Db, rootId: string): Promise<string[]> {
  const row = await one<{ versions: string }>(db, 'SELECT versions FROM tracked_plans WHERE root_id = ?', rootId);
  return JSON.parse(row?.versions ?? '[]');
}

function change(db: Db, ...statement: Parameters<Db['run']>): Promise<number> {
  db.known?.clear();
  return db.run(...statement);
}

export async function saveTrackedPlan(db: Db, plan: TrackedPlan, versions: string[]): Promise<void> {
  await change(
    db,
    `INSERT INTO tracked_plans (root_id, path, origin, plan_identity, untracked, revision, marks_due, versions)
     VALUES (?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (root_id) DO UPDATE SET path = excluded.path,
       plan_identity = excluded.plan_identity, untracked = excluded.untracked, revision = excluded.revision,
       marks_due = excluded.marks_due, versions = excluded.versions`,
    ...PLANS.values({ ...plan, untracked: Number(plan.untracked) }),
    JSON.stringify(versions),
  );
}

export const setUntracked = (db: Db, path: string, untracked: boolean): Promise<number> =>
  change(
    db,
    'UPDATE tracked_plans SET untracked = ?, marks_due = marks_due + 1 WHERE path = ?',
    Number(untracked),
    path,
  );

export const movePlans = (db: Db, from: string, to: string): Promise<number> =>
  change(db, 'UPDATE tracked_plans SET path = ? WHERE path = ?', to, from);

/** Says whether the item has a line in a tracked plan. */
export const noteMarksDue = async (db: Db, itemId: string): Promise<boolean> =>
  (await change(
    db,
    `UPDATE tracked_plans SET marks_due = marks_due + 1
     WHERE untracked = 0 AND root_id IN (SELECT root_id FROM plan_lines WHERE item_id = ?)`,
    itemId,
  )) > 0;

/** A move that was made since `plan` was read stays due. */
export const clearMarksDue = (db: Db, { rootId, marksDue }: TrackedPlan): Promise<number> =>
  change(db, 'UPDATE tracked_plans SET marks_due = 0 WHERE root_id = ? AND marks_due = ?', rootId, marksDue);

export async function linesOf(db: Db, rootId: string): Promise<PlanLine[]> {
  type Row = Pick<PlanLine, 'itemId' | 'rootId'> & { ticked: string | null; detail: string };
  const rows = await db.all<Row>(`SELECT ${LINES.selection} FROM plan_lines WHERE root_id = ?`, rootId);
  return rows
    .map((row): PlanLine => ({ ...row, ticked: JSON.parse(row.ticked ?? 'null'), detail: JSON.parse(row.detail) }))
    .sort((a, b) => a.detail.position - b.detail.position || (a.itemId < b.itemId ? -1 : 1));
}

export const planOfItem = async (db: Db, itemId: string): Promise<string | undefined> =>
  (await one<{ id: string }>(db, 'SELECT root_id AS id FROM plan_lines WHERE item_id = ?', itemId))?.id;

/** A line that is there already keeps its `ticked`. */
export async function saveLine(db: Db, line: PlanLine): Promise<void> {
  await db.send(
    `${LINES.insert} ON CONFLICT (item_id) DO UPDATE SET detail = excluded.detail`,
    ...LINES.values({
      ...line,
      ticked: line.ticked && JSON.stringify(line.ticked),
      detail: JSON.stringify(line.detail),
    }),
  );
}

export async function setTicked(db: Db, itemId: string, ticked: PlanLine['ticked']): Promise<void> {
  await db.send('UPDATE plan_lines SET ticked = ? WHERE item_id = ?', ticked && JSON.stringify(ticked), itemId);
}
