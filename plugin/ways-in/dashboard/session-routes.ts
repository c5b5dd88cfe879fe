import { forbidden, type Grant } from '../../rules/model/grant.ts';
import { shape, text } from '../../tools/frame/args.ts';
import { createToken, revokeToken } from '../../work/access/tokens.ts';
import { API, bodyOf, dashboardRoute, type Exchange, type Route } from '../http/exchange.ts';

const SESSION_MS = 7 * 24 * 60 * 60 * 1000;

export type Session = Pick<Grant, 'name' | 'scope' | 'roots'>;

const link = shape({ code: text(200) }, ['code']);

/** A session is a person's token: hashed in the store, listed and revoked like any other. */
async function signIn(c: Exchange): Promise<Response> {
  const { workspace, links } = c.var;
  const { code } = link.parse(await bodyOf(c), '');
  if (!links?.spend(code))
    throw forbidden("This link was used or has expired. Press Enter in the server's terminal for a new one.");
  const name =
    links.person
      .replace(/[^\w.@-]/g, '-')
      .replace(/^[^a-z\d]+/i, '')
      .slice(0, 64) || 'person';
  const draft = { scope: 'person', name, expiresAt: Date.now() + SESSION_MS } as const;
  const { id, secret } = await createToken(workspace, draft, { id: name, kind: 'user' });
  links.announce(id);
  return c.json({ token: secret });
}

const session = async ({ var: { grant } }: Exchange): Promise<Session> => ({
  name: grant.name,
  scope: grant.scope,
  roots: grant.roots,
});

async function signOut({ var: { workspace, grant }, json }: Exchange): Promise<Response> {
  if (grant.id) await revokeToken(workspace, grant.id, { id: grant.name, kind: 'user' });
  return json({ revoked: true });
}

export const SESSION_ROUTES: Route[] = [
  {
    method: 'POST',
    path: `${API}/dashboard/sign-in`,
    summary: "Trade the code of a one-time link for a person's token",
    access: 'open',
    body: link.schema,
    handle: signIn,
  },
  dashboardRoute('/session', "The token's name, scope and roots", {}, session),
  {
    method: 'POST',
    path: `${API}/dashboard/sign-out`,
    summary: 'Revoke the token that makes this call',
    access: ['person'],
    handle: signOut,
  },
];
