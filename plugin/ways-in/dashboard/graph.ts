/** One level of the plan. A child stands for all that is under it, so a large project is still a small picture. */

import { type Schedule, scheduleOf, type Tree, treeOf, unmetWaits } from '../../features/qa/batches.ts';
import { ancestorIds, hasReached, type Item } from '../../rules/model/item.ts';
import { deferredTo } from '../../rules/model/state.ts';
import { clip } from '../../rules/text/text.ts';
import { waitsOf } from '../../store/items/dependencies.ts';
import { findItem, itemsById, liveItems } from '../../store/items/items.ts';
import type { Db } from '../../store/sql/db.ts';
import { flag, name } from '../../tools/frame/args.ts';
import { dashboardRoute, readFor } from '../http/exchange.ts';

/** Past these, the layout takes too long and nobody can read it. */
const MOST = { nodes: 60, outside: 10, links: 150, parents: 40, path: 20, batches: 20, tasks: 80 };

export type Named = Pick<Item, 'id' | 'title'>;

export interface GraphNode extends Named, Pick<Item, 'role' | 'outcome' | 'children' | 'openChildren'> {
  unverified?: boolean;
  /** The first and last batch of its tasks, from 1. */
  batches?: [number, number];
  critical?: boolean;
  /** A blocker that is not under the parent. */
  outside?: boolean;
}

export interface GraphLink {
  from: string;
  to: string;
  met: boolean;
  critical: boolean;
}

export interface GraphReply {
  /** From the top down to the parent that is shown. */
  trail: Named[];
  parents: Named[];
  nodes: GraphNode[];
  links: GraphLink[];
  batches: { size: number; tasks: Named[] }[];
  criticalPath: Named[];
  totals: { nodes: number; links: number; batches: number; tasks: number; held: number; finished: number };
}

const named = ({ id, title }: Item): Named => ({ id, title: clip(title, 70) });

function nodeOf(item: Item): GraphNode {
  const { role, outcome, children, openChildren } = item;
  return { ...named(item), role, outcome, children, openChildren, unverified: deferredTo(item) ? true : undefined };
}

/** A schedule needs one root, so the top items get a stand-in. */
async function wholeProject(db: Db): Promise<Tree | undefined> {
  const items = await liveItems(db);
  if (!items[0]) return undefined;
  const waits = await unmetWaits(db, new Map(items.map((item) => [item.id, item])));
  const root: Item = { ...items[0], id: 'project', role: 'queue', depth: -1 };
  return { root, above: [], below: items.map((item) => ({ ...item, parentId: item.parentId ?? root.id })), waits };
}

async function linksOf(db: Db, { root, above, below }: Tree, ownerOf: (item: Item) => string) {
  const inside = new Map(below.map((item) => [item.id, item]));
  const waits = await waitsOf(db, 'blocked', [...inside.keys()]);
  const own = new Set([root, ...above].map(({ id }) => id));
  const far = waits.map(({ blocker }) => blocker).filter((id) => !inside.has(id) && !own.has(id));
  const outside = new Map((await itemsById(db, far)).map((item) => [item.id, item]));
  const links = new Map<string, GraphLink>();
  for (const wait of waits) {
    const [blocker, blocked] = [inside.get(wait.blocker) ?? outside.get(wait.blocker), inside.get(wait.blocked)];
    if (!blocker || !blocked) continue;
    const [from, to] = [outside.has(blocker.id) ? blocker.id : ownerOf(blocker), ownerOf(blocked)];
    const met = hasReached(blocker, wait.unblockAt) && links.get(`${from} ${to}`)?.met !== false;
    if (from !== to) links.set(`${from} ${to}`, { from, to, met, critical: false });
  }
  return { links, outside: [...outside.values()] };
}

const NO_SCHEDULE: Schedule = { batches: [], criticalPath: [], waiting: [] };

