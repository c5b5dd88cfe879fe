import { expect, test } from 'vitest';
import { TOOLS } from '../../plugin/tools/registry.ts';
import { ROUTES } from '../../plugin/ways-in/server/routes.ts';
import { taskorch, taskorchInTerminal } from '../support/cli.ts';
import { serveHttp } from '../support/http.ts';
import { scratchProject } from '../support/scratch.ts';

const SCOPES = ['read', 'attest', 'agent', 'person'];
const [ANY, WRITERS, PERSON] = [SCOPES, ['agent', 'person'], ['person']];
const API = '/api/v1';
/** In every text of the other root, and in no request. */
const FOREIGN = /xyzzy/i;

const ops = (scopes, names, args = {}) => names.split(' ').map((operation) => [scopes, { operation, ...args }]);

/** Who may make each call. `of` holds the ids of one root, the token's own or the other. */
const toolCases = (of) => {
  const { root: rootId, task: itemId } = of;
  return {
    query_items: [
      ...ops(ANY, 'get overview schema history', { itemId }),
      ...ops(ANY, 'search overview tags templates history'),
      ...ops(ANY, 'search', { query: 'shared' }),
      ...ops(ANY, 'search', { ancestorId: rootId, includeAncestors: true }),
      ...ops(ANY, 'search', { deleted: true }),
      ...ops(ANY, 'overview', { includeChildren: true }),
    ],
    query_notes: [
      ...ops(ANY, 'get', { noteId: of.note }),
      ...ops(ANY, 'list', { itemId, includeBody: true }),
      ...ops(ANY, 'search', { query: 'shared' }),
    ],
    query_dependencies: [
      ...ops(ANY, 'get', { itemId, includeItemInfo: true, neighborsOnly: false }),
      ...ops(ANY, 'backlinks', { itemId }),
    ],
    get_next_status: [[ANY, { itemId }]],
    get_context: [{}, { mode: 'session-resume' }, { itemId }, { itemId, brief: true }].map((args) => [ANY, args]),
    get_next_item: [[ANY, { limit: 50, includeAncestors: true }]],
    get_blocked_items: [
      [ANY, { includeDetails: true }],
      [ANY, { ancestorId: rootId }],
    ],
    review_work: [...ops(ANY, 'plan execution content trends', { itemId: rootId }), ...ops(ANY, 'trends')],
    manage_plan_documents: [
      ...ops(ANY, 'list'),
      ...ops(ANY, 'get', { rootId, slug: 'missing' }),
      ...ops(WRITERS, 'stash', { rootId, body: '# Plan\nText' }),
      ...ops(WRITERS, 'track', { path: 'missing.md' }),
    ],
    manage_schemas: [
      ...ops(ANY, 'view validate'),
      ...ops(PERSON, 'create', { name: 'chore', definition: {}, dryRun: true }),
      ...ops(PERSON, 'edit delete', { name: 'missing' }),
    ],
    manage_project_config: [...ops(ANY, 'get', { rootId }), ...ops(WRITERS, 'push', { rootId, configYaml: '{}' })],
    run_checks: [[WRITERS, { itemId }]],
    autopilot: [...ops(ANY, 'status', { itemId }), ...ops(WRITERS, 'start next complete commit abort', { itemId })],
    claim_item: [
      [WRITERS, { claims: [{ selector: {} }] }],
      [WRITERS, { claims: [{ itemId }], releases: [{ itemId }] }],
    ],
    manage_notes: [
      ...ops(WRITERS, 'upsert', { notes: [{ itemId, key: 'more', role: 'work', body: 'Text' }] }),
      ...ops(WRITERS, 'delete', { ids: [of.note] }),
    ],
    advance_item: [[WRITERS, { itemId, trigger: 'start' }]],
    create_work_tree: [[WRITERS, { root: { id: rootId }, children: [{ title: 'Child' }] }]],
    manage_dependencies: [
      ...ops(WRITERS, 'create', { dependencies: [{ fromItemId: itemId, toItemId: of.first }] }),
      ...ops(WRITERS, 'delete', { toItemId: itemId, deleteAll: true }),
    ],
    complete_tree: [[WRITERS, { rootId }]],
    manage_items: [
      ...ops(WRITERS, 'create', { parentId: rootId, items: [{ title: 'New' }] }),
      ...ops(WRITERS, 'update', { items: [{ itemId, title: 'Renamed' }] }),
      ...ops(WRITERS, 'delete restore', { itemIds: [itemId] }),
    ],
  };
};

