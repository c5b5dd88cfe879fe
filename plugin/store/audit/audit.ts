import { count, type Db } from '../sql/db.ts';

const LIVE_CHILD = 'SELECT count(*) FROM items c WHERE c.parent_id = i.id AND c.deleted_at IS NULL';
const rank = (role: string): string =>
  `CASE ${role} WHEN 'queue' THEN 0 WHEN 'work' THEN 1 WHEN 'review' THEN 2 ELSE 3 END`;
const PHASE = "CASE s.role WHEN 'blocked' THEN COALESCE(s.previous_role, 'queue') ELSE s.role END";
const OPEN_CHILD = `${LIVE_CHILD} AND c.role || '' <> 'terminal'`;
const HELD_BELOW = "p.held + CASE WHEN p.role = 'blocked' OR p.unmet > 0 THEN 1 ELSE 0 END";
const BLOCKERS = `SELECT count(*) FROM dependencies d JOIN items s ON s.id = d.source_id
  WHERE d.target_id = i.id AND d.type <> 'RELATES_TO' AND s.deleted_at IS NULL AND ${rank(PHASE)} < ${rank('d.unblock_at')}`;

/** Each finds the items for which something that is kept disagrees with what it is derived from. */
const DISAGREEMENTS = {
  'a wrong count of children': `i.children <> (${LIVE_CHILD}) OR i.open_children <> (${OPEN_CHILD})`,
  'a wrong count of blockers': `i.unmet <> (${BLOCKERS})`,
  'a wrong place in the tree': `CASE WHEN i.parent_id IS NULL THEN i.path <> '' OR i.depth <> 0 OR i.held <> 0 ELSE NOT EXISTS (
    SELECT 1 FROM items p WHERE p.id = i.parent_id AND i.path = p.path || p.id || '/' AND i.depth = p.depth + 1
      AND i.held = ${HELD_BELOW}) END`,
  'open children under a terminal parent': "i.role = 'terminal' AND i.open_children > 0",
};

/** What is inconsistent in the store's contents. It reads everything. */
export async function inconsistencies(db: Db): Promise<string[]> {
  const found: string[] = [];
  for (const [what, test] of Object.entries(DISAGREEMENTS)) {
    const total = await count(db, `SELECT count(*) AS total FROM items i WHERE ${test}`);
    if (total > 0) found.push(`${total} items have ${what}`);
  }
  const tallies = await count(
    db,
    `SELECT count(*) AS total FROM (
       SELECT 1 FROM (
         SELECT role, priority, type, total FROM tallies
         UNION ALL SELECT role, priority, COALESCE(type, ''), -1 FROM items WHERE deleted_at IS NULL
       ) counted GROUP BY role, priority, type HAVING sum(total) <> 0) wrong`,
  );
  if (tallies > 0) found.push('the totals by role disagree with the items');
  return found;
}

/** Works out every item's counts and holds afresh, after rows were added in an order that could not keep them. */
export async function recount(db: Db): Promise<void> {
  await db.run(
    `UPDATE items AS i SET children = (${LIVE_CHILD}), open_children = (${OPEN_CHILD}), unmet = (${BLOCKERS})`,
  );
  const deepest = await count(db, 'SELECT max(depth) AS total FROM items');
  const held = `(SELECT ${HELD_BELOW} FROM items p WHERE p.id = i.parent_id)`;
  for (let depth = 1; depth <= deepest; depth++) {
    await db.run(`UPDATE items AS i SET held = ${held} WHERE depth = ? AND held <> ${held}`, depth);
  }
}

/** The number of live items. It changes no row, but fails on a store that can't be written. */
export async function countIfWritable(db: Db): Promise<number> {
  await db.run("DELETE FROM meta WHERE key = ''");
  return count(db, 'SELECT sum(total) AS total FROM tallies');
}
