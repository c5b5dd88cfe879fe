import { type Item, liveClaim, phaseOf, rankOf, THRESHOLDS } from '../../rules/model/item.ts';
import { hasPendingCascade } from '../../rules/moves/cascade.ts';
import { missingNotes } from '../../rules/policy/notes.ts';
import { clip } from '../../rules/text/text.ts';
import { type BoardFilter, failingChecks, type Tally, tallyUnder } from '../../store/items/board.ts';
import { itemsById } from '../../store/items/items.ts';
import { itemsThatAre } from '../../store/items/lists.ts';
import type { Tx } from '../../work/call/call.ts';
import { noteFacts } from '../../work/gates/facts.ts';
import { unapprovedParents } from '../../work/gates/unapproved.ts';
import { whyBlocked } from '../../work/standing/held-up.ts';

export interface Hold {
  /** `person`: only a person can lift it. `note` is work still to do, and does not make an item count as held. */
  kind: 'person' | 'failed' | 'waits' | 'note';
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
  progress?: Tally;
}

/** A start that was only suggested holds nothing up. */
const waitsToClose = (tx: Tx, item: Item): boolean =>
  item.pendingCascade !== 'first_task_started' && hasPendingCascade(tx.config, item);

/** The holds that the store can't see. With them, the held filter finds the cards that show one. */
export async function heldByConfig(tx: Tx): Promise<BoardFilter['held']> {
  const unapproved = await unapprovedParents(tx);
  const { items } = await itemsThatAre(tx.db, 'cascading', {}, { limit: Number.MAX_SAFE_INTEGER });
  const closing = items.filter((item) => waitsToClose(tx, item)).map(({ id }) => id);
  return { ids: [...unapproved, ...closing], parents: await itemsById(tx.db, unapproved) };
}

async function holdOf(tx: Tx, item: Item, unapproved: Set<string>, failing: string[]): Promise<Hold | undefined> {
  if (item.role === 'terminal') return undefined;
  const causes: [Hold['kind'], string][] = [];
  const point = item.awaiting ?? (unapproved.has(item.id) && 'start');
  if (point) causes.push(['person', `Needs approval to ${point}`]);
  else if (waitsToClose(tx, item)) causes.push(['person', 'Children finished; not yet closed']);
  const { rejection } = item.state;
  if (rejection) causes.push(['failed', rejection.reason ? `Rejected: ${rejection.reason}` : 'Rejected']);
  for (const name of failing) causes.push(['failed', `Check ${name} did not pass`]);
  if (item.role === 'blocked' || item.unmet > 0 || item.held > 0 || unapproved.size > 0)
    for (const why of await whyBlocked(tx, item.id)) causes.push(['waits', why.charAt(0).toUpperCase() + why.slice(1)]);
  const next = THRESHOLDS[rankOf(phaseOf(item)) + 1] ?? 'terminal';
  const notes = missingNotes(await noteFacts(tx, item), next).map(({ key }) => key);
  if (notes.length) causes.push(['note', `Needs ${notes.length > 1 ? 'notes' : 'note'}: ${notes.join(', ')}`]);
  const [first] = causes;
  return first && { kind: first[0], text: clip(first[1], 120), more: causes.length - 1 };
}

/** Texts are clipped to what a card can show, which keeps a window's reply small. */
export async function cardsOf(tx: Tx, items: Item[]): Promise<Card[]> {
  if (items.length === 0) return [];
  const { db } = tx;
  const unapproved = new Set(await unapprovedParents(tx));
  const failing = await failingChecks(
    db,
    items.map(({ id }) => id),
  );
  const parents = await itemsById(db, [...new Set(items.flatMap(({ parentId }) => parentId ?? []))]);
  const short = (text: string | null | undefined, most: number) => (text ? clip(text, most) : undefined);
  const cards: Card[] = [];
  for (const item of items) {
    const { id, role, outcome, priority } = item;
    const failed = failing.filter((check) => check.id === id).map(({ name }) => name);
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
      hold: await holdOf(tx, item, unapproved, failed),
      progress: item.children > 0 ? await tallyUnder(db, item) : undefined,
    });
  }
  return cards;
}
