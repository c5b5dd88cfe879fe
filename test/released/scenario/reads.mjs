const DELETED = ['deleted', 'deletedChild'];
const SHOWN = ['feature', 'done', 'failed', 'finishRejected', 'overridden', 'claimed', 'leased', 'imported'];

function readsOfItem(name, itemId) {
  const deleted = DELETED.includes(name) || undefined;
  const get = ['query_items', { operation: 'get', itemId, deleted, includeTimestamps: true, includeAncestors: true }];
  if (deleted) return [get];
  return [
    get,
    ['query_items', { operation: 'history', itemId }],
    ['query_notes', { operation: 'list', itemId, includeBody: true }],
    ['query_dependencies', { itemId, includeItemInfo: true }],
    ['get_context', { itemId }],
    ['get_next_status', { itemId }],
  ];
}

/** All that can be read from a filled store, as `{name, tool, args}` or `{name, command}`. */
export function readsOf(ids) {
  const rootId = ids.feature;
  const ofProject = {
    list: ['query_items', { operation: 'search', limit: 100 }],
    'deleted list': ['query_items', { operation: 'search', deleted: true }],
    'claimed list': ['query_items', { operation: 'search', claimStatus: 'claimed' }],
    roots: ['query_items', { operation: 'overview', includeChildren: true, limit: 100 }],
    children: ['query_items', { operation: 'overview', itemId: rootId }],
    tags: ['query_items', { operation: 'tags' }],
    words: ['query_items', { operation: 'search', query: 'pages', matchMode: 'text' }],
    substring: ['query_items', { operation: 'search', query: 'page', matchMode: 'substring' }],
    'words in notes': ['query_notes', { operation: 'search', query: 'ledger', matchMode: 'text' }],
    'substring in notes': ['query_notes', { operation: 'search', query: 'edge', matchMode: 'substring' }],
    chain: ['query_dependencies', { itemId: ids.waiting, neighborsOnly: false }],
    backlinks: ['query_dependencies', { operation: 'backlinks', itemId: ids.waiting }],
    next: ['get_next_item', { limit: 20, includeDetails: true, includeAncestors: true, includeClaimed: true }],
    blocked: ['get_blocked_items', { includeDetails: true, includeAncestors: true }],
    health: ['get_context', { includeAncestors: true, limit: 100 }],
    plan: ['manage_plan_documents', { operation: 'get', rootId, slug: 'plan' }],
    plans: ['manage_plan_documents', { operation: 'list', rootId }],
    'root config': ['manage_project_config', { operation: 'get', rootId }],
    autopilot: ['autopilot', { operation: 'status', itemId: ids.piloted }],
  };
  const commands = [
    ['log', '--limit', '1000'],
    ['status', '--all'],
    ['graph', '--all'],
    ['token', 'list'],
  ];
  return [
    ...Object.entries(ids).flatMap(([name, id]) => readsOfItem(name, id).map(([tool, args]) => ({ name, tool, args }))),
    ...Object.entries(ofProject).map(([name, [tool, args]]) => ({ name, tool, args })),
    ...commands.map((command) => ({ name: 'project', command })),
    ...SHOWN.map((name) => ({ name, command: ['show', ids[name]] })),
  ];
}

export const read = (product, call, { tool, args, command }) => (command ? product.json(command) : call(tool, args));
