/** What waits for a person, what is moving and what is stuck. */

import { pathless } from '../../../features/report/pathless.ts';
import type { ApprovalPoint } from '../../../rules/model/config.ts';
import { type Item, liveClaim } from '../../../rules/model/item.ts';
import { deferredTo, rejectionOf } from '../../../rules/model/state.ts';
import { awaitsClosing } from '../../../rules/moves/cascade.ts';
import { clip } from '../../../rules/text/text.ts';
import { ancestorsOf, itemsById } from '../../../store/items/items.ts';
import { itemsThatAre } from '../../../store/items/lists.ts';
import { progressUnder } from '../../../store/items/standing.ts';
import type { Tx } from '../../../work/call/call.ts';
import { startsLeft } from '../../../work/gates/budget.ts';
import { unapprovedParents } from '../../../work/gates/unapproved.ts';
import { withCaveats } from '../../../work/standing/caveats.ts';
import { outsideDefaultBranch, placeWords } from '../../../work/standing/done-work.ts';
import { stuckByGates, whyStuck } from '../../../work/standing/held-up.ts';
import { type Commands, commandsOf } from './commands.ts';

const MOST = { requests: 30, listed: 6, read: 1000 };

type Named = Pick<Item, 'id' | 'title' | 'role'>;
export type Request = Named & { kind: ApprovalPoint | 'cascade'; trail: string };
export type ListedItem = Named & { why?: string; unverified?: boolean };

export interface WaitingReply {
  /** All that wants a decision. */
  count: number;
  requests: Request[];
  totalRequests: number;
  commands?: Commands;
  configError?: string;
  budgetSpent: boolean;
  moving: { items: ListedItem[]; total: number };
  stuck: { items: ListedItem[]; total: number };
  /** Done, and not yet in the default branch. */
  unmerged: { items: ListedItem[]; total: number };
  /** Not verified yet, waived, or with changed tests. */
  caveats: { items: ListedItem[]; total: number };
}

const named = ({ id, title, role }: Item): Named => ({ id, title: clip(title, 200), role });

const listed = (item: Item, why: string): ListedItem => ({
  ...named(item),
  why,
  unverified: deferredTo(item) !== undefined,
});

async function requestsOf(tx: Tx, root: Item | undefined): Promise<{ items: Item[]; total: number }> {
  const find = (standing: 'awaiting' | 'cascading') =>
    itemsThatAre(tx.db, standing, { ancestor: root }, { limit: MOST.read });
  const [awaiting, cascading] = [await find('awaiting'), await find('cascading')];
  const own = root ? [root] : [];
  const unasked = (await itemsById(tx.db, await unapprovedParents(tx)))
    .filter((item) => !item.awaiting && !rejectionOf(item))
    .filter((item) => !root || item.id === root.id || item.path.includes(`${root.id}/`))
    .map((item): Item => ({ ...item, awaiting: 'start' }));
  const items = [
    ...[...own, ...awaiting.items, ...unasked].filter((item) => item.awaiting),
    // One whose approval was turned down waits for the agent.
    ...[...own, ...cascading.items].filter((item) => awaitsClosing(tx.config, item) && !rejectionOf(item)),
  ].filter(({ role }) => role !== 'terminal');
  return { items, total: items.length + awaiting.total - awaiting.items.length };
}

export async function waitingOf(tx: Tx, root: Item | undefined): Promise<WaitingReply> {
  const { db, call } = tx;
  const found = await requestsOf(tx, root);
  const requests: Request[] = [];
  for (const item of found.items.slice(0, MOST.requests)) {
    const trail = (await ancestorsOf(db, item)).slice(-2).map(({ title }) => clip(title, 50));
    requests.push({ ...named(item), kind: item.awaiting ?? 'cascade', trail: trail.join(' / ') });
  }

  const setBack = await stuckByGates(tx, root);
  const elsewhere = new Set([...found.items, ...setBack].map(({ id }) => id));
  const active = await itemsThatAre(db, 'active', { ancestor: root }, { limit: MOST.read });
  const going = active.items.filter((item) => !elsewhere.has(item.id) && item.unmet + item.held === 0);
  const moving: ListedItem[] = [];
  for (const item of going.toSorted((a, b) => b.roleChangedAt - a.roleChangedAt).slice(0, MOST.listed)) {
    const holder = liveClaim(item, db.now);
    const progress = item.children ? await progressUnder(db, item) : undefined;
    const why = holder ? `claimed by ${clip(holder, 60)}` : progress && `${progress.done} of ${progress.total} done`;
    moving.push({ ...named(item), why });
  }
  const held = await itemsThatAre(db, 'stuck', { ancestor: root }, { limit: MOST.listed });
  const stuck: ListedItem[] = [];
  for (const item of [...setBack, ...held.items].slice(0, MOST.listed))
    stuck.push({ ...named(item), why: clip(pathless(await whyStuck(tx, item)).join('; '), 140) });

  const outside = await outsideDefaultBranch(tx, root);
  const unmerged = outside.slice(0, MOST.listed).map(({ item, place }) => listed(item, placeWords(place)));
  const noted = await withCaveats(tx, root, MOST.listed);
  const caveats = noted.listed.map(({ item, caveats }) => listed(item, clip(caveats.join('; '), 200)));

  const commands = await commandsOf(tx);
  const configError = call.loaded.error && clip(call.loaded.error, 2000);
  const budgetSpent = !db.roots && (await startsLeft(tx)) === 0;
  return {
    count: found.total + [commands && !commands.rejection, configError, budgetSpent].filter(Boolean).length,
    requests,
    totalRequests: found.total,
    commands,
    configError,
    budgetSpent,
    moving: { items: moving, total: active.total - (active.items.length - going.length) },
    stuck: { items: stuck, total: setBack.length + held.total },
    unmerged: { items: unmerged, total: outside.length },
    caveats: { items: caveats, total: noted.total },
  };
}
