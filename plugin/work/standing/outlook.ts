import type { Hindrance } from '../../rules/gates/gate.ts';
import type { Obstacles } from '../../rules/gates/list.ts';
import type { Item } from '../../rules/model/item.ts';
import { phaseOf } from '../../rules/model/item.ts';
import type { Decision } from '../../rules/moves/decide.ts';
import { decide } from '../../rules/moves/decide.ts';
import { hindrances } from '../../rules/moves/explain.ts';
import type { Tx } from '../call/call.ts';
import type { Gathered } from '../gates/facts.ts';
import { gather } from '../gates/facts.ts';
export interface Outlook {
  facts: Gathered;
  decision: Decision;
  /** Only its checks, which a move would run, may stand in the way. */
  ready: boolean;
}

/** What a `start` would meet, by the function that judges a real one. A reader names no actor, so claims are left out. */
export async function outlook(tx: Tx, item: Item, ancestors?: Item[]): Promise<Outlook> {
  const facts = await gather(tx, item, { ancestors });
  Object.assign(facts, { unproven: undefined, actor: { id: item.claimedBy ?? '' } });
  // To its own agent the merge is no obstacle, since a request is all that is asked of it.
  if (facts.runAgent?.itemId === item.id) facts.merges = true;
  const decision = decide(facts, 'start');
  const { approval, merged } = decision.obstacles;
  return { facts, decision, ready: decision.next !== 'refuse' && !approval && !merged };
}

/** The verdicts that have gone against its finish, and a run's hold on it, though that is not its next step. */
function setbacks(facts: Gathered): Obstacles {
  const isSetback = (obstacle: Obstacles) => hindrances(facts.item, obstacle).some(({ kind }) => kind === 'failed');
  const all = Object.entries(decide(facts, 'complete').obstacles);
  return Object.fromEntries(all.filter(([id, obstacle]) => id === 'merged' || isSetback({ [id]: obstacle })));
}

/** All that a person should know to be in an item's way. One on hold has that, and what it meets once it is resumed. */
export function ahead({ facts, decision }: Outlook): Decision {
  const resumed = { ...facts, item: { ...facts.item, role: phaseOf(facts.item) } };
  const next = decide(resumed, 'start');
  const held = facts.item.role === 'blocked' && { ...decision.obstacles, ...decide(facts, 'resume').obstacles };
  return { ...next, obstacles: { ...setbacks(resumed), ...held, ...next.obstacles } };
}

/** What is in an item's way, for a person. */
export const hindrancesOf = async (tx: Tx, item: Item): Promise<Hindrance[]> =>
  item.role === 'terminal' ? [] : hindrances(item, ahead(await outlook(tx, item)).obstacles);

/** It keeps the item from going on, whatever its agent does next. */
export const isStuck = ({ kind }: Hindrance): boolean => kind === 'failed' || kind === 'waits';
