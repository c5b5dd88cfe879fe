import { blockingEnds, DEPENDENCY_TYPES, type Dependency } from '../rules/model/item.ts';
import { linksOf } from '../store/items/dependencies.ts';
import { findItem, itemsById } from '../store/items/items.ts';
import { flag, integer, name, oneOf, pageSize } from './frame/args.ts';
import { fitting, listPage, nextOffset, ROOM } from './frame/fit.ts';
import { defineTool } from './frame/tool.ts';
import { graphView, linkView } from './views/links.ts';

/** Incoming links are those that hold the item up, whichever way round they were written. */
const isIncoming = (link: Dependency, id: string): boolean => (blockingEnds(link)?.blocked ?? link.toItemId) === id;

export const queryDependencies = defineTool({
  name: 'query_dependencies',
  description:
    "An item's dependencies; incoming ones block it. neighborsOnly false: whole chain. backlinks: items pointing at it.",
  effect: 'reads',
  args: {
    operation: oneOf(['get', 'backlinks']),
    itemId: name,
    direction: oneOf(['incoming', 'outgoing', 'all']),
    type: oneOf(DEPENDENCY_TYPES),
    includeItemInfo: flag,
    neighborsOnly: flag,
    limit: pageSize(),
    offset: integer(0),
  },
  required: ['itemId'],
  operations: { backlinks: ['itemId', 'type', 'limit', 'offset'] },
  run: (call, { operation = 'get', itemId, direction = 'all', type, ...options }) =>
    call.read(async ({ db }) => {
      const { includeItemInfo, neighborsOnly = true, limit = 100, offset = 0 } = options;
      const { id } = await findItem(db, itemId);
      const wanted = (link: Dependency): boolean =>
        operation === 'backlinks'
          ? link.toItemId === id
          : direction === 'all' || isIncoming(link, id) === (direction === 'incoming');
      const links = (await linksOf(db, id)).filter((link) => (!type || link.type === type) && wanted(link));
      const page = links.slice(offset, offset + limit);
      const endIds = page.flatMap((link) => [link.fromItemId, link.toItemId]);
      const ends = includeItemInfo || operation === 'backlinks' ? await itemsById(db, endIds) : [];
      const info = new Map(ends.map(({ id: end, title, role, priority }) => [end, { title, role, priority }]));

      if (operation === 'backlinks') {
        const views = page.map(({ fromItemId, type }) => ({
          fromItemId,
          type,
          fromTitle: info.get(fromItemId)?.title,
        }));
        return listPage('backlinks', views, offset, links.length);
      }
      const views = page.map((link) => ({
        ...linkView(link),
        effectiveUnblockRole: link.type === 'RELATES_TO' ? undefined : (link.unblockAt ?? 'terminal'),
        fromItem: info.get(link.fromItemId),
        toItem: info.get(link.toItemId),
      }));
      const dependencies = fitting(views, neighborsOnly ? ROOM : ROOM / 2);
      const blocking = links.filter((link) => link.type !== 'RELATES_TO');
      const incoming = blocking.filter((link) => isIncoming(link, id)).length;
      return {
        dependencies,
        counts: { incoming, outgoing: blocking.length - incoming, relatesTo: links.length - blocking.length },
        total: links.length,
        nextOffset: nextOffset(offset, dependencies.length, links.length),
        graph: neighborsOnly ? undefined : await graphView(db, id, direction),
      };
    }),
});
