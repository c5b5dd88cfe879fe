import { useEffect, useErrorBoundary, useRef } from 'preact/hooks';
import type { WaitingReply } from '../../routes/waiting.ts';
import type { Session } from '../../session-routes.ts';
import { Activity } from '../activity/activity.tsx';
import { Board } from '../board/board.tsx';
import { Tree } from '../board/tree.tsx';
import { type Live, useLive } from '../frame/live.ts';
import { href, queryOf, type Route, useRoute } from '../frame/route.ts';
import { Empty, Failure } from '../frame/states.tsx';
import { useConnection } from '../frame/stream.ts';
import { Graph } from '../graph/graph.tsx';
import { ItemPage } from '../item/item.tsx';
import { TASKORCH } from '../sign-in/program.ts';
import { Waiting } from '../waiting/waiting.tsx';
import { Header, viewName } from './header.tsx';
import './shell.css';

function CurrentView({ route, waiting, session }: { route: Route; waiting: Live<WaitingReply>; session?: Session }) {
  const [error, reset] = useErrorBoundary();
  if (error) return <Failure error={`This view could not be drawn. Reload the page. ${error}`} retry={reset} />;
  const { view, params } = route;
  if (view === 'waiting') return <Waiting waiting={waiting} mayDecide={!session || session.scope === 'person'} />;
  if (view === 'board') return <Board />;
  if (view === 'tree') return <Tree />;
  if (view === 'graph') return <Graph />;
  if (view === 'activity') return <Activity />;
  if (view === 'item' && params.id) return <ItemPage key={params.id} id={params.id} />;
  return (
    <Empty title="There is no such page">
      Check the link, or go to <a href={href('waiting')}>Waiting for me</a>.
    </Empty>
  );
}

export function Shell() {
  const route = useRoute();
  const connection = useConnection();
  const session = useLive<Session>('/dashboard/session').data;
  const waiting = useLive<WaitingReply>(`/dashboard/waiting${queryOf({ root: route.root })}`);
  const main = useRef<HTMLElement>(null);
  const count = waiting.data?.count ?? 0;
  const { view, params } = route;

  useEffect(() => {
    document.title = `${count ? `(${count}) ` : ''}${view ? `${viewName(view)} · ` : ''}Task Orchestrator`;
  }, [count, view]);
  const place = `${view} ${params.id}`;
  const left = useRef(place);
  useEffect(() => {
    if (left.current === place) return;
    left.current = place;
    scrollTo(0, 0);
    // The link that was followed has gone with its view, and the keyboard's place with it.
    if (document.activeElement === document.body) main.current?.focus({ preventScroll: true });
  }, [place]);

  return (
    <>
      <button type="button" class="skip" onClick={() => main.current?.focus()}>
        Skip to the content
      </button>
      <Header route={route} count={count} connection={connection} session={session} />
      <main ref={main} tabIndex={-1} class="shell-main">
        {connection === 'lost' && (
          <p class="notice shell-lost">
            The server does not answer, so this may be out of date. Start <code>{TASKORCH} serve</code> again, and the
            page will catch up.
          </p>
        )}
        <CurrentView key={view} route={route} waiting={waiting} session={session} />
      </main>
    </>
  );
}
