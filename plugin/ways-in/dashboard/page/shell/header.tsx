import { useEffect, useRef } from 'preact/hooks';
import { capitalised } from '../../../../rules/text/text.ts';
import type { ProjectsReply } from '../../routes/waiting.ts';
import type { Session } from '../../session-routes.ts';
import { useLive } from '../frame/live.ts';
import { go, href, type Route, VIEWS, type View } from '../frame/route.ts';
import type { Connection } from '../frame/stream.ts';
import { signOut } from '../sign-in/credential.ts';

export const viewName = (view: View): string => (view === 'waiting' ? 'Waiting for me' : capitalised(view));

const CONNECTIONS: Record<Connection, string> = { connecting: 'Connecting', live: 'Live', lost: 'Reconnecting' };

function ProjectSwitch({ route: { view, root } }: { route: Route }) {
  const projects = useLive<ProjectsReply>('/dashboard/projects').data?.projects ?? [];
  return (
    <select
      class="shell-projects"
      aria-label="Project"
      value={root ?? ''}
      onChange={({ currentTarget }) => go(!view || view === 'item' ? 'board' : view, { root: currentTarget.value })}
    >
      <option value="">All projects</option>
      {root && !projects.some(({ id }) => id === root) && <option value={root}>{root}</option>}
      {projects.map(({ id, title }) => (
        <option key={id} value={id}>
          {title}
        </option>
      ))}
    </select>
  );
}

function Search({ route: { view } }: { route: Route }) {
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => {
    const focusOnSlash = (event: KeyboardEvent): void => {
      const typing = event.target instanceof Element && event.target.matches('input, textarea, select');
      if (event.key !== '/' || typing || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      input.current?.focus();
    };
    addEventListener('keydown', focusOnSlash);
    return () => removeEventListener('keydown', focusOnSlash);
  }, []);
  return (
    <form
      class="shell-search"
      onSubmit={(event) => {
        event.preventDefault();
        go(view === 'tree' ? view : 'board', { q: input.current?.value.trim() });
        event.currentTarget.reset();
      }}
    >
      <input ref={input} type="search" aria-label="Search all items" aria-keyshortcuts="/" placeholder="Search  /" />
    </form>
  );
}

export function Header(props: { route: Route; count: number; connection: Connection; session?: Session }) {
  const { route, count, connection, session } = props;
  return (
    <header class="row shell-header">
      <span class="shell-name">taskorch</span>
      <ProjectSwitch route={route} />
      <nav aria-label="Views">
        {VIEWS.filter((view) => view !== 'item').map((view) => (
          <a key={view} class="line" href={href(view)} aria-current={view === route.view ? 'page' : undefined}>
            {viewName(view)} {view === 'waiting' && count > 0 && <span class="shell-count">{count}</span>}
          </a>
        ))}
      </nav>
      <Search route={route} />
      <span class={`line muted shell-connection shell-connection-${connection}`} aria-live="polite">
        {CONNECTIONS[connection]}
      </span>
      <details class="shell-session">
        <summary class="muted clipped">{session?.name ?? 'Session'}</summary>
        <div class="card stack">
          {session && (
            <p class="muted">
              Signed in as {session.name}, with the scope {session.scope}
              {session.roots && ', for some projects only'}.
            </p>
          )}
          <button type="button" onClick={signOut}>
            Sign out
          </button>
        </div>
      </details>
    </header>
  );
}
