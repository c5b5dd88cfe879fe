import { commandLine, TASKORCH } from '../../../../project/installation.ts';
import { SCOPES } from '../../../../rules/model/grant.ts';
import { invalid } from '../../../../rules/text/fault.ts';
import { isoTime } from '../../../../rules/text/text.ts';
import { createToken, listTokens, revokeToken, type TokenDraft } from '../../../../work/access/tokens.ts';
import type { Workspace } from '../../../../work/call/workspace.ts';
import { inTerminal, needsTerminal, print, printJson } from '../../../terminal/terminal.ts';
import { userName } from '../../frame/as-person.ts';
import type { Invocation, Run } from '../../frame/command.ts';
import { withWorkspace } from '../../frame/reading.ts';

const DAY_MS = 24 * 60 * 60 * 1000;
const MOST_DAYS = 3650;

type Flags = Invocation['flags'];

const textOf = (flag: Flags[string]): string | undefined => (typeof flag === 'string' ? flag : undefined);

function draftOf(flags: Flags): TokenDraft {
  const scope = SCOPES.find((known) => known === flags.scope);
  if (!scope) throw invalid(`Give --scope, one of: ${SCOPES.join(', ')}.`);
  const days = flags.expires === undefined ? undefined : Number(flags.expires);
  if (days !== undefined && !(days > 0 && days <= MOST_DAYS))
    throw invalid(`--expires takes a number of days, above 0 and up to ${MOST_DAYS}.`);
  return {
    scope,
    name: textOf(flags.name),
    roots: textOf(flags.root)
      ?.split(',')
      .filter((ref) => ref.trim()),
    expiresAt: days && Date.now() + Math.round(days * DAY_MS),
  };
}

async function create(workspace: Workspace, draft: TokenDraft, json: boolean): Promise<void> {
  const token = await createToken(workspace, draft, { id: userName(), kind: 'user' });
  if (json) return printJson({ ...token, scope: draft.scope, expiresAt: draft.expiresAt && isoTime(draft.expiresAt) });
  const reach = token.roots?.join(', ') ?? 'the whole project';
  print(`Token ${token.id}, "${token.name}", has the scope ${draft.scope} on ${reach}.`);
  print(`Its secret is shown only now. Send it as Authorization: Bearer SECRET.\n\n${token.secret}`);
}

async function list(workspace: Workspace, json: boolean): Promise<void> {
  const time = (at: number | null): string | undefined => (at === null ? undefined : isoTime(at));
  const tokens = (await listTokens(workspace)).map((token) => ({
    ...token,
    createdAt: time(token.createdAt),
    expiresAt: time(token.expiresAt),
    revokedAt: time(token.revokedAt),
  }));
  if (json) return printJson({ tokens });
  if (tokens.length === 0) print(`There are no tokens. Make one with: ${TASKORCH} token create --scope agent`);
  for (const { id, status, scope, name, roots, expiresAt } of tokens) {
    const limits = [roots && `roots ${roots.join(',')}`, expiresAt && `until ${expiresAt}`].filter(Boolean);
    print([id, status.padEnd(7), scope.padEnd(6), name, ...limits].join('  '));
  }
}

async function revoke(workspace: Workspace, ref: string, json: boolean): Promise<void> {
  const { id, name, revokedAt } = await revokeToken(workspace, ref, { id: userName(), kind: 'user' });
  if (json) printJson({ id, name, revoked: true });
  else print(`Token ${id}, "${name}", ${revokedAt === null ? 'is now' : 'was already'} revoked.`);
}

export const run: Run = async ({ args, flags }) => {
  const [action = '', id] = args;
  if (!['create', 'list', 'revoke'].includes(action) || (action === 'revoke') !== (id !== undefined))
    throw invalid('Give token create --scope SCOPE, token list or token revoke ID.');
  const given = ['scope', 'name', 'root', 'expires'].filter((flag) => flags[flag] !== undefined);
  if (action !== 'create' && given.length) throw invalid(`--${given[0]} goes with token create.`);
  const draft = action === 'create' ? draftOf(flags) : undefined;
  return withWorkspace(async (workspace) => {
    if (action !== 'list' && !inTerminal()) {
      const options = given.map((flag) => `--${flag}=${flags[flag]}`);
      return needsTerminal(`${action} a token`, commandLine(workspace.location, 'token', ...args, ...options));
    }
    if (draft) await create(workspace, draft, Boolean(flags.json));
    else if (id !== undefined) await revoke(workspace, id, Boolean(flags.json));
    else await list(workspace, Boolean(flags.json));
    return 0;
  });
};
