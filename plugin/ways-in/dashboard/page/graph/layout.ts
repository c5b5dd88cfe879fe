import type { GraphLink, GraphNode } from '../../graph.ts';

export const NODE = { width: 208, height: 72 };
const GAP = { across: 44, down: 16, edge: 20 };

export interface Point {
  x: number;
  y: number;
}

export interface Layout {
  width: number;
  height: number;
  /** Each node's top left corner. */
  corners: Map<string, Point>;
  paths: Map<string, string>;
}

export const keyOf = ({ from, to }: GraphLink): string => `${from} ${to}`;

/** Level at each point, so that a line leaves and meets a node square on. */
const curve = (points: Point[]): string =>
  points
    .map(({ x, y }, at) => {
      const last = points[at - 1];
      return last ? `C${(last.x + x) / 2},${last.y} ${(last.x + x) / 2},${y} ${x},${y}` : `M${x},${y}`;
    })
    .join('');

export async function layOut(nodes: GraphNode[], links: GraphLink[]): Promise<Layout> {
  const { Graph, layout } = await import('@dagrejs/dagre');
  const linked = new Set(links.flatMap(({ from, to }) => [from, to]));
  const graph = new Graph();
  graph.setGraph({
    rankdir: 'LR',
    ranksep: GAP.across,
    nodesep: GAP.down,
    edgesep: 8,
    marginx: GAP.edge,
    marginy: GAP.edge,
  });
  for (const { id } of nodes) if (linked.has(id)) graph.setNode(id, { ...NODE });
  for (const { from, to, critical } of links) graph.setEdge(from, to, { weight: critical ? 8 : 1 });
  if (linked.size) layout(graph);

  const corners = new Map<string, Point>();
  for (const id of linked)
    corners.set(id, { x: graph.node(id).x - NODE.width / 2, y: graph.node(id).y - NODE.height / 2 });
  const paths = new Map<string, string>();
  for (const link of links) {
    const [from, to] = [graph.node(link.from), graph.node(link.to)];
    const half = (Math.sign(to.x - from.x) * NODE.width) / 2;
    const points: Point[] = graph.edge(link.from, link.to).points;
    // A bend in a column of nodes runs its whole width, or the line would cut through a neighbour.
    const columns = points.slice(2, -2).filter((_, at) => at % 2 === 0);
    const bends = columns.flatMap(({ x, y }) => [x - half, x + half].map((edge) => ({ x: edge, y })));
    paths.set(keyOf(link), curve([{ x: from.x + half, y: from.y }, ...bends, { x: to.x - half, y: to.y }]));
  }

  // The library would stack the nodes with no link in one tall column.
  const { width = 0, height = GAP.edge } = graph.graph();
  const step = { x: NODE.width + GAP.across, y: NODE.height + GAP.down };
  const columns = Math.max(4, Math.round(width / step.x));
  nodes
    .filter(({ id }) => !linked.has(id))
    .forEach(({ id }, at) => {
      corners.set(id, { x: GAP.edge + (at % columns) * step.x, y: height + Math.floor(at / columns) * step.y });
    });
  const all = [...corners.values()];
  return {
    width: Math.max(width, ...all.map(({ x }) => x + NODE.width + GAP.edge)),
    height: Math.max(height, ...all.map(({ y }) => y + NODE.height + GAP.edge)),
    corners,
    paths,
  };
}
