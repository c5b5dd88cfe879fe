import { Hono } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { requireScope } from '../../rules/model/grant.ts';
import { invalid, notFound } from '../../rules/text/fault.ts';
import { didYouMean } from '../../rules/text/nearest.ts';
import { clip } from '../../rules/text/text.ts';
import { failure } from '../../tools/invoke.ts';
import type { SignInLinks } from '../../work/access/sign-in-links.ts';
import { BROWSER_HEADERS, serveAsset, servePage } from '../dashboard/files.ts';
import { identify, requireToken } from '../http/bearer.ts';
import { API, answer, type Env, type Route } from '../http/exchange.ts';
import { knownHosts } from '../http/hosts.ts';
import { LARGEST_BODY } from '../http/mcp.ts';
import { rateLimit } from '../http/rate.ts';
import { ROUTES } from './routes.ts';

export interface Rules {
  /** Names that the server answers to, besides loopback's. */
  allowedHosts: string[];
  /** Requests a second for each token; 0 for no limit. */
  rate: number;
  attested: boolean;
  links?: SignInLinks;
}

const LARGEST_OPEN_BODY = 1024;

const limitBody = (maxSize: number, words: string) =>
  bodyLimit({
    maxSize,
    onError(c) {
      // The rest of the body is not read, so the connection can't carry another request.
      c.header('Connection', 'close');
      return answer(c, failure(invalid(`The body is over ${words}`)), 413);
    },
  });

export function createApp(shared: Pick<Env['Variables'], 'workspace' | 'stopping' | 'track'>, rules: Rules): Hono<Env> {
  const app = new Hono<Env>();
  const add = ({ method, path, access, handle }: Route): void => {
    app.on(method, path, (c) => {
      if (typeof access === 'object') requireScope(c.var.grant, ...access);
      return handle(c);
    });
  };
  app.onError((error, c) => answer(c, failure(error)));
  app.use((c, next) => {
    c.set('workspace', shared.workspace);
    c.set('stopping', shared.stopping);
    c.set('track', shared.track);
    c.set('links', rules.links);
    c.header('Cache-Control', 'no-store');
    for (const [name, value] of Object.entries(BROWSER_HEADERS)) c.header(name, value);
    return shared.track(next());
  });
  for (const { method, path, errorBody } of ROUTES) {
    if (!errorBody) continue;
    app.on(method, path, (c, next) => {
      c.set('errorBody', errorBody);
      return next();
    });
  }
  app.use(knownHosts(rules.allowedHosts));
  // The page holds nothing of the project, so anyone may load it.
  app.get('/', servePage);
  app.get('/assets/:name', serveAsset);
  for (const route of ROUTES) {
    if (route.access !== 'open') continue;
    if (route.body) app.on(route.method, route.path, limitBody(LARGEST_OPEN_BODY, '1 KiB. Send only the code.'));
    add(route);
  }

  app.use(identify(rules.attested));
  if (rules.rate) app.use(rateLimit(rules.rate));
  app.use(requireToken);
  app.on(
    ['POST', 'PUT', 'PATCH', 'DELETE'],
    '*',
    limitBody(LARGEST_BODY, `${LARGEST_BODY / 2 ** 20} MiB. Split it into several calls.`),
  );
  for (const route of ROUTES) if (route.access !== 'open') add(route);

  const paths = new Set(ROUTES.map((route) => route.path));
  for (const path of paths) {
    const methods = ROUTES.flatMap((route) => (route.path === path ? route.method : [])).join(', ');
    app.all(path, (c) => {
      c.header('Allow', methods);
      return answer(c, failure(invalid(`${path} takes only ${methods}.`)), 405);
    });
  }
  app.notFound((c) => {
    const path = clip(c.req.path, 100);
    const near = didYouMean(path, paths);
    return answer(c, failure(notFound(`There is no ${path}.${near} ${API}/openapi.json lists the routes.`)));
  });
  return app;
}
