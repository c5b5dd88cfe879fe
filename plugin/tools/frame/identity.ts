import type { Actor } from '../../core/item.ts';
import type { Tx } from '../../work/call.ts';
import { brief, name, oneOf, type Parsed, shape, text } from './args.ts';

export const actorArg = brief(
  shape(
    { id: name, kind: oneOf(['orchestrator', 'subagent', 'user', 'external']), parent: name, proof: text(16_384) },
    ['id'],
  ),
);

export const originArg = brief(shape({ session: text(200), agent: text(200), agentType: text(200), cwd: text(4096) }));

export type ActorClaim = Parsed<typeof actorArg>;
export type Origin = Parsed<typeof originArg>;

/** The host's word on who is calling is the default actor, and stays attached under whatever id is typed. */
export function actorOf(claim: ActorClaim | undefined, origin: Origin | undefined): Actor | undefined {
  const typed = claim && { id: claim.id, kind: claim.kind, parent: claim.parent };
  if (!origin?.session) return typed;
  const { session } = origin;
  const agent = origin.agent || undefined;
  const stamped = agent
    ? { id: `agent-${agent}`, kind: 'subagent' }
    : { id: `session-${session}`, kind: 'orchestrator' };
  return { ...(typed ?? stamped), session, agent, agentType: origin.agentType || undefined };
}

/** The transaction as one entry of a batch sees it, where that names its own actor. */
export const actingAs = (tx: Tx, claim: ActorClaim | undefined): Tx =>
  claim ? { ...tx, actor: actorOf(claim, tx.actor) } : tx;
