/** What came of an actor's proof. `cached`: it is sound by keys that could not be refreshed. */
export interface Verification {
  status: 'verified' | 'cached' | 'absent' | 'rejected' | 'unavailable';
  reason?: string;
}

export interface Actor {
  id: string;
  kind?: string;
  parent?: string;
  /** From the host, through `origin`: the agent can't choose these. */
  session?: string;
  agent?: string;
  agentType?: string;
  verification?: Verification;
}

/** A run's agent has the id that the runner gave it. Where its host stamps no session, the runner vouches for it. */
export const runActor = (id: string, stamped?: Actor): Actor => ({
  id,
  kind: 'subagent',
  session: stamped?.session ?? `run:${id}`,
  agent: stamped?.agent,
  agentType: stamped?.agentType,
});
