import { ancestorIds, type Item } from './item.ts';
import { groupBy } from './lists.ts';

/** Everything that can be reached from `starts`, each after all that it needs. A cycle is cut where it closes. */
export function afterNeeds(starts: string[], needsOf: (node: string) => string[]): string[] {
  const seen = new Set<string>();
  const order: string[] = [];
  // An explicit stack, as a chain can be far deeper than the call stack.
  const stack = [{ node: '', needs: starts, next: 0 }];
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const node = top.needs[top.next++];
    if (node === undefined) {
      stack.pop();
      if (stack.length) order.push(top.node);
    } else if (!seen.has(node)) {
      seen.add(node);
      stack.push({ node, needs: needsOf(node), next: 0 });
    }
  }
  return order;
}

/** An order in which items can finish: children before parents, blockers before all that they hold back. */
export function finishOrder<T extends Pick<Item, 'id' | 'path'>>(
  items: T[],
  links: { blocker: string; blocked: string }[],
): T[] {
  const byId = new Map(items.map((item) => [item.id, item]));
  const blockers = groupBy(links, (link) => link.blocked);
  const below = groupBy(items, (item) => ancestorIds(item).findLast((id) => byId.has(id)) ?? '');
  const needsOf = (id: string): string[] => {
    const item = byId.get(id);
    if (!item) return [];
    const line = [...ancestorIds(item), id];
    const waitsFor = line.flatMap((held) => blockers.get(held) ?? []).map((link) => link.blocker);
    return [
      ...waitsFor.filter((blocker) => !line.includes(blocker)),
      ...(below.get(id) ?? []).map((child) => child.id),
    ];
  };
  const tops = (below.get('') ?? []).map((item) => item.id);
  return afterNeeds(tops, needsOf).flatMap((id) => byId.get(id) ?? []);
}
