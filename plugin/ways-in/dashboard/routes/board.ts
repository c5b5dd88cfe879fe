import { PRIORITIES } from '../../../rules/model/item.ts';
import { invalid } from '../../../rules/text/fault.ts';
import { type BoardFilter, facetsOf, LANES, laneWindow } from '../../../store/items/board.ts';
import { itemsById } from '../../../store/items/items.ts';
import { flag, integer, name, oneOf, type Props, type Shaped, shape, text } from '../../../tools/frame/args.ts';
import { findOptional } from '../../../tools/frame/item-args.ts';
import type { Tx } from '../../../work/call/call.ts';
import type { Route } from '../../http/exchange.ts';
import { dashboardRoute, readFor } from '../../http/exchange.ts';
import { type Card, cardsOf, heldByConfig } from '../cards.ts';
import { type Place, treeRows } from '../tree-rows.ts';

export type { Lane } from '../../../store/items/board.ts';
export type { Card };
export type TreeRow = Card & Place;
export type Facets = Awaited<ReturnType<typeof facetsOf>>;

/** Some rows of a long list, from `offset` on. */
export interface Slice<Row> {
  rows: Row[];
  offset: number;
  total: number;
}

const MOST_ROWS = 50;
const MOST_TERMS = 32;

const WINDOW = {
  root: name,
  q: text(1000),
  tag: name,
  type: name,
  priority: oneOf(PRIORITIES),
  held: flag,
  claimed: flag,
  offset: integer(0),
  limit: integer(1, MOST_ROWS),
};

async function boardFilterOf(tx: Tx, query: Shaped<typeof WINDOW>): Promise<BoardFilter> {
  const terms = query.q?.split(/[\s\p{Cc}]+/u).filter(Boolean) ?? [];
  if (terms.length > MOST_TERMS) throw invalid(`The search has ${terms.length} words. Use ${MOST_TERMS} at most.`);
  return {
    top: await findOptional(tx.db, query.root),
    terms: terms.length ? terms : undefined,
    tags: query.tag ? [query.tag] : undefined,
    type: query.type,
    priority: query.priority,
    claimStatus: query.claimed ? 'claimed' : undefined,
    held: query.held ? await heldByConfig(tx) : undefined,
  };
}

function view<P extends Props>(
  path: string,
  summary: string,
  props: P,
  read: (tx: Tx, query: Shaped<P>) => Promise<object>,
): Route {
  const schemas = Object.fromEntries(Object.entries(props).map(([key, { schema }]) => [key, schema]));
  return dashboardRoute(path, summary, schemas, (c) => {
    const query = shape(props).parse(c.req.query(), '');
    return readFor(c, (tx) => read(tx, query));
  });
}

export const BOARD_ROUTES: Route[] = [
  view('/board', 'Cards of one lane of the board', { ...WINDOW, lane: oneOf(LANES) }, async (tx, query) => {
    const { lane = 'queue', offset = 0, limit = MOST_ROWS } = query;
    const { items, total } = await laneWindow(tx.db, await boardFilterOf(tx, query), lane, { offset, limit });
    return { rows: await cardsOf(tx, items), offset, total } satisfies Slice<Card>;
  }),
  view('/tree', 'Unfolded rows of the tree', { ...WINDOW, toggled: text(10_000) }, async (tx, query) => {
    const { offset = 0, limit = MOST_ROWS } = query;
    const all = await treeRows(tx.db, await boardFilterOf(tx, query), query.toggled?.split(',') ?? []);
    const places = all.slice(offset, offset + limit);
    const ids = places.map(({ id }) => id);
    const cards = await cardsOf(tx, await itemsById(tx.db, ids));
    const rows = places.flatMap((place) =>
      cards.filter(({ id }) => id === place.id).map(({ parent: _, ...card }) => ({ ...card, ...place })),
    );
    return { rows, offset, total: all.length } satisfies Slice<TreeRow>;
  }),
  view('/facets', 'The tags and types to filter by', { root: name }, async (tx, { root }) =>
    facetsOf(tx.db, await findOptional(tx.db, root)),
  ),
];
