import type { ContentfulStatusCode } from 'hono/utils/http-status';
import { stringifyExact } from '../../../rules/text/exact-json.ts';
import { Fault, type FaultCode } from '../../../rules/text/fault.ts';
import type { Exchange } from '../exchange.ts';

/** Plain data, so that it can be stored and given again to a request with the same `Idempotency-Key`. */
export interface Reply {
  status?: ContentfulStatusCode | 204;
  body?: object;
  headers?: Record<string, string>;
}

export const NO_CONTENT: Reply = { status: 204 };

const CODES: Record<number, string> = {
  400: 'validation_error',
  401: 'unauthenticated',
  403: 'insufficient_capability',
  404: 'not_found',
  409: 'conflict',
  413: 'payload_too_large',
  429: 'rate_limited',
  503: 'unavailable',
};

export const errorBody = (message: string, status: number): object => ({ error: CODES[status] ?? 'db_error', message });

/** A refusal for which v3 has a status and a code of its own. Like any fault, it undoes what was written. */
export class Refusal extends Fault {
  readonly reply: Reply;

  constructor(status: ContentfulStatusCode, error: string, message: string, headers?: Reply['headers']) {
    super('CONFLICT_ERROR', message);
    this.reply = { status, body: { error, message }, headers };
  }
}

/** For `catch`: gives the faults of one kind v3's status and code. */
export const restated =
  (code: FaultCode, status: ContentfulStatusCode, error: string) =>
  (cause: unknown): never => {
    throw cause instanceof Fault && cause.code === code ? new Refusal(status, error, cause.message) : cause;
  };

const lists = (header: string, etag: string): boolean =>
  header.split(',').some((given) => ['*', etag, `W/${etag}`].includes(given.trim()));

/** Call it in the transaction that writes, or another writer could come in between. */
export function requireMatch(c: Exchange, etag: string): void {
  const header = c.req.header('if-match');
  if (header !== undefined && !lists(header, etag))
    throw new Refusal(412, 'etag_mismatch', 'It has changed since you read it, so nothing was written. GET it again.');
}

export function send(c: Exchange, { status = 200, body, headers = {} }: Reply): Response {
  const known = c.req.header('if-none-match');
  const isRead = ['GET', 'HEAD'].includes(c.req.method);
  if (isRead && known && headers.ETag && lists(known, headers.ETag)) return c.body(null, 304, headers);
  if (status === 204) return c.body(null, status, headers);
  return c.body(stringifyExact(body), status, { ...headers, 'Content-Type': 'application/json' });
}
