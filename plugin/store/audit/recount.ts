import { count, type Db } from '../sql/db.ts';
import { BLOCKERS, LIVE_CHILD } from './audit.ts';

/** Works out every item's counts and holds afresh, after rows were added in an order that could not keep them. */
export async function recount(db: Db): Promise<void> {
  await db.run(
    `UPDATE items AS i SET children = (${LIVE_CHILD}), open_children = (${LIVE_CHILD} AND c.role || '' <> 'terminal'),
       unmet = (${BLOCKERS})`,
  );
  const deepest = await count(db, 'SELECT max(depth) AS total FROM items');
  const held = `(SELECT p.held + CASE WHEN p.role = 'blocked' OR p.unmet > 0 THEN 1 ELSE 0 END
    FROM items p WHERE p.id = i.parent_id)`;
  for (let depth = 1; depth <= deepest; depth++) {
    await db.run(`UPDATE items AS i SET held = ${held} WHERE depth = ? AND held <> ${held}`, depth);
  }
}
