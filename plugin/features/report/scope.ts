/** What the store knows of the items that a report is about. */

import { type Entry, entriesOfKind } from '../../rules/history/entry.ts';
import { ancestorIds, type Item, isPage } from '../../rules/model/item.ts';
import { groupBy } from '../../rules/model/lists.ts';
import type { RunRecord } from '../../rules/model/run.ts';
import { entriesOfAll } from '../../store/history/trails.ts';
import { ancestorsOf, descendantsOf, everyItem, findItem, itemsById } from '../../store/items/items.ts';
import { runRecords } from '../../store/project/runs.ts';
import type { Tx } from '../../work/call/call.ts';
import { findingsOf } from '../qa/execution/rules.ts';
import { type Trail, trailsOf } from '../qa/execution/trail.ts';
import type { Finding } from '../qa/finding.ts';
import { passesOf } from './passes.ts';

/** A run's name for the whole project. */
const ALL = 'all';
/** One reading of the history has a limit, which so few items don't reach. */
const ITEMS_AT_ONCE = 250;
const MOST_STEPS = 200_000;

export interface Scope {
  top?: Item;
  /** Each parent comes after the items under it. */
  trails: Trail[];
  /** Those, and the items above them, whose checks may answer for them. */
  byId: Map<string, Trail>;
  passes: Map<string, Entry<'check'>[]>;
  deleted: Item[];
  findings: Finding[];
  /** The last run that took in these items, and what runs did to each. */
  run?: RunRecord;
  steps: Map<string, Entry<'run'>[]>;
  /** The oldest entries were not read. */
  partial: boolean;
}

async function topOf({ db }: Tx, ref: string | undefined, last?: RunRecord): Promise<Item | undefined> {
  if (ref !== undefined) return ref === ALL ? undefined : findItem(db, ref);
  return last && (await itemsById(db, [last.scope])).find(({ deletedAt }) => deletedAt === null);
}

function childrenFirst(items: Item[], top?: Item): Item[] {
  const below = groupBy(
    items.toSorted((a, b) => a.n - b.n),
    ({ parentId }) => parentId ?? '',
  );
  const walk = (item: Item): Item[] => [...(below.get(item.id) ?? []).flatMap(walk), item];
  return (top ? [top] : (below.get('') ?? [])).flatMap(walk);
}

/** With no `ref`: the last run's scope, or else the whole project. */
export async function readScope(tx: Tx, ref?: string): Promise<Scope> {
  const { db } = tx;
  const runs = await runRecords(db);
  const top = await topOf(tx, ref, runs[0]);
  const all = top ? await descendantsOf(db, top, { deleted: true }) : await everyItem(db);
  const live = childrenFirst(
    all.filter(({ deletedAt }) => deletedAt === null),
    top,
  ).filter((item) => !isPage(item));
  const [trails, findings]: [Trail[], Finding[]] = [[], []];
  let partial = false;
  for (let at = 0; at < live.length; at += ITEMS_AT_ONCE) {
    const some = await trailsOf(tx, live.slice(at, at + ITEMS_AT_ONCE));
    trails.push(...some.trails);
    findings.push(...some.trails.flatMap((trail) => findingsOf(trail, some)));
    partial ||= some.partial;
  }
  const above = top?.parentId ? (await trailsOf(tx, await ancestorsOf(db, top))).trails : [];
  const byId = new Map([...above, ...trails].map((trail) => [trail.item.id, trail]));
  const steps = entriesOfKind(await entriesOfAll(db, [...byId.keys()], ['run'], MOST_STEPS), 'run');
  const around = top ? [ALL, top.id, ...ancestorIds(top)] : [ALL];
  const own = new Set(live.map(({ id }) => id));
  const wasRun = steps.some(({ itemId }) => own.has(itemId ?? ''));
  return {
    top,
    trails,
    byId,
    passes: passesOf([...byId.values()]),
    deleted: all.filter((item) => item.deletedAt !== null && !isPage(item)),
    findings,
    run: runs.find(({ scope }) => scope === (top?.id ?? ALL) || (wasRun && around.includes(scope))),
    steps: groupBy(steps, ({ itemId }) => itemId ?? ''),
    partial: partial || steps.length === MOST_STEPS,
  };
}
