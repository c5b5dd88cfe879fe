import { trace } from '../../project/trace.ts';
import { SCOPES } from '../../rules/model/grant.ts';
import { latestEntry } from '../../store/history/feed.ts';
import { GRAPH_ROUTE } from '../dashboard/graph.ts';
import { ACTIVITY_ROUTES } from '../dashboard/routes/activity.ts';
import { BOARD_ROUTES } from '../dashboard/routes/board.ts';
import { ITEM_ROUTES } from '../dashboard/routes/item.ts';
import { RUNS_ROUTE } from '../dashboard/routes/runs.ts';
import { WAITING_ROUTES } from '../dashboard/routes/waiting.ts';
import { SESSION_ROUTES } from '../dashboard/session-routes.ts';
import { ATTEST_ROUTES } from '../http/attest.ts';
import { DECISION_ROUTES } from '../http/decision-routes.ts';
import { serveEvents } from '../http/events.ts';
import { API, type Exchange, type Route } from '../http/exchange.ts';
import { serveMcp } from '../http/mcp.ts';
import { openApi } from '../http/openapi.ts';
import { READ_ROUTES, TOOL_ROUTES } from '../http/tool-routes.ts';
import { ADVANCE_ROUTE } from '../http/v3/advance.ts';
import { DEPENDENCY_ROUTES } from '../http/v3/dependencies.ts';
import { ITEM_READ_ROUTES, ITEM_WRITE_ROUTES } from '../http/v3/items.ts';
import { LEASE_ROUTES } from '../http/v3/leases.ts';
import { NOTE_ROUTES } from '../http/v3/notes.ts';
import { PLAN_ROUTES } from '../http/v3/plans.ts';
import { ROOT_CONFIG_ROUTES } from '../http/v3/root-config.ts';
import { SCHEMA_ROUTES } from '../http/v3/schemas.ts';
import { SERVICE_ROUTES } from '../http/v3/service.ts';

let probe: Promise<boolean> | undefined;

/** Anyone may ask, so it tells nothing of the project, and callers at the same time share one query. */
async function health(c: Exchange): Promise<Response> {
  probe ??= c.var.workspace
    .store()
    .then((store) => store.read(latestEntry))
    .then(
      () => true,
      (error: unknown) => {
        trace(`unhealthy: ${error}`);
        return false;
      },
    )
    .finally(() => {
      probe = undefined;
    });
  return (await probe) ? c.json({ status: 'ok' }) : c.json({ status: 'unavailable' }, 503);
}

/** Every route. The server, its OpenAPI document and the test of access are all made from this list. */
export const ROUTES: Route[] = [
  { method: 'GET', path: `${API}/health`, summary: 'Whether the store answers', access: 'open', handle: health },
  {
    method: 'GET',
    path: `${API}/openapi.json`,
    summary: 'This document',
    access: SCOPES,
    handle: (c) => c.json(openApi(ROUTES)),
  },
  {
    method: 'POST',
    path: '/mcp',
    summary: 'MCP over Streamable HTTP, without sessions',
    access: 'tool',
    body: { type: 'object' },
    streams: true,
    handle: serveMcp,
  },
  {
    method: 'GET',
    path: `${API}/events`,
    summary: 'History entries as they are written; resumes from Last-Event-ID, or from after',
    access: SCOPES,
    query: { after: { type: 'integer', minimum: 0 } },
    streams: true,
    handle: serveEvents,
  },
  // The first route that matches answers, so /items/roots must come before /items/:id.
  ...ITEM_READ_ROUTES,
  ...READ_ROUTES,
  ...ITEM_WRITE_ROUTES,
  ADVANCE_ROUTE,
  ...NOTE_ROUTES,
  ...DEPENDENCY_ROUTES,
  ...ROOT_CONFIG_ROUTES,
  ...PLAN_ROUTES,
  ...SCHEMA_ROUTES,
  ...LEASE_ROUTES,
  ...SERVICE_ROUTES,
  ...TOOL_ROUTES,
  ...DECISION_ROUTES,
  ...ATTEST_ROUTES,
  ...BOARD_ROUTES,
  GRAPH_ROUTE,
  ...ACTIVITY_ROUTES,
  ...SESSION_ROUTES,
  ...ITEM_ROUTES,
  ...WAITING_ROUTES,
  RUNS_ROUTE,
];