const READS = `openapi.json events?after=0 items items/:id tree items/:id/tree items/:id/notes items/:id/dependencies
  items/:id/transitions transitions items/:id/history history search?query=shared search/notes?query=shared config
  dashboard/session dashboard/items/:id dashboard/items/:id/history items/roots items/:id/children items/:id/breadcrumbs
  items/:id/backlinks items/:id/notes/:key notes/search?q=shared roots/:id/config roots/:id/plans roots/:id/plans/:slug
  config/schemas config/schemas/:type config/traits config/types config/status-graph resources/leases
  resources/leases/history info`;

const otherCases = [
  ...READS.split(/\s+/).map((path) => [ANY, 'GET', path]),
  ...['graph', 'activity', 'trends', 'runs'].map((view) => [ANY, 'GET', `dashboard/${view}`]),
  ...['board?held=true', 'tree?q=shared', 'facets'].map((view) => [ANY, 'GET', `dashboard/${view}`]),
  ...['items/:id/approval', 'items/:id/override', 'trust'].map((path) => [PERSON, 'GET', path]),
  ...['projects', 'waiting', 'waiting/:id'].map((view) => [ANY, 'GET', `dashboard/${view}`]),
  [PERSON, 'POST', 'dashboard/waiting/:id/approve', { digest: 'stale' }],
  [PERSON, 'POST', 'dashboard/waiting/:id/reject', { reason: 'No' }],
  [PERSON, 'POST', 'dashboard/commands/trust', { digest: 'stale' }],
  [PERSON, 'POST', 'dashboard/commands/reject', { digest: 'stale', reason: 'No' }],
  [PERSON, 'POST', 'items/:id/approve', { digest: 'stale' }],
  [PERSON, 'POST', 'items/:id/reject', { reason: 'No' }],
  [PERSON, 'POST', 'items/:id/override', { reason: 'Yes' }],
  [PERSON, 'POST', 'items/:id/release', {}],
  [PERSON, 'POST', 'trust', { digest: 'stale' }],
  [PERSON, 'POST', 'trust/revoke', {}],
  [PERSON, 'POST', 'refill', {}],
  [['attest'], 'GET', 'items/:id/attestation'],
  [['attest'], 'POST', 'items/:id/attestation', { commit: 'a'.repeat(40), round: 0, results: [] }],
];

/** They come last, as they end by deleting the task. */
const v3Writes = (of) => [
  [WRITERS, 'POST', 'items', { title: 'New', parentId: of.root }],
  [WRITERS, 'PATCH', 'items/:id', { title: 'Patched' }],
  [WRITERS, 'POST', 'items/:id/advance', { trigger: 'reopen' }],
  [WRITERS, 'PUT', 'items/:id/notes/:key', { role: 'work', body: 'Text' }],
  [WRITERS, 'DELETE', 'items/:id/notes/:key'],
  [WRITERS, 'POST', 'dependencies', { fromItemId: of.task, toItemId: of.done, type: 'relates_to' }],
  [WRITERS, 'DELETE', 'dependencies/:dependencyId'],
  [WRITERS, 'PUT', 'roots/:id/config?force=true', {}],
  [WRITERS, 'DELETE', 'roots/:id/config'],
  [WRITERS, 'PUT', 'roots/:id/plans/:slug', { plan: 'Text' }],
  [PERSON, 'DELETE', 'resources/leases/:key'],
  [WRITERS, 'DELETE', 'items/:id'],
];

function requests(of) {
  const tools = Object.entries(toolCases(of)).flatMap(([name, cases]) =>
    cases.flatMap(([scopes, args], at) => {
      const rest = { scopes, method: 'POST', route: `${API}/tools/${name}`, body: args };
      const call = { jsonrpc: '2.0', id: 1, method: 'tools/call', params: { name, arguments: args } };
      return at === cases.length - 1 ? [rest, { ...rest, route: '/mcp', body: call }] : [rest];
    }),
  );
  const plain = ([scopes, method, path, body = undefined]) => ({ scopes, method, route: `${API}/${path}`, body });
  const pathOf = (route) =>
    route
      .replace('roots/:id', `roots/${of.root}`)
      .replace(':id', of.task)
      .replace(':dependencyId', of.link)
      .replace(/:\w+/, 'shared');
  const all = [...otherCases.map(plain), ...tools, ...v3Writes(of).map(plain)];
  return all.map((one) => ({ ...one, path: pathOf(one.route) }));
}

