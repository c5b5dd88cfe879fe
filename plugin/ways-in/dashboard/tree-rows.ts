import { ancestorIds } from '../../rules/model/item.ts';
import { groupBy } from '../../rules/model/lists.ts';
import { type BoardFilter, nodesById, nodesMatching, nodesShown, type TreeNode } from '../../store/items/board.ts';
import type { Db } from '../../store/sql/db.ts';

export interface Place {
  id: string;
  /** From 1. */
  level: number;
  position: number;
  siblings: number;
  /** The index of its parent among the rows. */
  parentRow?: number;
  /** Absent where there is nothing to unfold. */
  open?: boolean;
  /** It fails the filters, and is shown for a match under it. */
  context?: true;
}

async function withAncestors(db: Db, matches: TreeNode[], matched: Set<string>): Promise<TreeNode[]> {
  const paths = [...new Set(matches.map(({ path }) => path))];
  const above = new Set(paths.flatMap((path) => ancestorIds({ path })).filter((id) => !matched.has(id)));
  return [...matches, ...(await nodesById(db, [...above]))];
}

/** The tree's unfolded rows in order. `toggled` reverses the default: open for the top item and under filters. */
export async function treeRows(db: Db, wanted: BoardFilter, toggled: string[]): Promise<Place[]> {
  const { top, ...filters } = wanted;
  const filtered = Object.values(filters).some((value) => value !== undefined);
  const matches = filtered ? await nodesMatching(db, wanted) : [];
  const matched = new Set(matches.map(({ id }) => id));
  const nodes = filtered
    ? await withAncestors(db, matches, matched)
    : await nodesShown(db, top, top ? [top.id, ...toggled] : toggled);
  const inOrder = nodes.sort((a, b) => a.n - b.n);
  const byParent = groupBy(inOrder, ({ parentId }) => parentId ?? '');
  const reversed = new Set(toggled);
  const rows: Place[] = [];
  const walk = (parentId: string, level: number, parentRow?: number): void => {
    const siblings = byParent.get(parentId) ?? [];
    for (const [at, { id, children }] of siblings.entries()) {
      const folds = filtered ? byParent.has(id) : children > 0;
      const open = folds ? (filtered || id === top?.id) !== reversed.has(id) : undefined;
      const context = (filtered && !matched.has(id)) || undefined;
      rows.push({ id, level, position: at + 1, siblings: siblings.length, parentRow, open, context });
      if (open) walk(id, level + 1, rows.length - 1);
    }
  };
  walk(top?.parentId ?? '', 1);
  return rows;
}
