import { ENTRY_KINDS } from '../rules/history/entry.ts';
import { invalid } from '../rules/text/fault.ts';
import { findItem } from '../store/items/items.ts';
import { listItems, SORT_KEYS, tagsInUse } from '../store/items/lists.ts';
import type { Tx } from '../work/call/call.ts';
import { requireSoundConfig } from '../work/call/call.ts';
import { pendingConfigChange } from '../work/call/config-changes.ts';
import { findRoot } from '../work/config/root-config-push.ts';
import { flag, integer, name, needed, oneOf, type Shaped, time, unlisted, wantedKeys } from './frame/args.ts';
import { fitting, listPage, nextOffset, ROOM } from './frame/fit.ts';
import { FILTERS, filterOf, findOptional } from './frame/item-args.ts';
import { defineTool } from './frame/tool.ts';
import { historyView } from './views/history.ts';
import { breadcrumbs, listed, whole } from './views/items.ts';
import { itemOverview, levelView } from './views/overview.ts';
import { allSchemasView, itemSchemaView, typeView } from './views/schemas.ts';
import { SEARCH_ARGS, searchReply } from './views/search.ts';

const LIST_ARGS = {
  ...SEARCH_ARGS,
  ...FILTERS,
  depth: integer(0),
  claimStatus: oneOf(['claimed', 'unclaimed', 'expired']),
  metadata: wantedKeys,
  deleted: flag,
  sortBy: oneOf(SORT_KEYS),
  sortOrder: oneOf(['asc', 'desc']),
  includeAncestors: flag,
};

const ARGS = {
  operation: oneOf(['get', 'search', 'overview', 'schema', 'tags', 'templates', 'history']),
  itemId: name,
  ...LIST_ARGS,
  includeTimestamps: flag,
  bodyOffset: integer(0),
  anchorId: name,
  rootId: unlisted(name),
  includeChildren: flag,
  excludeTerminal: flag,
  since: time,
  kind: { ...oneOf(ENTRY_KINDS), schema: name.schema },
};

type Args = Shaped<typeof ARGS, 'operation'>;

async function get({ db }: Tx, args: Args): Promise<object> {
  const item = await findItem(db, needed(args.itemId, 'itemId'), { deleted: args.deleted });
  const ancestors = args.includeAncestors ? await breadcrumbs(db, item) : undefined;
  return { ...whole(item, { ...args, room: ROOM - JSON.stringify(ancestors ?? []).length }), ancestors };
}

async function search({ db }: Tx, { operation: _, snippet, explain, ...args }: Args): Promise<object> {
  const { query, scope, matchMode, limit = 50, offset = 0, sortBy, sortOrder, includeAncestors, ...filters } = args;
  const filter = await filterOf(db, filters);
  if (query !== undefined) {
    if (sortBy || sortOrder || includeAncestors)
      throw invalid(
        'Hits come best first and without ancestors. With query, leave out sortBy, sortOrder and includeAncestors.',
      );
    return searchReply(db, 'item', { ...args, query, snippet, explain }, filter);
  }
  if (scope || matchMode) throw invalid('scope and matchMode go with query. To list, use ancestorId, tags and role.');
  const { items, total } = await listItems(db, filter, { limit, offset, sortBy, sortOrder });
  const isClaimed = filters.claimStatus && filters.claimStatus === 'claimed';
  const views = items.map((item): object => ({ ...listed(item), isClaimed }));
  if (includeAncestors)
    for (const [at, item] of items.entries()) views[at] = { ...views[at], ancestors: await breadcrumbs(db, item) };
  const page = fitting(views);
  return {
    items: page,
    total,
    returned: page.length,
    limit,
    offset,
    nextOffset: nextOffset(offset, page.length, total),
  };
}

async function overview({ db }: Tx, args: Args): Promise<object> {
  if (args.itemId && args.anchorId) throw invalid('Give itemId or anchorId, not both.');
  return args.itemId
    ? itemOverview(db, await findItem(db, args.itemId), args)
    : levelView(db, await findOptional(db, args.anchorId), args);
}

async function schema(tx: Tx, { itemId, type, rootId }: Args): Promise<object> {
  if (itemId && type) throw invalid('Give itemId or type, not both.');
  requireSoundConfig(tx, 'Schemas');
  if (itemId) return itemSchemaView(tx, await findItem(tx.db, itemId));
  const root = rootId === undefined ? undefined : await findRoot(tx, rootId);
  return type ? typeView(tx, type, root) : allSchemasView(tx, root);
}

async function tags({ db }: Tx, { limit, offset = 0 }: Args): Promise<object> {
  const all = await tagsInUse(db);
  return listPage('tags', all.slice(offset, limit && offset + limit), offset, all.length);
}

async function templates({ call }: Tx, { limit, offset = 0 }: Args): Promise<object> {
  const { templatesAt } = await import('../features/templates/library.ts');
  const all = templatesAt(call.workspace.location.home);
  return listPage('templates', all.slice(offset, limit && offset + limit), offset, all.length);
}

async function history(tx: Tx, { itemId, ancestorId, kind, since, limit, offset, bodyOffset }: Args): Promise<object> {
  const find = async (ref?: string) => (ref === undefined ? undefined : findItem(tx.db, ref, { deleted: true }));
  const query = { item: await find(itemId), tree: await find(ancestorId), kind, since, limit, offset, bodyOffset };
  const dropped = (await pendingConfigChange(tx.db, tx.call.loaded))?.detail.dropped;
  return { ...(await historyView(tx.db, query)), pendingConfigChange: dropped && { dropped } };
}

const OPERATIONS = { get, search, overview, schema, tags, templates, history };

export const queryItems = defineTool({
  name: 'query_items',
  description:
    "Read items. get: one in full. search: by query text, else a filtered list (ISO times). overview: child counts. schema: a type or item's notes and gates. tags: in use. templates: for create_work_tree. history: newest first.",
  effect: 'reads',
  args: ARGS,
  required: ['operation'],
  operations: {
    get: ['itemId', 'includeAncestors', 'includeTimestamps', 'bodyOffset', 'deleted'],
    search: Object.keys(LIST_ARGS) as (keyof typeof LIST_ARGS)[],
    overview: ['itemId', 'anchorId', 'includeChildren', 'excludeTerminal', 'sortOrder', 'limit', 'offset'],
    schema: ['itemId', 'type', 'rootId'],
    tags: ['limit', 'offset'],
    templates: ['limit', 'offset'],
    history: ['itemId', 'ancestorId', 'kind', 'since', 'limit', 'offset', 'bodyOffset'],
  },
  run: (call, args) => call.read((tx) => OPERATIONS[args.operation](tx, args)),
});
