import { DEPENDENCY_TYPES, THRESHOLDS } from '../../../rules/model/item.ts';
import { notFound } from '../../../rules/text/fault.ts';
import { isoTime } from '../../../rules/text/text.ts';
import { linkById, linksOf } from '../../../store/items/dependencies.ts';
import { findItem, itemsById } from '../../../store/items/items.ts';
import { name, oneOf } from '../../../tools/frame/args.ts';
import { linkView } from '../../../tools/views/links.ts';
import { Cycle } from '../../../work/items/cycles.ts';
import { addLink, dropLink } from '../../../work/items/links.ts';
import { itemRefOf, type Route } from '../exchange.ts';
import { NO_CONTENT, Refusal, restated } from './reply.ts';
import { paramOf, v3Route, write } from './route.ts';

export const DEPENDENCY_ROUTES: Route[] = [
  v3Route('POST', '/dependencies', 'Create a dependency', {
    fields: {
      fromItemId: name,
      toItemId: name,
      type: {
        ...oneOf(DEPENDENCY_TYPES),
        schema: { type: 'string', enum: DEPENDENCY_TYPES.map((type) => type.toLowerCase()) },
      },
      unblockAt: oneOf(THRESHOLDS),
    },
    required: ['fromItemId', 'toItemId'],
    statuses: [201],
    run: (call, { fields }) =>
      write(call, async (tx) => {
        const idOf = async (ref: string): Promise<string> =>
          (await findItem(tx.db, ref).catch(restated('RESOURCE_NOT_FOUND', 400, 'not_found'))).id;
        const ends = { fromItemId: await idOf(fields.fromItemId), toItemId: await idOf(fields.toItemId) };
        const link = await addLink(tx, { ...fields, ...ends }).catch((error: unknown) => {
          throw error instanceof Cycle ? new Refusal(400, 'cycle_detected', error.message) : error;
        });
        return {
          status: 201,
          body: { ...linkView(link), type: link.type.toLowerCase(), createdAt: isoTime(link.createdAt) },
        };
      }),
  }),
  v3Route('DELETE', '/dependencies/:dependencyId', 'Delete a dependency', {
    statuses: [204],
    run: (call, { c }) =>
      write(call, async (tx) => {
        const id = paramOf(c, 'dependencyId');
        const link = await linkById(tx.db, id);
        if (!link) throw notFound(`No dependency has the id "${id}". GET /items/ID/dependencies lists an item's.`);
        await dropLink(tx, link);
        return NO_CONTENT;
      }),
  }),
  v3Route('GET', '/items/:id/backlinks', 'The items whose dependencies point at an item', {
    givesList: true,
    run: (call, { c }) =>
      call.read(async ({ db }) => {
        const { id } = await findItem(db, itemRefOf(c));
        const links = (await linksOf(db, id)).filter(({ toItemId }) => toItemId === id);
        const sources = await itemsById(
          db,
          links.map(({ fromItemId }) => fromItemId),
        );
        const titles = new Map(sources.map((item) => [item.id, item.title]));
        return {
          body: links.map(({ fromItemId, type }) => ({
            fromItemId,
            fromTitle: titles.get(fromItemId),
            type: type.toLowerCase(),
          })),
        };
      }),
  }),
];