async function send(server, { method, path, body }, token) {
  const response = await fetch(server.url + path, {
    method,
    headers: {
      'content-type': 'application/json',
      'if-match': '*',
      accept: 'application/json, text/event-stream',
      ...(token && { authorization: `Bearer ${token}` }),
    },
    body: body && JSON.stringify(body),
  });
  if (!path.includes('/events') || !response.ok) return { status: response.status, text: await response.text() };
  let text = '';
  for await (const chunk of response.body.pipeThrough(new TextDecoderStream())) {
    text += chunk;
    if (/data: .*\n\n$/s.test(text)) break;
  }
  return { status: response.status, text };
}

/** Two roots of the same shape, each waiting for the other. */
async function twoRoots() {
  const project = scratchProject({ config: 'work_item_schemas: {}' });
  const server = await serveHttp(project, { args: ['--rate', '0'] });
  const person = await server.token('person');
  const post = async (tool, args) => {
    const { status, body } = await server.post(tool, args, person);
    expect(status, JSON.stringify(body)).toBe(200);
    return body;
  };
  const plant = async (word) => {
    const text = `shared ${word}`;
    const create = async (count, parentId) => {
      const items = Array.from({ length: count }, () => ({ title: text, summary: text, tags: word }));
      return (await post('manage_items', { operation: 'create', parentId, items })).items.map(({ id }) => id);
    };
    const [root] = await create(1);
    const [first, task, done, gone] = await create(4, root);
    await post('manage_notes', {
      operation: 'upsert',
      notes: [first, task].map((itemId) => ({ itemId, key: word, role: 'work', body: text })),
    });
    await post('advance_item', { itemId: done, trigger: 'complete', summary: text });
    await post('manage_items', { operation: 'delete', itemIds: [gone] });
    await post('manage_plan_documents', { operation: 'stash', rootId: root, body: `# ${text}\nText` });
    const [note] = (await post('query_notes', { operation: 'list', itemId: task })).notes;
    await post('manage_notes', { operation: 'upsert', notes: [{ itemId: task, key: 'shared', body: word }] });
    await post('manage_plan_documents', { operation: 'stash', rootId: root, slug: 'shared', body: text });
    await post('manage_project_config', { operation: 'push', rootId: root, configYaml: `{} # ${text}` });
    const related = { operation: 'create', fromItemId: first, toItemId: task, type: 'RELATES_TO' };
    const [link] = (await post('manage_dependencies', related)).dependencies;
    return { root, first, task, done, gone, note: note.id, link: link.id };
  };
  const [other, own] = [await plant('xyzzy'), await plant('ours')];
  const dependencies = [
    { fromItemId: other.first, toItemId: own.task },
    { fromItemId: own.first, toItemId: other.task },
  ];
  await post('manage_dependencies', { operation: 'create', dependencies });
  await post('manage_plan_documents', { operation: 'stash', body: '# Unowned xyzzy\nText' });
  return { project, server, post, person, own, other };
}

test('every route, tool and operation has a case', () => {
  const walked = requests({}).map(({ method, route }) => `${method} ${route.split('?')[0]}`);
  const routes = ROUTES.map(({ method, path }) => `${method} ${path}`);
  // Signing in takes no token, and signing out ends the one it takes: dashboard.test.ts has both.
  const apart = [
    'GET /.well-known/mcp-task-orchestrator.json',
    `GET ${API}/health`,
    `POST ${API}/dashboard/sign-in`,
    `POST ${API}/dashboard/sign-out`,
  ];
  expect([...new Set([...apart, ...walked])].sort()).toEqual(routes.sort());
  for (const { name, input } of TOOLS) {
    const tried = toolCases({})[name].map(([, args]) => args.operation);
    expect(tried, name).toEqual(expect.arrayContaining(input.schema.properties.operation?.enum ?? []));
  }
});

test('every route turns away no token, a revoked one and the wrong scopes', async () => {
  const { project, server, own } = await twoRoots();
  const revoked = await server.token('person', { name: 'leaver' });
  expect((await server.request('GET', `${API}/items`, revoked)).status).toBe(200);
  const { tokens } = JSON.parse((await taskorch(project, ['token', 'list', '--json'])).stdout);
  await taskorchInTerminal(project, ['token', 'revoke', tokens.find(({ name }) => name === 'leaver').id]);
  expect((await server.request('GET', `${API}/health`)).status).toBe(200);
  const all = requests(own);
  for (const token of [undefined, revoked]) {
    for (const request of all) expect((await send(server, request, token)).status, request.path).toBe(401);
  }
  for (const scope of SCOPES) {
    const token = await server.token(scope);
    for (const request of all) {
      const { status, text } = await send(server, request, token);
      const what = `${scope} ${request.path} ${JSON.stringify(request.body)}: ${text.slice(0, 300)}`;
      const refused = request.path === '/mcp' ? text.includes('FORBIDDEN') : status === 403;
      expect(refused, what).toBe(!request.scopes.includes(scope));
      expect(status !== 401 && status < 500, what).toBe(true);
    }
  }
}, 60_000);

