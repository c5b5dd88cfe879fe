import { type Item, liveClaim } from '../../rules/model/item.ts';
import type { Progress } from '../../rules/model/progress.ts';
import { deferredTo } from '../../rules/model/state.ts';
import { awaitsClosing } from '../../rules/moves/cascade.ts';
import { capitalised, clip } from '../../rules/text/text.ts';
import type { BoardFilter } from '../../store/items/board.ts';
import { itemsById } from '../../store/items/items.ts';
import { itemsThatAre } from '../../store/items/lists.ts';
import { progressUnder } from '../../store/items/standing.ts';
import type { Tx } from '../../work/call/call.ts';
import { unapprovedParents } from '../../work/gates/unapproved.ts';
import { caveatsOf } from '../../work/standing/caveats.ts';
import { stuckByGates } from '../../work/standing/held-up.ts';
import { hindrancesOf } from '../../work/standing/outlook.ts';

export interface Hold {
  /** `person`: only a person can lift it. `note` is work still to do; neither it nor a `caveat` makes an item count as held. */
  kind: 'person' | 'failed' | 'waits' | 'note' | 'caveat';
  text: string;
  /** How many other causes there are. */
  more: number;
}

export interface Card extends Pick<Item, 'id' | 'title' | 'role' | 'outcome' | 'priority'> {
  type?: string;
  tags: string[];
  parent?: string;
  claimedBy?: string;
  hold?: Hold;
  unverified?: boolean;
  progress?: Progress;
}

/** The holds that the store can't see. With them, the held filter finds the cards that show one. */
export async function heldByConfig(tx: Tx): Promise<BoardFilter['held']> {
  const unapproved = await unapprovedParents(tx);
  const { items } = await itemsThatAre(tx.db, 'cascading', {}, { limit: Number.MAX_SAFE_INTEGER });
  const closing = items.filter((item) => awaitsClosing(tx.config, item));
  const ids = [...closing, ...(await stuckByGates(tx))].map(({ id }) => id);
  return { ids: [...unapproved, ...ids], parents: await itemsById(tx.db, unapproved) };
}

/** A card leaves out what comes in the course of the work, and what holds the whole project. */
async function holdOf(tx: Tx, item: Item): Promise<Hold | undefined> {
  const causes: Omit<Hold, 'more'>[] = (await hindrancesOf(tx, item)).flatMap(({ kind, text }) =>
    kind === 'later' || kind === 'project' ? [] : { kind, text },
  );
  if (awaitsClosing(tx.config, item)) causes.unshift({ kind: 'person', text: 'children finished; not yet closed' });
  if (item.outcome !== 'cancelled') causes.push(...caveatsOf(item).map((text) => ({ kind: 'caveat' as const, text })));
  const [first] = causes;
  return first && { kind: first.kind, text: clip(capitalised(first.text), 120), more: causes.length - 1 };
}

/** Texts are clipped to what a card can show, which keeps a window's reply small. */
export async function cardsOf(tx: Tx, items: Item[]): Promise<Card[]> {
  if (items.length === 0) return [];
  const { db } = tx;
  const parents = await itemsById(db, [...new Set(items.flatMap(({ parentId }) => parentId ?? []))]);
  const short = (text: string | null | undefined, most: number) => (text ? clip(text, most) : undefined);
  const cards: Card[] = [];
  for (const item of items) {
    const { id, role, outcome, priority } = item;
    cards.push({
      id,
      role,
      outcome,
      priority,
      title: clip(item.title, 140),
      type: short(item.type, 24),
      tags: item.tags.slice(0, 2).map((tag) => clip(tag, 24)),
      parent: short(parents.find((parent) => parent.id === item.parentId)?.title, 40),
      claimedBy: short(liveClaim(item, db.now), 40),
      hold: await holdOf(tx, item),
      unverified: deferredTo(item) ? true : undefined,
      progress: item.children > 0 ? await progressUnder(db, item) : undefined,
    });
  }
  return cards;
}
