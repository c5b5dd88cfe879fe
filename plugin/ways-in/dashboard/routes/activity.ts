import { automaticShare, refusalsByGate, timeInRole } from '../../../features/qa/trends/figures.ts';
import type { Entry, EntryKind } from '../../../rules/history/entry.ts';
import { ENTRY_KINDS } from '../../../rules/history/entry.ts';
import { actorWording, wordingOf } from '../../../rules/history/wording.ts';
import { type Item, pathBelow } from '../../../rules/model/item.ts';
import { invalid } from '../../../rules/text/fault.ts';
import { clip } from '../../../rules/text/text.ts';
import { entries } from '../../../store/history/history.ts';
import { itemsById, itemsUnderClaim } from '../../../store/items/items.ts';
import type { Db } from '../../../store/sql/db.ts';
import { isInReach } from '../../../store/sql/reach.ts';
import { findOptional } from '../../../tools/frame/item-args.ts';
import { forAnyReader, hideOtherRoots } from '../../../tools/views/history.ts';
import type { Route } from '../../http/exchange.ts';
import { dashboardRoute, readFor } from '../../http/exchange.ts';
import type { Named } from '../graph.ts';

const PAGE = 40;
const ACTIVE_MS = 15 * 60_000;
const MOST = { agents: 20, claims: 3, facts: 2, entries: 1000 };

export interface Happening extends Pick<Entry, 'n' | 'at' | 'kind'> {
  headline: string;
  facts: string[];
  actor?: string;
  item?: Named & { deleted: boolean };
}

export interface Agent {
  name: string;
  at: number;
  /** The item that it last acted on. */
  item?: Named;
  claims: Named[];
  claimed: number;
}

export interface ActivityReply {
  now: number;
  kinds: readonly string[];
  events: Happening[];
  nextOffset?: number;
  agents: Agent[];
  activeAgents: number;
}

export interface TrendsReply {
  refusals: Awaited<ReturnType<typeof refusalsByGate>>;
  timeInRole: Awaited<ReturnType<typeof timeInRole>>;
  cascades: Awaited<ReturnType<typeof automaticShare>>;
}

const named = ({ id, title }: Item): Named => ({ id, title: clip(title, 80) });

async function itemsOf(db: Db, found: Entry[]): Promise<Map<string | null, Item>> {
  const items = await itemsById(db, [...new Set(found.flatMap(({ itemId }) => itemId ?? []))]);
  return new Map(items.map((item) => [item.id, item]));
}

async function happenings(db: Db, found: Entry[]): Promise<Happening[]> {
  const items = await itemsOf(db, found);
  return (await hideOtherRoots(db, found)).map((entry) => {
    const { headline, facts } = wordingOf(forAnyReader(entry));
    const item = items.get(entry.itemId);
    return {
      n: entry.n,
      at: entry.at,
      kind: entry.kind,
      headline: clip(headline, 120),
      facts: facts.slice(0, MOST.facts).map((fact) => clip(fact, 120)),
      actor: entry.actor ? clip(actorWording(entry.actor), 60) : undefined,
      item: item && { ...named(item), deleted: item.deletedAt !== null },
    };
  });
}

/** Those who hold a claim or have lately acted, the latest first. */
async function activeAgents(db: Db, tree?: Item): Promise<Agent[]> {
  // The time is checked here: with no index on it, a quiet project's whole history would be read.
  const recent = (await entries(db, { tree }, MOST.entries)).filter(({ at }) => at >= db.now - ACTIVE_MS);
  const latest = new Map<string, Entry>();
  for (const entry of recent) {
    const { actor } = entry;
    if (actor && actor.kind !== 'user' && actor.id !== 'import' && !latest.has(actor.id)) latest.set(actor.id, entry);
  }
  const items = await itemsOf(db, [...latest.values()]);
  const agents = new Map<string, Agent>();
  for (const [name, { at, itemId }] of latest) {
    const item = items.get(itemId);
    agents.set(name, {
      name: clip(name, 60),
      at,
      item: item?.deletedAt === null ? named(item) : undefined,
      claims: [],
      claimed: 0,
    });
  }
  for (const item of await itemsUnderClaim(db)) {
    if (item.deletedAt !== null || !isInReach(db, item) || (tree && !pathBelow(item).startsWith(pathBelow(tree))))
      continue;
    const name = item.claimedBy ?? '';
    const agent = agents.get(name) ?? { name: clip(name, 60), at: item.claimedAt ?? 0, claims: [], claimed: 0 };
    if (agent.claimed++ < MOST.claims) agent.claims.push(named(item));
    agents.set(name, agent);
  }
  return [...agents.values()].sort((a, b) => b.at - a.at);
}

function kindOf(given?: string): EntryKind | undefined {
  const kind = ENTRY_KINDS.find((known) => known === given);
  if (given && !kind)
    throw invalid(`No event is of the kind "${clip(given, 40)}". Give one of ${ENTRY_KINDS.join(', ')}.`);
  return kind;
}

async function activity(db: Db, tree: Item | undefined, query: Record<string, string>): Promise<ActivityReply> {
  if (!/^\d{0,9}$/.test(query.offset ?? ''))
    throw invalid('offset is not a whole number. Give 0 for the latest events.');
  const offset = Number(query.offset ?? 0);
  const found = await entries(db, { tree, kind: kindOf(query.kind) }, PAGE + 1, offset);
  const agents = await activeAgents(db, tree);
  return {
    now: db.now,
    kinds: ENTRY_KINDS,
    events: await happenings(db, found.slice(0, PAGE)),
    nextOffset: found.length > PAGE ? offset + PAGE : undefined,
    agents: agents.slice(0, MOST.agents),
    activeAgents: agents.length,
  };
}

const trends = async (db: Db, tree?: Item): Promise<TrendsReply> => ({
  refusals: await refusalsByGate(db, tree),
  timeInRole: await timeInRole(db, tree),
  cascades: await automaticShare(db, tree),
});

const route = (
  name: string,
  summary: string,
  query: Route['query'],
  read: (db: Db, tree: Item | undefined, query: Record<string, string>) => Promise<object>,
): Route =>
  dashboardRoute(`/${name}`, summary, { root: { type: 'string' }, ...query }, (c) =>
    readFor(c, async ({ db }) => read(db, await findOptional(db, c.req.query('root') || undefined), c.req.query())),
  );

export const ACTIVITY_ROUTES: Route[] = [
  route(
    'activity',
    'The latest events in words, and the active agents',
    { kind: { enum: ENTRY_KINDS }, offset: { type: 'integer', minimum: 0 } },
    activity,
  ),
  route('trends', 'Refusals for each gate, time in each role, and automatic cascades', {}, trends),
];