test('a token limited to a root learns nothing of another, and changes nothing there', async () => {
  const { server, post, own, other } = await twoRoots();
  const trail = () => post('query_items', { operation: 'history', ancestorId: other.root });
  const before = await trail();
  expect(JSON.stringify(before)).toMatch(FOREIGN);
  const absent = Object.fromEntries(
    Object.entries(other).map(([key, id], at) => [key, `abcdef${at}`.padEnd(id.length, '0')]),
  );
  const asAbsent = (text) => Object.keys(other).reduce((all, key) => all.replaceAll(other[key], absent[key]), text);
  for (const scope of ['attest', 'person']) {
    const token = await server.token(scope, { roots: [own.root] });
    const controls = requests(absent);
    for (const [at, request] of requests(other).entries()) {
      if (request.path === controls[at].path && JSON.stringify(request.body) === JSON.stringify(controls[at].body))
        continue;
      const { status, text } = await send(server, request, token);
      expect({ status, text: asAbsent(text) }, request.path).toEqual(await send(server, controls[at], token));
    }
    for (const request of requests(own)) {
      const { status, text } = await send(server, request, token);
      const what = `${request.path} ${JSON.stringify(request.body)}`;
      expect(status, `${what} ${text}`).toBeLessThan(500);
      expect(text, what).not.toMatch(FOREIGN);
      for (const id of Object.values(other)) expect(text, what).not.toContain(id);
    }
  }
  expect(await trail()).toEqual(before);
}, 60_000);

test('totals, blockers and the edges of a root', async () => {
  const { server, post, own, other } = await twoRoots();
  const token = await server.token('person', { roots: [own.root] });
  const call = async (tool, args) => (await server.post(tool, args, token)).body;
  expect((await call('query_items', { operation: 'search' })).total).toBe(4);
  expect((await call('query_items', { operation: 'search', role: 'queue' })).total).toBe(2);
  expect((await call('query_items', { operation: 'search', query: 'shared' })).totalHits).toBe(4);
  expect((await call('query_items', { operation: 'tags' })).tags).toEqual([{ tag: 'ours', count: 4 }]);
  expect((await call('manage_plan_documents', { operation: 'list' })).total).toBe(2);

  await call('manage_dependencies', { operation: 'delete', toItemId: own.task, deleteAll: true });
  const [refused] = (await call('advance_item', { itemId: own.task, trigger: 'start' })).results;
  expect(refused).toMatchObject({ applied: false, blockers: [{ fromItemId: '(another root)' }] });
  const [finished] = (await call('advance_item', { itemId: own.first, trigger: 'complete' })).results;
  expect([finished.applied, finished.unblockedItems]).toEqual([true, undefined]);
  expect((await post('get_blocked_items', { ancestorId: other.root })).total).toBe(0);

  for (const [tool, args] of [
    ['manage_items', { operation: 'create', items: [{ title: 'Top' }] }],
    ['manage_items', { operation: 'update', items: [{ itemId: own.task, parentId: null }] }],
    ['create_work_tree', { root: { title: 'Top' } }],
    ['manage_plan_documents', { operation: 'stash', body: '# Loose' }],
    ['manage_plan_documents', { operation: 'stash', rootId: own.root, bodyFromFile: 'tasks.jsonl' }],
    ['manage_notes', { operation: 'upsert', notes: [{ itemId: own.task, key: 'k', bodyFromFile: 'tasks.jsonl' }] }],
    ['manage_plan_documents', { operation: 'track', path: 'TODO.md' }],
    ['run_checks', { itemId: own.task, workdir: '.' }],
    ['autopilot', { operation: 'status', itemId: own.root }],
    ['manage_schemas', { operation: 'delete', name: 'default', dryRun: true }],
  ])
    expect(JSON.stringify(await call(tool, args)), tool).toContain('not limited to roots');
  const out = await call('manage_items', { operation: 'update', items: [{ itemId: own.task, parentId: other.root }] });
  expect(out.failures[0].error).toContain('No item has the id');

  await post('manage_items', { operation: 'create', items: [{ title: 'Umbrella' }] }).then(({ items }) =>
    post('manage_items', { operation: 'update', items: [{ itemId: own.root, parentId: items[0].id }] }),
  );
  expect((await call('query_items', { operation: 'search' })).total).toBe(0);
}, 60_000);
