import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Phase, Seat } from '../../rules/model/config.ts';
import type { Item } from '../../rules/model/item.ts';
import { dispatchFor, policyFor, TOP_LEVEL } from '../../rules/policy/policy.ts';
import type { Tx } from '../call/call.ts';
import { perCall } from '../call/call.ts';
import type { AgentMapping } from './agent-mapping.ts';

const OUR_AGENTS: Record<Phase, string> = { queue: 'planning-specialist', work: 'implementer', review: 'reviewer' };

const FILES = ['.taskorchestrator/agent-mapping.yaml', '.taskorchestrator/agent-mapping.yml'];

async function mappingIn(home: string): Promise<AgentMapping> {
  const file = FILES.find((name) => existsSync(join(home, name)));
  return file ? (await import('./agent-mapping.ts')).readAgentMapping(home, file) : { routes: [] };
}

/** Read once a call, however many tasks it routes. */
const mappingOf = perCall(({ workspace }) => mappingIn(workspace.location.home));

/** What is wrong with the project's agent-mapping.yaml, if anything. */
export const routingWarning = async (tx: Tx): Promise<string | undefined> => (await mappingOf(tx.call)).warning;

/** Who should take a phase: a trait's `dispatch`, then the config's `agents`, then v2's mapping, then our own. */
export async function agentFor(tx: Tx, item: Item, phase: Phase = 'work', seat?: Seat): Promise<string> {
  const dispatch = dispatchFor(tx.config, item, policyFor(tx.config, item, TOP_LEVEL), phase);
  const seated = seat && dispatch?.seats?.[seat.name]?.agent;
  const named = seated === undefined ? dispatch?.agent : seated;
  if (named !== undefined || phase !== 'work') return named ?? OUR_AGENTS[phase];
  const tags = new Set(item.tags.map((tag) => tag.toLowerCase()));
  const { routes } = await mappingOf(tx.call);
  return routes.find((route) => route.tags.some((tag) => tags.has(tag)))?.agent ?? OUR_AGENTS.work;
}
