import { isTrusted } from '../../checks/trust.ts';
import type { LastRun } from '../../rules/gates/checks.ts';
import type { Hindrance } from '../../rules/gates/gate.ts';
import type { Item } from '../../rules/model/item.ts';
import { phaseOf } from '../../rules/model/item.ts';
import type { Decision } from '../../rules/moves/decide.ts';
import { decide } from '../../rules/moves/decide.ts';
import { hindrances } from '../../rules/moves/explain.ts';
import { evidenceOf } from '../../store/history/evidence.ts';
import type { Tx } from '../call/call.ts';
import type { Gathered } from '../gates/facts.ts';
import { gather } from '../gates/facts.ts';
export interface Outlook {
  facts: Gathered;
  decision: Decision;
  /** Only its checks, which a move would run, may stand in the way. */
  ready: boolean;
}

async function lastRunsOf({ db, call }: Tx, { item, policy, attested }: Gathered): Promise<Map<string, LastRun>> {
  const runs = new Map<string, LastRun>();
  if (policy.checks.length === 0) return runs;
  for (const { name, status, at } of await evidenceOf(db, item.id))
    runs.set(name, { status, stale: at < item.roleChangedAt });
  for (const check of attested ? [] : policy.checks)
    if (!isTrusted(call.workspace.location, check)) runs.set(check.name, { status: 'untrusted' });
  return runs;
}

/** What a `start` would meet, by the function that judges a real one. A reader names no actor, so claims are left out. */
export async function outlook(tx: Tx, item: Item, ancestors?: Item[]): Promise<Outlook> {
  const facts = await gather(tx, item, { ancestors });
  Object.assign(facts, {
    unproven: undefined,
    actor: { id: item.claimedBy ?? '' },
    lastRuns: await lastRunsOf(tx, facts),
  });
  const decision = decide(facts, 'start');
  return { facts, decision, ready: decision.next !== 'refuse' && !decision.obstacles.approval };
}

/** All that is ahead of an item. One that is on hold has that, what stops its resuming, and then its next step's gates. */
export function ahead({ facts, decision }: Outlook): Decision {
  const { item } = facts;
  if (item.role !== 'blocked') return decision;
  const resumed = decide({ ...facts, item: { ...item, role: phaseOf(item) } }, 'start');
  const obstacles = { ...decision.obstacles, ...decide(facts, 'resume').obstacles, ...resumed.obstacles };
  return { to: resumed.to, next: 'refuse', obstacles };
}

/** What is in an item's way, for a person. */
export const hindrancesOf = async (tx: Tx, item: Item): Promise<Hindrance[]> =>
  item.role === 'terminal' ? [] : hindrances(item, ahead(await outlook(tx, item)).obstacles);

/** It keeps the item from going on, whatever its agent does next. */
export const isStuck = ({ kind }: Hindrance): boolean => kind === 'failed' || kind === 'waits';
