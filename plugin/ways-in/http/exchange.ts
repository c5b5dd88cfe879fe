import type { Context } from 'hono';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import type { Actor } from '../../rules/model/actor.ts';
import { isRecord, parseArguments } from '../../rules/model/freeform.ts';
import type { Grant, Scope } from '../../rules/model/grant.ts';
import { SCOPES } from '../../rules/model/grant.ts';
import { type FaultCode, invalid } from '../../rules/text/fault.ts';
import { clip } from '../../rules/text/text.ts';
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
    /** Set for a route that words its errors in its own way. */
    errorBody: Route['errorBody'];
    secret: string;
    grant: Grant;
    channel: Channel;
  };
}

export type Exchange = Context<Env>;

export interface Route {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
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
  /** The body's media types, if it is not plain JSON. */
  mediaTypes?: string[];
  /** The request headers that it reads. */
  headers?: string[];
  /** The statuses of success, if not just 200, and whether the reply is a list. */
  statuses?: number[];
  givesList?: boolean;
  /** The body of every error, those of the guards before it too, if it is not ours. */
  errorBody?(message: string, status: number): object;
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
  if (error && c.var.errorBody) return c.json(c.var.errorBody(error.message, status ?? usual), status ?? usual);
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

export function queryOf(c: Exchange, names: string[]): Record<string, string | undefined> {
  const given = Object.entries(c.req.queries()).map(([name, values]) => {
    if (!names.includes(name))
      throw invalid(`Unknown parameter "${clip(name, 60)}". Use: ${names.join(', ') || 'none'}.`);
    if (values.length > 1) throw invalid(`${name} is given twice. Give it once; a list takes commas.`);
    return [name, values[0]] as const;
  });
  return Object.fromEntries(given);
}

/** The ETag of an item or a note, in v3's form. */
export const etagOf = ({ modifiedAt }: { modifiedAt: number }): string => `"v1-${modifiedAt}"`;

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
