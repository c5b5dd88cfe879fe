import { isRecord } from '../../rules/model/freeform.ts';
import { invalid } from '../../rules/text/fault.ts';
import { findItem } from '../../store/items/items.ts';
import { listing } from '../../tools/frame/tool.ts';
import { invoke } from '../../tools/invoke.ts';
import { TOOLS } from '../../tools/registry.ts';
import { API, answer, bodyOf, type Exchange, etagOf, itemRefOf, queryOf, type Route, readFor } from './exchange.ts';

const callTool = async (c: Exchange, tool: string, args: object): Promise<Response> =>
  answer(c, await invoke(c.var.workspace, tool, args, c.var.channel));

export const TOOL_ROUTES: Route[] = TOOLS.map(listing).map(({ name, description, inputSchema }) => ({
  method: 'POST',
  path: `${API}/tools/${name}`,
  summary: description,
  access: 'tool',
  tool: name,
  body: inputSchema,
  handle: async (c) => callTool(c, name, await bodyOf(c)),
}));

/** A GET that is one operation of a reading tool, with some of that tool's arguments as its query. */
function read(path: string, summary: string, tool: string, fixed: object, parameters: string): Route {
  const names = parameters.split(' ');
  const schema: unknown = TOOLS.find(({ name }) => name === tool)?.input.schema;
  const known = isRecord(schema) && isRecord(schema.properties) ? schema.properties : {};
  return {
    method: 'GET',
    path: API + path,
    summary,
    access: 'tool',
    tool,
    query: Object.fromEntries(names.map((name) => [name, isRecord(known[name]) ? known[name] : {}])),
    handle(c) {
      const itemId = c.req.param('id');
      const query = queryOf(c, names);
      if (names.includes('query') && !query.query) throw invalid('query is required: add ?query=WORDS.');
      return callTool(c, tool, { ...query, ...fixed, ...(itemId && { itemId }) });
    },
  };
}

const PAGE = 'limit offset';
const FILTERS = 'parentId ancestorId role priority tags type';
const TIMES = 'createdAfter createdBefore modifiedAfter modifiedBefore roleChangedAfter roleChangedBefore';
const LIST = `${FILTERS} ${TIMES} depth claimStatus deleted sortBy sortOrder includeAncestors ${PAGE}`;
const TREE = `includeChildren excludeTerminal ${PAGE}`;
const HISTORY = `kind since bodyOffset ${PAGE}`;
const LINKS = `direction type includeItemInfo neighborsOnly ${PAGE}`;
const MOVES = { operation: 'history', kind: 'moved' };

const operationOf = (tool: string) => (path: string, summary: string, operation: string, parameters: string) =>
  read(path, summary, tool, { operation }, parameters);
const items = operationOf('query_items');
const notes = operationOf('query_notes');

/** The ETag is read first, so a write in between makes it stale and never newer than the body. */
const withItemEtag = (route: Route): Route => ({
  ...route,
  async handle(c) {
    const item = await readFor(c, ({ db }) => findItem(db, itemRefOf(c))).catch(() => undefined);
    if (item) c.header('ETag', etagOf(item));
    return route.handle(c);
  },
});

export const READ_ROUTES: Route[] = [
  items('/items', 'List items', 'search', LIST),
  withItemEtag(items('/items/:id', 'One item in full', 'get', 'includeAncestors includeTimestamps bodyOffset deleted')),
  items('/tree', 'The root items, with counts', 'overview', TREE),
  items('/items/:id/tree', 'An item and its children, with counts', 'overview', TREE),
  notes('/items/:id/notes', "An item's notes", 'list', `role keys includeBody bodyOffset ${PAGE}`),
  read('/items/:id/dependencies', "An item's dependencies", 'query_dependencies', { operation: 'get' }, LINKS),
  read('/items/:id/transitions', "An item's moves, newest first", 'query_items', MOVES, `since ${PAGE}`),
  read('/transitions', 'All moves, newest first', 'query_items', MOVES, `ancestorId since ${PAGE}`),
  items('/items/:id/history', "An item's history, newest first", 'history', HISTORY),
  items('/history', 'All history, newest first', 'history', `ancestorId ${HISTORY}`),
  items('/search', 'Search items', 'search', `query matchMode ${FILTERS} ${PAGE}`),
  notes('/search/notes', 'Search notes', 'search', `query matchMode itemId ${PAGE}`),
  items('/config', 'The schemas and gates in force: all, or those of a type or an item', 'schema', 'type itemId'),
];