async function graphOf(
  db: Db,
  parent: Item | undefined,
  shown: { words: string; finished: boolean },
): Promise<GraphReply> {
  const tree = parent ? await treeOf(db, parent) : await wholeProject(db);
  const depth = parent ? parent.depth + 1 : 0;
  const level = tree?.below.filter((item) => item.depth === depth) ?? [];
  if (!parent && level.length === 1 && level[0]?.children) return graphOf(db, { ...level[0], parentId: null }, shown);

  const ownerOf = (item: Item): string => ancestorIds(item)[depth] ?? item.id;
  const { batches, criticalPath, waiting } = tree ? scheduleOf(tree) : NO_SCHEDULE;
  const { links, outside } = tree
    ? await linksOf(db, tree, ownerOf)
    : { links: new Map<string, GraphLink>(), outside: [] };
  const words = shown.words.toLowerCase().split(/\s+/).filter(Boolean);
  const isWanted = (item: Item): boolean => shown.finished || item.role !== 'terminal';
  const matches = ({ id, title, tags }: Item): boolean =>
    words.every((word) => `${id} ${title} ${tags.join(' ')}`.toLowerCase().includes(word));
  const nodes = new Map(level.filter((item) => isWanted(item) && matches(item)).map((item) => [item.id, nodeOf(item)]));
  batches.forEach((batch, at) => {
    for (const task of batch) {
      const node = nodes.get(ownerOf(task));
      if (node) node.batches = [node.batches?.[0] ?? at + 1, at + 1];
    }
  });
  // With one batch nothing waits for anything, so no task matters more than another.
  const path = batches.length > 1 ? criticalPath : [];
  path.map(ownerOf).forEach((id, at, owners) => {
    for (const part of [nodes.get(id), links.get(`${owners[at - 1]} ${id}`)]) if (part) part.critical = true;
  });

  const linked = new Set([...links.values()].flatMap(({ from, to }) => [from, to]));
  const rank = (node: GraphNode): number =>
    node.critical ? 0 : node.role === 'terminal' ? 3 : linked.has(node.id) ? 1 : 2;
  const kept = new Set(
    [...nodes.values()]
      .sort((a, b) => rank(a) - rank(b))
      .slice(0, MOST.nodes)
      .map(({ id }) => id),
  );
  const incoming = [...links.values()].filter(({ to }) => kept.has(to));
  const blockers = new Set(incoming.map(({ from }) => from));
  const guests = outside.filter((item) => blockers.has(item.id) && isWanted(item));
  const drawn = [
    ...guests.slice(0, MOST.outside).map((item) => ({ ...nodeOf(item), outside: true })),
    ...[...nodes.values()].filter(({ id }) => kept.has(id)),
  ];
  const between = incoming.filter(({ from }) => drawn.some(({ id }) => id === from));
  return {
    trail: parent && tree ? [...tree.above, parent].map(named) : [],
    parents: level
      .filter((item) => item.children > 0 && isWanted(item) && matches(item))
      .slice(0, MOST.parents)
      .map(named),
    nodes: drawn,
    links: between.sort((a, b) => Number(b.critical) - Number(a.critical)).slice(0, MOST.links),
    batches: batches.slice(0, MOST.batches).map((batch) => ({
      size: batch.length,
      tasks: batch.slice(0, MOST.tasks / Math.min(batches.length, MOST.batches)).map(named),
    })),
    criticalPath: path.slice(0, MOST.path).map(named),
    totals: {
      nodes: nodes.size + guests.length,
      links: between.length,
      batches: batches.length,
      tasks: batches.flat().length,
      held: waiting.length,
      finished: level.filter(({ role }) => role === 'terminal').length,
    },
  };
}

export const GRAPH_ROUTE = dashboardRoute(
  '/graph',
  "The links between a parent's children, with batches and the critical path",
  { parent: name.schema, q: name.schema, finished: flag.schema },
  (c) => {
    const { parent, q = '', finished } = c.req.query();
    const shown = { words: q, finished: finished === 'true' };
    return readFor(c, async ({ db }) => graphOf(db, parent ? await findItem(db, parent) : undefined, shown));
  },
);
