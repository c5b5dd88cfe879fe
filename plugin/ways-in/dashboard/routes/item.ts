import { TASKORCH } from '../../../project/installation.ts';
import type { ChecklistLine } from '../../../rules/gates/gate.ts';
import { actorWording, type Wording, wordingOf } from '../../../rules/history/wording.ts';
import type { NoteRule } from '../../../rules/model/config.ts';
import { blockingEnds, type Item, liveClaim, type Note, type Role } from '../../../rules/model/item.ts';
import type { Progress } from '../../../rules/model/progress.ts';
import type { Verdict } from '../../../rules/model/state.ts';
import { deferredTo, rejectionOf, waivedGates } from '../../../rules/model/state.ts';
import { checklist } from '../../../rules/moves/explain.ts';
import { flowName } from '../../../rules/policy/policy.ts';
import { destination, type Trigger, triggersFrom } from '../../../rules/policy/route.ts';
import { type Evidence, evidenceOf } from '../../../store/history/evidence.ts';
import { entries } from '../../../store/history/history.ts';
import { linksOf } from '../../../store/items/dependencies.ts';
import { findItem, itemsById } from '../../../store/items/items.ts';
import { listItems } from '../../../store/items/lists.ts';
import { notesOf } from '../../../store/items/notes.ts';
import { progressUnder } from '../../../store/items/standing.ts';
import { integer } from '../../../tools/frame/args.ts';
import { forAnyReader, hideOtherRoots } from '../../../tools/views/history.ts';
import type { Tx } from '../../../work/call/call.ts';
import { logFor } from '../../../work/checks/logs.ts';
import { caveatsOf } from '../../../work/standing/caveats.ts';
import { placeOf, placeWords } from '../../../work/standing/done-work.ts';
import { ahead, outlook } from '../../../work/standing/outlook.ts';
import type { Exchange, Route } from '../../http/exchange.ts';
import { dashboardRoute, itemRefOf, readFor } from '../../http/exchange.ts';

const MOST_RELATIVES = 100;
const HISTORY_PAGE = 20;

export type Relative = Pick<Item, 'id' | 'title' | 'role' | 'statusLabel'>;
export type ShownNote = Pick<Note, 'key' | 'role' | 'body' | 'modifiedAt'> & { author?: string };

export interface ItemReply {
  item: Omit<Item, 'state'>;
  flow?: string;
  claimedBy?: string;
  rejection?: Verdict;
  /** Where its work is, if it is done. */
  place?: string;
  waived: string[];
  caveats: string[];
  unverified: boolean;
  ancestors: Relative[];
  children: Relative[];
  links: (Relative & { relation: 'Waits for' | 'Blocks' | 'Relates to' })[];
  linkCount: number;
  moves: { trigger: Trigger; to?: Role }[];
  gates: ChecklistLine[];
  progress?: Progress;
  rules: NoteRule[];
  notes: ShownNote[];
  runs: Evidence[];
  /** The number of its latest history entry. */
  revision: number;
}

export interface HistoryReply {
  entries: (Wording & { n: number; at: number; actor?: string })[];
  more: boolean;
}

const relative = ({ id, title, role, statusLabel }: Relative): Relative => ({ id, title, role, statusLabel });

async function itemReply(tx: Tx, item: Item): Promise<ItemReply> {
  const { db } = tx;
  const view = await outlook(tx, item);
  const { policy, ancestors } = view.facts;
  // The facts hold notes only where a gate asks for some.
  const notes = await notesOf(db, item.id);
  const allLinks = await linksOf(db, item.id);
  const ends = allLinks.slice(0, MOST_RELATIVES).map((link) => ({
    id: link.fromItemId === item.id ? link.toItemId : link.fromItemId,
    blocked: blockingEnds(link)?.blocked,
  }));
  const others = await itemsById(
    db,
    ends.map(({ id }) => id),
  );
  const page = { limit: MOST_RELATIVES, offset: 0, sortBy: 'createdAt', sortOrder: 'asc' } as const;
  const runs = await evidenceOf(db, item.id);
  const place = await placeOf(tx, item);
  const { state: _, ...fields } = item;
  return {
    item: fields,
    flow: flowName(policy),
    claimedBy: liveClaim(item, db.now),
    rejection: rejectionOf(item),
    place: place && placeWords(place),
    waived: waivedGates(item),
    caveats: caveatsOf(item),
    unverified: deferredTo(item) !== undefined,
    ancestors: ancestors.toSorted((a, b) => a.depth - b.depth).map(relative),
    children: item.children ? (await listItems(db, { parent: item }, page)).items.map(relative) : [],
    links: ends.flatMap(({ id, blocked }) => {
      const other = others.find((known) => known.id === id);
      const relation = blocked === undefined ? 'Relates to' : blocked === id ? 'Blocks' : 'Waits for';
      return other ? [{ ...relative(other), relation } as const] : [];
    }),
    linkCount: allLinks.length,
    moves: triggersFrom(item.role).map((trigger) => ({ trigger, to: destination(item, policy, trigger) })),
    gates: checklist(view.facts, ahead(view), TASKORCH),
    progress: item.children ? await progressUnder(db, item) : undefined,
    rules: policy.notes,
    notes: notes.map(({ key, role, body, modifiedAt, author }) => ({
      key,
      role,
      body,
      modifiedAt,
      author: author ? actorWording(author) : undefined,
    })),
    runs: runs.map((run) => ({ ...run, log: logFor(tx.call, run) })),
    revision: (await entries(db, { itemId: item.id }, 1))[0]?.n ?? 0,
  };
}

async function historyReply({ db }: Tx, item: Item, offset: number): Promise<HistoryReply> {
  const found = await hideOtherRoots(db, await entries(db, { itemId: item.id }, HISTORY_PAGE + 1, offset));
  return {
    entries: found.slice(0, HISTORY_PAGE).map((entry) => ({
      ...wordingOf(forAnyReader(entry)),
      n: entry.n,
      at: entry.at,
      actor: entry.actor ? actorWording(entry.actor) : undefined,
    })),
    more: found.length > HISTORY_PAGE,
  };
}

const ofAnItem = (reply: (tx: Tx, item: Item, offset: number) => Promise<object>) => (c: Exchange) => {
  const ref = itemRefOf(c);
  const offset = integer(0).parse(c.req.query('offset') ?? 0, 'offset');
  return readFor(c, async (tx) => reply(tx, await findItem(tx.db, ref), offset));
};

const PAGED = { offset: integer(0).schema };

export const ITEM_ROUTES: Route[] = [
  dashboardRoute('/items/:id', 'An item with its gates, notes, check runs and relatives', {}, ofAnItem(itemReply)),
  dashboardRoute('/items/:id/history', "An item's history in words, newest first", PAGED, ofAnItem(historyReply)),
];
