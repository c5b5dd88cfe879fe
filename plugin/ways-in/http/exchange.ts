import type { Context } from 'hono';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import type { Actor } from '../../rules/model/actor.ts';
import { isRecord, parseArguments } from '../../rules/model/freeform.ts';
import type { Grant, Scope } from '../../rules/model/grant.ts';
import { SCOPES } from '../../rules/model/grant.ts';
import { type FaultCode, invalid } from '../../rules/text/fault.ts';
import { name } from '../../tools/frame/args.ts';
import type { Channel, Outcome } from '../../tools/invoke.ts';
import type { SignInLinks } from '../../work/access/sign-in-links.ts';
import type { Tx } from '../../work/call/call.ts';
import { Call } from '../../work/call/call.ts';
import type { Workspace } from '../../work/call/workspace.ts';

export const API = '/api/v1';

/** What every handler finds in its context. */
export interface Env {
  Variables: {
    workspace: Workspace;
    /** Aborted when the server begins to shut down. */
    stopping: AbortSignal;
    /** Keeps the store open until this work ends, even if its client has gone. */
    track<T>(work: Promise<T>): Promise<T>;
    /** Only a server that a person started with `--open` has them. */
    links: SignInLinks | undefined;
    secret: string;
    grant: Grant;
    channel: Channel;
  };
}

export type Exchange = Context<Env>;

export interface Route {
  method: 'GET' | 'POST';
  /** In full, with `:id` for an item. */
  path: string;
  summary: string;
  /** `open` needs no token. `tool` leaves it to `invoke`, which knows what each operation does. */
  access: 'open' | 'tool' | readonly Scope[];
  /** The tool that answers. */
  tool?: string;
  /** JSON Schemas: one for each query parameter, and one for the body. */
  query?: Record<string, object>;
  body?: object;
  /** It answers with server-sent events. */
  streams?: boolean;
  handle(c: Exchange): Response | Promise<Response>;
}

const STATUS: Record<FaultCode, ContentfulStatusCode> = {
  VALIDATION_ERROR: 400,
  FORBIDDEN: 403,
  RESOURCE_NOT_FOUND: 404,
  CONFLICT_ERROR: 409,
  CONFIG_ERROR: 409,
  INTERNAL_ERROR: 500,
  DATABASE_ERROR: 500,
  CANCELLED: 503,
};

export function answer(c: Exchange, { text, error }: Outcome, status?: ContentfulStatusCode): Response {
  const passing = error !== undefined && error.kind !== 'permanent';
  if (passing) c.header('Retry-After', '1');
  const usual = passing ? 503 : error ? STATUS[error.code] : 200;
  return c.body(text, status ?? usual, { 'Content-Type': 'application/json' });
}

/** The request's JSON object. No body is an empty one. */
export async function bodyOf(c: Exchange): Promise<Record<string, unknown>> {
  const bytes = await c.req.arrayBuffer();
  let body: unknown;
  try {
    body = parseArguments(new TextDecoder('utf-8', { fatal: true }).decode(bytes).trim() || '{}');
  } catch {
    throw invalid('The body is not JSON in UTF-8. Send one JSON object.');
  }
  if (!isRecord(body)) throw invalid('The body is not a JSON object. Send the arguments by name.');
  return body;
}

/** The `:id` of the path. */
export const itemRefOf = (c: Exchange): string => name.parse(c.req.param('id'), 'id');

export const callOf = ({ var: { workspace, channel } }: Exchange, actor?: Actor): Promise<Call> =>
  Call.begin(workspace, { ...channel, actor });

export const readFor = async <T>(c: Exchange, work: (tx: Tx) => Promise<T>): Promise<T> => (await callOf(c)).read(work);

type Reply = (c: Exchange) => Promise<object>;

/** A GET that feeds the dashboard, and that any token may call. */
export const dashboardRoute = (path: string, summary: string, query: Route['query'], reply: Reply): Route => ({
  method: 'GET',
  path: `${API}/dashboard${path}`,
  summary,
  access: SCOPES,
  query,
  handle: async (c) => c.json(await reply(c)),
});
