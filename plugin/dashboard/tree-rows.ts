import { ancestorIds } from '../core/item.ts';
import { type Sieve, type Twig, twigsById, twigsMatching, twigsShown } from '../store/board.ts';
import type { Db } from '../store/db.ts';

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

async function withAncestors(db: Db, matches: Twig[], matched: Set<string>): Promise<Twig[]> {
  const paths = [...new Set(matches.map(({ path }) => path))];
  const above = new Set(paths.flatMap((path) => ancestorIds({ path })).filter((id) => !matched.has(id)));
  return [...matches, ...(await twigsById(db, [...above]))];
}

/** The tree's unfolded rows in order. `toggled` reverses the default: open for the top item and under filters. */
export async function treeRows(db: Db, sieve: Sieve, toggled: string[]): Promise<Place[]> {
  const { top, ...filters } = sieve;
  const filtered = Object.values(filters).some((value) => value !== undefined);
  const matches = filtered ? await twigsMatching(db, sieve) : [];
  const matched = new Set(matches.map(({ id }) => id));
  const twigs = filtered
    ? await withAncestors(db, matches, matched)
    : await twigsShown(db, top, top ? [top.id, ...toggled] : toggled);
  const broods = new Map<string | null, Twig[]>();
  for (const twig of twigs.sort((a, b) => a.n - b.n)) {
    const brood = broods.get(twig.parentId);
    if (brood) brood.push(twig);
    else broods.set(twig.parentId, [twig]);
  }
  const reversed = new Set(toggled);
  const rows: Place[] = [];
  const walk = (parentId: string | null, level: number, parentRow?: number): void => {
    const brood = broods.get(parentId) ?? [];
    for (const [at, { id, children }] of brood.entries()) {
      const folds = filtered ? broods.has(id) : children > 0;
      const open = folds ? (filtered || id === top?.id) !== reversed.has(id) : undefined;
      const context = (filtered && !matched.has(id)) || undefined;
      rows.push({ id, level, position: at + 1, siblings: brood.length, parentRow, open, context });
      if (open) walk(id, level + 1, rows.length - 1);
    }
  };
  walk(top?.parentId ?? null, 1);
  return rows;
}
