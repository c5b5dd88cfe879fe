import type { Progress } from '../../rules/model/progress.ts';
import { countIn, noProgress } from '../../rules/model/progress.ts';
import { deferredTo } from '../../rules/model/state.ts';
import type { Outlined } from '../../store/items/outline.ts';

/** Where an item stands, in a person's words. */
export type State =
  'done' | 'unverified' | 'review' | 'work' | 'approval' | 'queue' | 'blocked' | 'cancelled' | 'reference';
export type Counts = Record<State, number>;

export function stateOf(item: Outlined): State {
  const { role, outcome, awaiting, unmet, held } = item;
  if (role === 'terminal') return outcome === 'done' && deferredTo(item) ? 'unverified' : (outcome ?? 'reference');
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
  /** Of what is under it, or of itself where nothing is. */
  progress: Progress;
}

export interface Tree {
  roots: Branch[];
  /** Shallowest first. */
  branches: Branch[];
  counts: Counts;
  progress: Progress;
}

const none = (): Counts => ({
  done: 0,
  unverified: 0,
  review: 0,
  work: 0,
  approval: 0,
  queue: 0,
  blocked: 0,
  cancelled: 0,
  reference: 0,
});

/** `outline` has parents before their children. */
export function treeOf(outline: Outlined[]): Tree {
  const tree: Tree = { roots: [], branches: [], counts: none(), progress: noProgress() };
  const byId = new Map<string | null, Branch>();
  for (const item of outline) {
    const parent = byId.get(item.parentId);
    const branch: Branch = { item, state: stateOf(item), parent, children: [], below: none(), progress: noProgress() };
    byId.set(item.id, branch);
    tree.branches.push(branch);
    (parent?.children ?? tree.roots).push(branch);
    tree.counts[branch.state]++;
    countIn(tree.progress, item);
    for (let at: Branch | undefined = branch; at; at = at.parent) countIn(at.progress, item);
    for (let above = parent; above; above = above.parent) above.below[branch.state]++;
  }
  return tree;
}

/** A task that is not verified yet stays in sight. */
export const isOpen = ({ state }: Branch): boolean =>
  state !== 'done' && state !== 'cancelled' && state !== 'reference';
