/** Says that some nodes come after others, in few links. */
import type { Link, Node } from './node.ts';

/** Past this many links between two sets, they are joined through one node. */
const MAX_FAN = 100;
const MAX_OPTIONAL_WAITS = 10;

/** The same work, with each parent in place of its children where they are all there. */
export function gathered(nodes: Node[]): Node[] {
  const all = new Set(nodes);
  const counts = new Map<Node, number>();
  for (const { parent } of all) {
    if (!parent?.parent) continue;
    counts.set(parent, (counts.get(parent) ?? 0) + 1);
    if (counts.get(parent) === parent.children.length && parent.children.length > 1) all.add(parent);
  }
  const covered = (node?: Node): boolean => node !== undefined && (all.has(node) || covered(node.parent));
  return [...all].filter((node) => !covered(node.parent));
}

const holdsOptional = (node: Node): boolean => node.children.some((child) => child.optional || holdsOptional(child));

/** What must be done for work to go on past a node. A parent stays open for its optional tasks, so it won't do. */
export function exitsOf(node: Node): Node[] {
  if (node.optional) return [];
  return holdsOptional(node) ? (node.last ?? node.children).flatMap(exitsOf) : [node];
}

export function join(links: Link[], before: Node[], after: Node[], stated: boolean): void {
  const through = before.length > 1 && after.length > 1 && before.length * after.length > MAX_FAN && before.at(-1);
  if (through) {
    join(links, before.slice(0, -1), [through], false);
    join(links, [through], after, stated);
    return;
  }
  for (const blocker of before) for (const blocked of after) links.push({ blocker, blocked, stated });
}

/** Each stage waits for the one before. Returns the last stage that is not all optional. */
export function chain(links: Link[], stages: Node[][], stated = false): Node[] {
  let last: Node[] = [];
  let exits: Node[] = [];
  for (const stage of stages) {
    const next = stage.flatMap(exitsOf);
    // Any number of optional stages can follow one wide stage, so each waits only for the end of it.
    join(links, next.length ? exits : exits.slice(-MAX_OPTIONAL_WAITS), stage, stated);
    if (next.length) [last, exits] = [stage, next];
  }
  return last;
}

/** Children run in file order, at every level, except that parallel neighbours run together. */
export function inFileOrder(node: Node, links: Link[] = []): Link[] {
  const stages: Node[][] = [];
  for (const child of node.children) {
    inFileOrder(child, links);
    const stage = stages.at(-1);
    if (child.parallel && stage?.[0]?.parallel && stage[0].red === child.red) stage.push(child);
    else stages.push([child]);
  }
  node.last = chain(links, stages);
  return links;
}
