import type { Item } from '../../../rules/model/item.ts';
import { LIMITS } from '../../../rules/text/limits.ts';
import { ancestorsOf, findItem, itemById, itemsById } from '../../../store/items/items.ts';
import { listItems } from '../../../store/items/lists.ts';
import type { Db } from '../../../store/sql/db.ts';
import { clearable, integer, name, pageSize, type Shaped, text } from '../../../tools/frame/args.ts';
import { findOptional, ITEM_FIELDS } from '../../../tools/frame/item-args.ts';
import { createItem } from '../../../work/items/create.ts';
import { deleteItem } from '../../../work/items/remove.ts';
import { editItem } from '../../../work/items/update.ts';
import { noEffects } from '../../../work/moves/cascades.ts';
import { etagOf, itemRefOf, type Route } from '../exchange.ts';
import { itemBody } from './item-body.ts';
import { nestedMerge, PATCH_TYPES, patchOf } from './item-patch.ts';
import { NO_CONTENT, type Reply, requireMatch, restated } from './reply.ts';
import { v3Route, write } from './route.ts';

const PAGE = { page: integer(1, 1_000_000), pageSize: pageSize(200) };

async function childrenPage(
  db: Db,
  parent: Item | null,
  { page = 1, pageSize = 50 }: Shaped<typeof PAGE>,
): Promise<Reply> {
  const offset = (page - 1) * pageSize;
  const listed = await listItems(db, { parent }, { limit: pageSize, offset, sortOrder: parent ? 'asc' : 'desc' });
  const ids = listed.items.map(({ id }) => id);
  const whole = (await itemsById(db, ids)).sort((a, b) => ids.indexOf(a.id) - ids.indexOf(b.id));
  const items = whole.map((item) => itemBody(db, item));
  return { body: { items, page, pageSize, totalItems: listed.total, hasMore: offset + pageSize < listed.total } };
}

export const ITEM_READ_ROUTES: Route[] = [
  v3Route('GET', '/items/roots', 'The root items, newest first', {
    query: PAGE,
    run: (call, { query }) => call.read(({ db }) => childrenPage(db, null, query)),
  }),
  v3Route('GET', '/items/:id/children', "An item's children, oldest first", {
    query: PAGE,
    run: (call, { c, query }) => call.read(async ({ db }) => childrenPage(db, await findItem(db, itemRefOf(c)), query)),
  }),
  v3Route('GET', '/items/:id/breadcrumbs', "An item's ancestors from the root down, and then the item", {
    givesList: true,
    run: (call, { c }) =>
      call.read(async ({ db }) => {
        const item = await findItem(db, itemRefOf(c));
        return { body: [...(await ancestorsOf(db, item)), item].map((one) => itemBody(db, one)) };
      }),
  }),
];

const FIELDS = { ...ITEM_FIELDS, parentId: clearable(name, null), statusLabel: clearable(text(LIMITS.name), null) };

const findParent = (db: Db, ref: string | undefined) =>
  findOptional(db, ref).catch(restated('RESOURCE_NOT_FOUND', 400, 'not_found'));

/** It is read again, since a cascade may have changed it. */
async function itemReply(db: Db, { id }: Item, status: 200 | 201): Promise<Reply> {
  const item = await itemById(db, id);
  return { status, body: itemBody(db, item), headers: { ETag: etagOf(item) } };
}

export const ITEM_WRITE_ROUTES: Route[] = [
  v3Route('POST', '/items', 'Create an item', {
    fields: FIELDS,
    required: ['title'],
    statuses: [201],
    run: (call, { fields: { parentId, ...draft } }) =>
      write(call, async (tx) => {
        const parent = await findParent(tx.db, parentId ?? undefined);
        return itemReply(tx.db, await createItem(tx, draft, parent, noEffects()), 201);
      }),
  }),
  v3Route('PATCH', '/items/:id', 'Change an item by a JSON merge patch; needs If-Match', {
    fields: FIELDS,
    read: patchOf,
    mediaTypes: PATCH_TYPES,
    headers: ['If-Match'],
    run: (call, { c, fields: { parentId, ...draft } }) =>
      write(call, async (tx) => {
        const item = await findItem(tx.db, itemRefOf(c));
        requireMatch(c, etagOf(item));
        const parent = parentId === null ? null : await findParent(tx.db, parentId);
        const properties = nestedMerge(item.properties, draft.properties);
        return itemReply(tx.db, await editItem(tx, item, { ...draft, properties }, parent, noEffects()), 200);
      }),
  }),
  v3Route('DELETE', '/items/:id', 'Delete an item and all under it; manage_items can restore them', {
    headers: ['If-Match'],
    statuses: [204],
    run: (call, { c }) =>
      write(call, async (tx) => {
        const item = await findItem(tx.db, itemRefOf(c));
        requireMatch(c, etagOf(item));
        await deleteItem(tx, item, true, noEffects());
        return NO_CONTENT;
      }),
  }),
];
