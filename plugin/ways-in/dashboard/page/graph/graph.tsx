import { plural } from '../../../../rules/text/text.ts';
import type { GraphNode, GraphReply } from '../../graph.ts';
import { useLive } from '../frame/live.ts';
import { go, href, type Params, queryOf, useRoute } from '../frame/route.ts';
import { Empty, Failure, Loading } from '../frame/states.tsx';
import { Drawing } from './drawing.tsx';
import { GraphTable, Schedule } from './schedule.tsx';
import './graph.css';

const sizeOf = ({ tasks, batches }: GraphReply['totals']): string =>
  `${plural(tasks, 'task')} in ${batches} ${batches === 1 ? 'batch' : 'batches'}`;

function Nothing({ data, params }: { data: GraphReply; params: Params }) {
  if (params.q) return <Empty title="Nothing here matches">Change the words in the filter, or clear it.</Empty>;
  if (data.totals.finished)
    return <Empty title="All finished">Tick Show finished to see how the work was ordered.</Empty>;
  return (
    <Empty title="Nothing to draw yet">
      Ask an agent to plan a feature, or <a href={href('board')}>add items on the board</a>.
    </Empty>
  );
}

export function Graph() {
  const { params, root } = useRoute();
  const { q, finished, parent = root } = params;
  const path = `/dashboard/graph${queryOf({ parent, q, finished })}`;
  const { data, error, loading, reload } = useLive<GraphReply>(path);
  const change = (changed: Params): void => go('graph', { ...params, ...changed }, { replace: true });
  const into = (id?: string): string => href('graph', { parent: id, finished });
  const hrefOf = ({ id, children, outside }: GraphNode): string =>
    children && !outside ? into(id) : href('item', { id });
  return (
    <div class="stack graph">
      <div class="row">
        <h1>Graph</h1>
        <nav class="graph-trail" aria-label="Parent">
          {!root && <a href={into()}>All items</a>}
          {data?.trail.map(({ id, title }) => (
            <a key={id} href={into(id)}>
              {title}
            </a>
          ))}
        </nav>
        {data && <span class="muted">{sizeOf(data.totals)}</span>}
      </div>
      <form class="row" onSubmit={(event) => event.preventDefault()}>
        <input
          type="search"
          aria-label="Filter by title, tag or id"
          placeholder="Filter by title, tag or id"
          value={q ?? ''}
          onInput={({ currentTarget }) => change({ q: currentTarget.value })}
        />
        {data && data.parents.length > 0 && (
          <select
            aria-label="Open a parent"
            value=""
            onChange={({ currentTarget }) => location.assign(into(currentTarget.value))}
          >
            <option value="">Open a parent…</option>
            {data.parents.map(({ id, title }) => (
              <option key={id} value={id}>
                {title}
              </option>
            ))}
          </select>
        )}
        <label class="row">
          <input
            type="checkbox"
            checked={finished === 'true'}
            onChange={({ currentTarget }) => change({ finished: currentTarget.checked ? 'true' : undefined })}
          />
          Show finished
        </label>
      </form>
      {error && <Failure error={error} retry={reload} />}
      {loading && <Loading what="the graph" />}
      {data?.nodes.length === 0 && <Nothing data={data} params={params} />}
      {data && data.nodes.length > 0 && (
        <>
          {(data.nodes.length < data.totals.nodes || data.links.length < data.totals.links) && (
            <p class="notice">
              Showing {data.nodes.length} of {data.totals.nodes} items and {data.links.length} of the{' '}
              {data.totals.links} links between them, the critical path first. Filter, or open a parent, to see the
              rest.
            </p>
          )}
          <Drawing key={path} nodes={data.nodes} links={data.links} hrefOf={hrefOf} />
          <GraphTable {...data} />
          <Schedule {...data} />
        </>
      )}
    </div>
  );
}
