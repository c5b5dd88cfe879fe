import { type Item, rankOf } from '../../rules/model/item.ts';
import { Fault } from '../../rules/text/fault.ts';
import { type Wait, waitsOf } from '../../store/items/dependencies.ts';
import { parentLinks } from '../../store/items/items.ts';
import type { Db } from '../../store/sql/db.ts';
import { HIDDEN, idsInReach } from '../../store/sql/reach.ts';

export class Cycle extends Fault {}

/**
 * A dependency can never be met when something must happen before itself. Each item has two moments, its start and
 * its finish. A start comes before the item's finish and its children's starts; a finish comes before its parent's;
 * and a blocker's start or finish comes before the start of what it blocks.
 */
type Moment = `${'start' | 'finish'} ${string}`;

const idOf = (moment: Moment): string => moment.slice(moment.indexOf(' ') + 1);

export const freeingMoment = ({ blocker, unblockAt }: Wait): Moment =>
  rankOf(unblockAt ?? 'terminal') <= rankOf('work') ? `start ${blocker}` : `finish ${blocker}`;

/** Pairs of an earlier and a later moment, among them all that lead on from, or up to, these. */
async function edges(db: Db, moments: Moment[], forward: boolean): Promise<[Moment, Moment][]> {
  const ids = [...new Set(moments.map(idOf))];
  const at = (kind: string): string[] => moments.filter((moment) => moment.startsWith(kind)).map(idOf);
  const starts = await parentLinks(db, forward ? 'parent_id' : 'id', at('start'));
  const finishes = await parentLinks(db, forward ? 'id' : 'parent_id', at('finish'));
  const waits = await waitsOf(db, forward ? 'blocker' : 'blocked', ids);
  return [
    ...ids.map((id): [Moment, Moment] => [`start ${id}`, `finish ${id}`]),
    ...starts.map(({ id, parent }): [Moment, Moment] => [`start ${parent}`, `start ${id}`]),
    ...finishes.map(({ id, parent }): [Moment, Moment] => [`finish ${id}`, `finish ${parent}`]),
    ...waits.map((wait): [Moment, Moment] => [freeingMoment(wait), `start ${wait.blocked}`]),
  ];
}

interface Side {
  forward: boolean;
  frontier: Moment[];
  cameFrom: Map<Moment, Moment | undefined>;
}

function trail(side: Side, from: Moment): Moment[] {
  const moments: Moment[] = [];
  for (let at: Moment | undefined = from; at; at = side.cameFrom.get(at)) moments.push(at);
  return moments;
}

/** Searches from both ends and stops when either runs out, so adding to either end of a long chain is cheap. */
async function pathBetween(db: Db, from: Moment, to: Moment): Promise<Moment[] | undefined> {
  const side = (start: Moment, forward: boolean): Side => ({
    forward,
    frontier: [start],
    cameFrom: new Map([[start, undefined]]),
  });
  const [ahead, behind] = [side(from, true), side(to, false)];
  while (ahead.frontier.length && behind.frontier.length) {
    const [near, far] = ahead.cameFrom.size <= behind.cameFrom.size ? [ahead, behind] : [behind, ahead];
    const found = await edges(db, near.frontier, near.forward);
    near.frontier = [];
    for (const [earlier, later] of found) {
      const [known, next] = near.forward ? [earlier, later] : [later, earlier];
      if (!near.cameFrom.has(known) || near.cameFrom.has(next)) continue;
      near.cameFrom.set(next, known);
      near.frontier.push(next);
      if (far.cameFrom.has(next)) return [...trail(ahead, next).reverse(), ...trail(behind, next).slice(1)];
    }
  }
  return undefined;
}

/** Refuses the edge from `earlier` to `later` if `later` already has to come first. */
async function refuseEdge(db: Db, earlier: Moment, later: Moment): Promise<void> {
  const path = await pathBetween(db, later, earlier);
  if (!path) return;
  const ring = [earlier, ...path].map(idOf);
  const seen = await idsInReach(db, ring);
  const ids = ring.map((id) => (seen.has(id) ? id : HIDDEN)).filter((id, at, all) => id !== all[at - 1]);
  const shown = ids.length > 30 ? [...ids.slice(0, 15), `(${ids.length - 30} more)`, ...ids.slice(-15)] : ids;
  throw new Cycle(
    'CONFLICT_ERROR',
    `That would make a cycle, in which each item holds up the next: ${shown.join(' -> ')}. A parent waits for its children and holds them while it waits. Remove one of the links.`,
  );
}

export const refuseCycleThrough = (db: Db, wait: Wait): Promise<void> =>
  refuseEdge(db, freeingMoment(wait), `start ${wait.blocked}`);

/** For an item that has just been given its parent. */
export async function refuseCycleAround(db: Db, { id, parentId }: Item): Promise<void> {
  await refuseEdge(db, `start ${parentId}`, `start ${id}`);
  await refuseEdge(db, `finish ${id}`, `finish ${parentId}`);
}
