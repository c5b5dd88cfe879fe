import type { MiddlewareHandler } from 'hono';
import { Fault } from '../../rules/text/fault.ts';
import { failure } from '../../tools/invoke.ts';
import { answer, type Env, type Exchange } from './exchange.ts';

export const shed = (c: Exchange, message: string): Response =>
  answer(c, failure(new Fault('CONFLICT_ERROR', message, 'shedding')), 429);

/** A bucket for each token, holding one second's worth. Requests without a valid token share one. */
export function rateLimit(perSecond: number): MiddlewareHandler<Env> {
  const buckets = new Map<string, { left: number; at: number }>();
  return async (c, next) => {
    const key = c.var.grant ? c.var.secret : '';
    const at = performance.now();
    const last = buckets.get(key);
    const left = last ? Math.min(perSecond, last.left + ((at - last.at) / 1000) * perSecond) : perSecond;
    if (left < 1) return shed(c, `Over ${perSecond} requests a second. Wait a second, or raise the server's --rate.`);
    buckets.set(key, { left: left - 1, at });
    return next();
  };
}
