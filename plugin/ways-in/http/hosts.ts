import type { MiddlewareHandler } from 'hono';
import { forbidden } from '../../rules/model/grant.ts';
import { invalid } from '../../rules/text/fault.ts';
import { clip } from '../../rules/text/text.ts';
import type { Env } from './exchange.ts';

export const LOOPBACK = ['localhost', '127.0.0.1', '[::1]'];

const AUTHORITY = /^([\w.-]+|\[[\da-f:.]+\])(:\d{1,5})?$/i;

const nameIn = (authority: string): string | undefined => AUTHORITY.exec(authority)?.[1]?.toLowerCase();

export function hostNames(list: string): string[] {
  return list.split(',').map((given) => {
    const name = nameIn(given.trim());
    if (name) return name;
    throw invalid(`--allow-host has "${clip(given, 80)}". Give names like tasks.example.com, with commas between.`);
  });
}

/** Keeps out web pages: one that rebinds its own name to this address shows in Host, and any other in Origin. */
export function knownHosts(allowed: string[]): MiddlewareHandler<Env> {
  return (c, next) => {
    const host = c.req.header('host')?.toLowerCase() ?? '';
    if (![...LOOPBACK, ...allowed].includes(nameIn(host) ?? '')) {
      const fix = 'If it is one, start the server with --allow-host NAME.';
      throw forbidden(`The Host "${clip(host, 80)}" is not a name of this server. ${fix}`);
    }
    const origin = c.req.header('origin')?.toLowerCase();
    // Another port is another program. A proxy that rewrites Host leaves only its public name, on the usual port.
    const ours = [host, ...allowed].some((name) => origin === `http://${name}` || origin === `https://${name}`);
    if (origin !== undefined && !ours)
      throw forbidden(`Pages from "${clip(origin, 80)}" may not call this server. Call it directly.`);
    return next();
  };
}
