import { useEffect, useState } from 'preact/hooks';
import type { GraphNode, GraphReply } from '../../graph.ts';
import { Standing } from '../frame/badges.tsx';
import { Failure, Loading } from '../frame/states.tsx';
import { keyOf, type Layout, layOut, NODE } from './layout.ts';
import { Viewport } from './viewport.tsx';

export function batchOf({ batches, outside, role }: GraphNode): string {
  if (outside) return 'outside';
  if (!batches) return role === 'terminal' ? '' : 'no batch';
  return batches[0] === batches[1] ? `batch ${batches[0]}` : `batches ${batches[0]}–${batches[1]}`;
}

const classes = (names: Record<string, unknown>): string =>
  Object.keys(names)
    .filter((name) => names[name])
    .map((name) => `graph-${name}`)
    .join(' ');

export function Drawing({
  nodes,
  links,
  hrefOf,
}: Pick<GraphReply, 'nodes' | 'links'> & { hrefOf(node: GraphNode): string }) {
  const [layout, setLayout] = useState<Layout>();
  const [failed, setFailed] = useState(false);
  const [near, setNear] = useState<string>();
  const shape = JSON.stringify([nodes.map(({ id }) => id), links.map(keyOf).sort()]);
  useEffect(() => {
    let current = true;
    setFailed(false);
    layOut(nodes, links).then(
      (made) => current && setLayout(made),
      () => current && setFailed(true),
    );
    return () => {
      current = false;
    };
  }, [shape]);
  if (failed) return <Failure error="The graph could not be drawn. Reload the page, or read the table below." />;
  if (!layout) return <Loading />;

  return (
    <Viewport width={layout.width} height={layout.height}>
      <defs>
        {['plain', 'critical'].map((kind) => (
          <marker
            key={kind}
            id={`arrow-${kind}`}
            class={`graph-${kind}`}
            markerUnits="userSpaceOnUse"
            markerWidth="8"
            markerHeight="8"
            refX="8"
            refY="4"
            orient="auto"
          >
            <path d="M0,0L8,4L0,8z" />
          </marker>
        ))}
      </defs>
      {[...links].reverse().map((link) => (
        <path
          key={keyOf(link)}
          d={layout.paths.get(keyOf(link))}
          class={classes({
            link: true,
            critical: link.critical,
            met: link.met,
            far: near && near !== link.from && near !== link.to,
          })}
          marker-end={`url(#arrow-${link.critical ? 'critical' : 'plain'})`}
        />
      ))}
      {nodes.map((node) => {
        const corner = layout.corners.get(node.id);
        const [enter, leave] = [() => setNear(node.id), () => setNear(undefined)];
        return (
          corner && (
            <foreignObject key={node.id} {...corner} {...NODE}>
              <a
                href={hrefOf(node)}
                title={node.title}
                class={`tile ${classes({ node: true, critical: node.critical, outside: node.outside })}`}
                data-role={node.role}
                onPointerEnter={enter}
                onPointerLeave={leave}
                onFocus={enter}
                onBlur={leave}
              >
                <span class="graph-title">{node.title}</span>
                <span class="muted small graph-facts">
                  <Standing {...node} />
                  <span>{batchOf(node)}</span>
                  {node.children > 0 && (
                    <span class="at-end">
                      {node.children - node.openChildren}/{node.children} ›
                    </span>
                  )}
                </span>
              </a>
            </foreignObject>
          )
        );
      })}
    </Viewport>
  );
}
