import { randomBytes } from 'node:crypto';
import { TASKORCH } from '../../project/installation.ts';
import type { Actor } from '../../rules/model/actor.ts';
import type { Grant, Scope } from '../../rules/model/grant.ts';
import { sha256 } from '../../rules/text/digest.ts';
import { invalid, notFound } from '../../rules/text/fault.ts';
import { clip, label } from '../../rules/text/text.ts';
import { findItem } from '../../store/items/items.ts';
import { allTokens, insertToken, markRevoked, type Token, tokenByHash, tokenById } from '../../store/project/tokens.ts';
import type { Db } from '../../store/sql/db.ts';
import { Call } from '../call/call.ts';
import { record } from '../call/journal.ts';
import type { Workspace } from '../call/workspace.ts';

export interface TokenDraft {
  name?: string;
  scope: Scope;
  roots?: string[];
  /** In milliseconds since the epoch. */
  expiresAt?: number;
}

type TokenStatus = 'active' | 'expired' | 'revoked';

const MOST_ROOTS = 100;
/** No slash, since that starts a sub-name: one token could otherwise be named as an agent of another. */
const NAME = /^[A-Za-z0-9][\w.@-]{0,63}$/;
const A_PERSON: Actor = { id: 'person', kind: 'user' };

/** A secret has 256 random bits, so a quick hash with no salt is enough. */

function statusOf({ revokedAt, expiresAt }: Token, now: number): TokenStatus {
  if (revokedAt !== null) return 'revoked';
  return expiresAt !== null && expiresAt <= now ? 'expired' : 'active';
}

async function rootIds(db: Db, refs: string[]): Promise<string[]> {
  if (refs.length === 0 || refs.length > MOST_ROOTS)
    throw invalid(`Give 1 to ${MOST_ROOTS} roots, or leave them out for the whole project.`);
  const ids = new Set<string>();
  for (const ref of refs) {
    const item = await findItem(db, ref);
    if (item.parentId) throw invalid(`${label(item)} is not at the top level. Its root is ${item.path.split('/')[0]}.`);
    ids.add(item.id);
  }
  return [...ids];
}

/** The secret is in the result and nowhere else. */
export async function createToken(
  workspace: Workspace,
  draft: TokenDraft,
  actor = A_PERSON,
): Promise<{ id: string; secret: string; name: string; roots?: string[] }> {
  const id = randomBytes(6).toString('hex');
  const { scope, name = `${scope}-${id}`, expiresAt } = draft;
  if (!NAME.test(name))
    throw invalid(`"${clip(name, 80)}" can't name a token. Use up to 64 letters, digits and . _ @ - marks.`);
  const secret = `tko_${randomBytes(32).toString('base64url')}`;
  const call = await Call.begin(workspace, { actor });
  return call.write(
    async (tx) => {
      const roots = draft.roots && (await rootIds(tx.db, draft.roots));
      await insertToken(tx.db, { id, name, scope, roots, expiresAt: expiresAt ?? null }, sha256(secret));
      await record(tx, 'token', null, { change: 'created', tokenId: id, name, scope, roots, expiresAt });
      return { id, secret, name, roots };
    },
    { creates: !draft.roots },
  );
}

/** Returns the token as it was before. */
export async function revokeToken(workspace: Workspace, id: string, actor = A_PERSON): Promise<Token> {
  const call = await Call.begin(workspace, { actor });
  return call.write(async (tx) => {
    const token = await tokenById(tx.db, id.trim().toLowerCase());
    // Not echoed: it may be a secret, pasted by mistake.
    if (!token) throw notFound(`No token has that id. ${TASKORCH} token list shows the ids.`);
    if (token.revokedAt === null) {
      await markRevoked(tx.db, token.id);
      await record(tx, 'token', null, { change: 'revoked', tokenId: token.id, name: token.name, scope: token.scope });
    }
    return token;
  });
}

export const listTokens = async (workspace: Workspace): Promise<(Token & { status: TokenStatus })[]> =>
  (await workspace.store()).read(async (db) =>
    (await allTokens(db)).map((token) => ({ ...token, status: statusOf(token, db.now) })),
  );

/** Read afresh each time, so that a revocation holds at once on every server. */
export async function authenticate(workspace: Workspace, secret: string): Promise<Grant | undefined> {
  return (await workspace.store()).read(async (db) => {
    const token = await tokenByHash(db, sha256(secret));
    if (!token || statusOf(token, db.now) !== 'active') return undefined;
    return { id: token.id, name: token.name, scope: token.scope, roots: token.roots };
  });
}
