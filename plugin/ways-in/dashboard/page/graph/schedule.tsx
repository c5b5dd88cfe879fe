import { plural } from '../../../../rules/text/text.ts';
import type { GraphReply, Named } from '../../graph.ts';
import { ItemLink, Standing } from '../frame/badges.tsx';
import { batchOf } from './drawing.tsx';

const Tasks = ({ tasks }: { tasks: Named[] }) =>
  tasks.map((task) => (
    <li key={task.id}>
      <ItemLink {...task} />
    </li>
  ));

const More = ({ count }: { count: number }) => (count > 0 ? <li class="muted graph-more">and {count} more</li> : null);

export function Schedule({ batches, criticalPath, totals }: GraphReply) {
  return (
    <div class="graph-schedule">
      <section class="card" aria-label="Critical path">
        <h2>Critical path</h2>
        <p class="muted">
          {criticalPath.length
            ? 'Each frees the next. A delay here delays the whole.'
            : 'No open task here waits for another.'}
        </p>
        <ol>
          <Tasks tasks={criticalPath} />
          {criticalPath.length > 0 && <More count={totals.batches - criticalPath.length} />}
        </ol>
      </section>
      <section class="card" aria-label="Batches">
        <h2>Batches</h2>
        <p class="muted">
          {batches.length ? 'The tasks of a batch can run side by side.' : 'No task here is free to run.'}
          {totals.held > 0 && ` In no batch: ${plural(totals.held, 'task')} on hold or held from outside.`}
        </p>
        <ol class="graph-batches">
          {batches.map(({ size, tasks }, at) => (
            <li key={at}>
              <ul class="plain-list">
                <Tasks tasks={tasks} />
                <More count={size - tasks.length} />
              </ul>
            </li>
          ))}
          <More count={totals.batches - batches.length} />
        </ol>
      </section>
    </div>
  );
}

/** All that the drawing says, for a reader who can't see it. */
export function GraphTable({ nodes, links }: GraphReply) {
  const titles = new Map(nodes.map(({ id, title }) => [id, title]));
  const blockersOf = (id: string): string =>
    links
      .filter(({ to }) => to === id)
      .map(({ from, met }) => `${titles.get(from)}${met ? ' (met)' : ''}`)
      .join('; ');
  return (
    <details class="graph-table">
      <summary class="muted">The graph as a table</summary>
      <table>
        <thead>
          <tr>
            <th>Item</th>
            <th>Role</th>
            <th>Batch</th>
            <th>Waits for</th>
          </tr>
        </thead>
        <tbody>
          {nodes.map((node) => (
            <tr key={node.id}>
              <td>
                <ItemLink {...node} />
              </td>
              <td>
                <Standing {...node} />
              </td>
              <td>
                {batchOf(node)}
                {node.critical && ', critical'}
              </td>
              <td>{blockersOf(node.id)}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </details>
  );
}
