import type { MiddlewareHandler } from 'hono';
import { forbidden } from '../../rules/model/grant.ts';
import { failure } from '../../tools/invoke.ts';
import { authenticate } from '../../work/access/tokens.ts';
import { answer, type Env } from './exchange.ts';

/** Finds out who is calling. `requireToken` turns strangers away, once the rate limit has counted them. */
export const identify =
  (attested: boolean): MiddlewareHandler<Env> =>
  async (c, next) => {
    const secret = /^Bearer +(\S{1,200})$/i.exec(c.req.header('authorization') ?? '')?.[1];
    const grant = secret && (await authenticate(c.var.workspace, secret));
    if (grant) {
      c.set('secret', secret);
      c.set('grant', grant);
      c.set('channel', {
        grant,
        person: grant.scope === 'person',
        ...(attested && { attested }),
        signal: c.req.raw.signal,
      });
    }
    return next();
  };

export const requireToken: MiddlewareHandler<Env> = async (c, next) => {
  if (c.var.grant) return next();
  const cause = c.req.header('authorization') ? 'The token is unknown, expired or revoked.' : 'A token is required.';
  const fix = 'Send "Authorization: Bearer TOKEN"; a person makes one on the server, with its token command.';
  c.header('WWW-Authenticate', 'Bearer realm="taskorch"');
  return answer(c, failure(forbidden(`${cause} ${fix}`)), 401);
};
