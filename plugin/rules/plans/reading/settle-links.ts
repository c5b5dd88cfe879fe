import { cyclicAmong } from '../../model/wait-cycles.ts';
import { isWithin, type Link, type Node, nameOf } from './node.ts';
import type { PlanLink } from './plan-file.ts';
import { TEST_FIRST } from './test-first.ts';

/** A task under a `test-first` parent frees nothing outside it until that parent is done. */
function realBlocker({ blocker, blocked }: Link): Node {
  for (let outer = blocker.parent; outer && !isWithin(blocked, outer); outer = outer.parent) {
    if (outer.tags?.includes(TEST_FIRST)) return outer;
  }
  return blocker;
}

/** Each link once, and none that makes something wait for itself. Order gives way to what the plan states. */
export function settleLinks(links: Link[], keys: Map<Node, string>, warnings: string[]): PlanLink[] {
  const keyOf = (node?: Node): string => (node && keys.get(node)) ?? '';
  const unique = new Map<string, Link>();
  for (const link of links) {
    const { blocker, blocked } = link;
    const pair = `${keyOf(blocker)}\n${keyOf(blocked)}`;
    if (!isWithin(blocker, blocked) && !isWithin(blocked, blocker) && !unique.get(pair)?.stated) unique.set(pair, link);
  }
  const waits = [...unique.values()].map((link) => ({
    blocker: keyOf(realBlocker(link)),
    blocked: keyOf(link.blocked),
    link,
  }));
  const family = [...keys].map(([node, id]) => ({ id, parent: keyOf(node.parent) }));
  const stated = waits.filter(({ link }) => link.stated);
  const refused = cyclicAmong(stated, [], family);
  const kept = stated.filter((wait) => !refused.has(wait));
  const ordered = waits.filter(({ link }) => !link.stated);
  const yielded = cyclicAmong(ordered, kept, family);
  return waits.flatMap((wait) => {
    const { blocker, blocked, stated } = wait.link;
    if (refused.has(wait))
      warnings.push(`${nameOf(blocked)} does not wait for ${nameOf(blocker)}, as that makes a cycle.`);
    return refused.has(wait) || yielded.has(wait)
      ? []
      : { blockerKey: keyOf(blocker), blockedKey: keyOf(blocked), stated };
  });
}
