import type { Scope } from '../../rules/model/grant.ts';
import type { Db, Param } from '../sql/db.ts';
import { tableSql } from '../sql/table.ts';

export interface Token {
  id: string;
  name: string;
  scope: Scope;
  roots?: string[];
  createdAt: number;
  expiresAt: number | null;
  revokedAt: number | null;
}

const NEW_TOKEN = tableSql('tokens', ['id', 'hash', 'name', 'scope', 'roots', 'createdAt', 'expiresAt']);

async function selectTokens(db: Db, where: string, ...params: Param[]): Promise<Token[]> {
  const rows = await db.all<Omit<Token, 'roots'> & { roots: string | null }>(
    `SELECT id, name, scope, roots, created_at AS "createdAt", expires_at AS "expiresAt", revoked_at AS "revokedAt"
     FROM tokens WHERE ${where} ORDER BY created_at, id`,
    ...params,
  );
  return rows.map((row) => ({ ...row, roots: row.roots === null ? undefined : (JSON.parse(row.roots) as string[]) }));
}

export const allTokens = (db: Db): Promise<Token[]> => selectTokens(db, '1 = 1');

export const tokenByHash = async (db: Db, hash: string): Promise<Token | undefined> =>
  (await selectTokens(db, 'hash = ?', hash))[0];

export const tokenById = async (db: Db, id: string): Promise<Token | undefined> =>
  (await selectTokens(db, 'id = ?', id))[0];

export async function insertToken(db: Db, token: Omit<Token, 'createdAt' | 'revokedAt'>, hash: string): Promise<void> {
  const roots = token.roots ? JSON.stringify(token.roots) : null;
  await db.run(NEW_TOKEN.insert, ...NEW_TOKEN.values({ ...token, hash, roots, createdAt: db.now }));
}

export async function markRevoked(db: Db, id: string): Promise<void> {
  await db.run('UPDATE tokens SET revoked_at = ? WHERE id = ?', db.now, id);
}
