import type { Actor } from '../../rules/model/actor.ts';
import type { Grant } from '../../rules/model/grant.ts';
import type { Tx } from '../../work/call/call.ts';
import { brief, described, name, oneOf, type Parsed, shape, text } from './args.ts';

export const actorArg = described(
  '{id,kind,parent,proof}',
  brief(
    shape(
      { id: name, kind: oneOf(['orchestrator', 'subagent', 'user', 'external']), parent: name, proof: text(16_384) },
      ['id'],
    ),
  ),
);

export const originArg = brief(shape({ session: text(200), agent: text(200), agentType: text(200), cwd: text(4096) }));

type ActorClaim = Parsed<typeof actorArg> & Pick<Actor, 'verification'>;
export type Origin = Parsed<typeof originArg>;

/** Codex names the conversation and the thread in each call's `_meta`, which no model writes. A subagent has its own thread. */
export function originIn({ sessionId, threadId }: Record<string, unknown> = {}): Origin | undefined {
  const isId = (value: unknown): value is string => typeof value === 'string' && /^[\w.:-]{1,200}$/.test(value);
  if (!isId(sessionId) || !isId(threadId)) return undefined;
  return { session: sessionId, agent: threadId === sessionId ? undefined : threadId };
}

/**
 * A typed id becomes a sub-name of the token, so agents that share one claim separately. The token stands where the
 * host's session would, so for independence they are all one.
 */
function bearerOf(claim: ActorClaim | undefined, { name: token, scope }: Grant): Actor {
  const typed = claim?.id ?? token;
  const id = typed === token || typed.startsWith(`${token}/`) ? typed : `${token}/${typed}`;
  const kind = claim?.kind && claim.kind !== 'user' ? claim.kind : scope === 'person' ? 'user' : 'external';
  return { id, kind, parent: claim?.parent, verification: claim?.verification, session: `token:${token}` };
}

const stampedId = (session?: string, agent?: string): string => (agent ? `agent-${agent}` : `session-${session}`);

/** The host's word on who is calling is the default actor, and stays attached under whatever id is typed. */
export function actorOf(claim: ActorClaim | undefined, origin: Origin | undefined, grant?: Grant): Actor | undefined {
  if (grant) return bearerOf(claim, grant);
  const typed = claim && { id: claim.id, kind: claim.kind, parent: claim.parent, verification: claim.verification };
  if (!origin?.session) return typed;
  const { session } = origin;
  const agent = origin.agent || undefined;
  const stamped = { id: stampedId(session, agent), kind: agent ? 'subagent' : 'orchestrator' };
  return { ...(typed ?? stamped), session, agent, agentType: origin.agentType || undefined };
}

/** An actor as a reply repeats it: only one that the caller named, since a default would cost tokens on every write. */
export function actorEcho(actor: Actor | undefined): object | undefined {
  if (!actor) return undefined;
  const { id, kind, parent, verification, session, agent } = actor;
  const isDefault = id === stampedId(session, agent) || session === `token:${id}`;
  return isDefault ? undefined : { actor: { id, kind, parent }, verification };
}

/** The transaction as one entry of a batch sees it, where that names its own actor. */
export const actingAs = (tx: Tx, claim: ActorClaim | undefined): Tx =>
  claim && !tx.call.caller.runAgent ? { ...tx, actor: actorOf(claim, tx.actor, tx.call.caller.grant) } : tx;
