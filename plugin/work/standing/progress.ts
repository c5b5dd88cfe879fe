import type { Outlined } from '../../store/items/outline.ts';

/** Where an item stands, in a person's words. */
export type State = 'done' | 'review' | 'work' | 'approval' | 'queue' | 'blocked' | 'cancelled';
export type Counts = Record<State, number>;

export function stateOf({ role, outcome, awaiting, unmet, held }: Outlined): State {
  if (role === 'terminal') return outcome === 'cancelled' ? 'cancelled' : 'done';
  if (role === 'blocked' || unmet + held > 0) return 'blocked';
  return awaiting ? 'approval' : role;
}

export interface Branch {
  item: Outlined;
  state: State;
  parent?: Branch;
  children: Branch[];
  /** Of all that is under it, at any depth. */
  below: Counts;
}

export interface Tree {
  roots: Branch[];
  /** Shallowest first. */
  branches: Branch[];
  counts: Counts;
}

const none = (): Counts => ({ done: 0, review: 0, work: 0, approval: 0, queue: 0, blocked: 0, cancelled: 0 });

/** Cancelled work is neither done nor left to do. */
export const progressOf = ({ cancelled: _, ...counts }: Counts): { done: number; total: number } => ({
  done: counts.done,
  total: Object.values(counts).reduce((sum, count) => sum + count),
});

/** `outline` has parents before their children. */
export function treeOf(outline: Outlined[]): Tree {
  const tree: Tree = { roots: [], branches: [], counts: none() };
  const byId = new Map<string | null, Branch>();
  for (const item of outline) {
    const parent = byId.get(item.parentId);
    const branch: Branch = { item, state: stateOf(item), parent, children: [], below: none() };
    byId.set(item.id, branch);
    tree.branches.push(branch);
    (parent?.children ?? tree.roots).push(branch);
    tree.counts[branch.state]++;
    for (let above = parent; above; above = above.parent) above.below[branch.state]++;
  }
  return tree;
}

export const isOpen = ({ item }: Branch): boolean => item.role !== 'terminal';
