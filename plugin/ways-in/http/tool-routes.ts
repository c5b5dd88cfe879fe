import { isRecord } from '../../rules/model/freeform.ts';
import { invalid } from '../../rules/text/fault.ts';
import { clip } from '../../rules/text/text.ts';
import { listing } from '../../tools/frame/tool.ts';
import { invoke } from '../../tools/invoke.ts';
import { TOOLS } from '../../tools/registry.ts';
import { API, answer, bodyOf, type Exchange, type Route } from './exchange.ts';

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

function queryOf(c: Exchange, names: string[]): Record<string, string | undefined> {
  const given = Object.entries(c.req.queries()).map(([name, values]) => {
    if (!names.includes(name)) throw invalid(`Unknown parameter "${clip(name, 60)}". Use: ${names.join(', ')}.`);
    if (values.length > 1) throw invalid(`${name} is given twice. Give it once; a list takes commas.`);
    return [name, values[0]] as const;
  });
  return Object.fromEntries(given);
}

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

export const READ_ROUTES: Route[] = [
  items('/items', 'List items', 'search', LIST),
  items('/items/:id', 'One item in full', 'get', 'includeAncestors includeTimestamps bodyOffset deleted'),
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
