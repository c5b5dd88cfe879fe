import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { serveHttp } from '../support/http.ts';
import { scratchProject } from '../support/scratch.ts';

const CONFIG = `
work_item_schemas:
  feature:
    notes:
      - { key: spec, role: queue, required: true, description: What to build }
      - { key: verdict, role: review, required: true }
traits:
  deploys:
    resources: [{ key: env/staging, mode: exclusive, ttlSeconds: 600 }]
  audited:
    notes: [{ key: audit, role: work, required: true }]
`;
const GATED = 'work_item_schemas:\n  default:\n    notes: [{ key: why, role: queue, required: true }]\n';
const sha256 = (text) => createHash('sha256').update(text).digest('hex');

async function start() {
  const project = scratchProject({ config: CONFIG });
  const server = await serveHttp(project);
  const as =
    (token) =>
    async (line, body = undefined, headers = {}) => {
      const [method, path] = line.split(' ');
      const response = await fetch(`${server.url}/api/v1${path}`, {
        method,
        headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json', ...headers },
        body: body?.constructor === Object ? JSON.stringify(body) : body,
      });
      const text = await response.text();
      const { status } = response;
      return {
        status,
        text,
        headers: response.headers,
        etag: response.headers.get('etag'),
        body: text && JSON.parse(text),
      };
    };
  const [agent, person] = (await Promise.all([server.token('agent', { name: 'bot' }), server.token('person')])).map(as);
  const create = async (fields = {}) => (await agent('POST /items', { title: 'Item', ...fields })).body.id;
  const advance = (id, trigger, more = {}) => agent(`POST /items/${id}/advance`, { trigger, ...more });
  return { project, server, as, agent, person, create, advance };
}

const refused = (status, error, more = {}) => ({ status, body: { error, message: expect.any(String), ...more } });
const SIDE_DOOR = refused(409, 'conflict', { message: expect.stringContaining('a person can allow it once') });
const ANY = { 'if-match': '*' };

test('items are created, listed, patched and deleted', async () => {
  const { agent, create } = await start();
  const fields = { title: 'Root', priority: 'HIGH', tags: ['a'], properties: { ui: { x: 1, y: 2 }, old: 1 } };
  const made = await agent('POST /items', fields, { 'idempotency-key': 'one' });
  expect(made).toMatchObject({ status: 201, body: { role: 'queue', priority: 'high', depth: 0, etag: made.etag } });
  const again = await agent('POST /items', fields, { 'idempotency-key': 'one' });
  expect([again.status, again.body, again.etag]).toEqual([201, made.body, made.etag]);
  const root = made.body.id;
  const [first, second] = [await create({ parentId: root }), await create({ parentId: root })];
  expect(await agent('POST /items', { title: 'Lost', parentId: 'abcd' })).toMatchObject(refused(400, 'not_found'));
  expect(await agent('POST /items', {})).toMatchObject(refused(400, 'validation_error'));

  expect((await agent('GET /items/roots')).body).toMatchObject({
    items: [{ id: root }],
    totalItems: 1,
    hasMore: false,
  });
  const page = async (n) => (await agent(`GET /items/${root}/children?pageSize=1&page=${n}`)).body;
  expect(await page(1)).toMatchObject({ items: [{ id: first }], totalItems: 2, hasMore: true });
  expect(await page(2)).toMatchObject({ items: [{ id: second }], hasMore: false });
  expect((await agent(`GET /items/${second}/breadcrumbs`)).body).toMatchObject([{ id: root }, { id: second }]);

  const patch = (body, headers) => agent(`PATCH /items/${root}`, body, headers);
  const { etag } = await agent(`GET /items/${root}`);
  expect(await patch({ title: 'New' }, {})).toMatchObject(refused(400, 'precondition_required'));
  expect(await patch({ title: null }, ANY)).toMatchObject(refused(400, 'validation_error'));
  const typed = await patch({}, { ...ANY, 'content-type': 'text/plain' });
  expect([typed.status, typed.headers.get('accept-patch')]).toEqual([415, expect.stringContaining('merge-patch')]);
  const change = { tags: 'b,c', properties: { ui: { x: null, z: 3 }, old: null } };
  const racers = await Promise.all(
    [1, 2, 3, 4, 5].map((n) => patch({ ...change, title: `By ${n}` }, { 'if-match': etag })),
  );
  expect(racers.map(({ status }) => status).sort()).toEqual([200, 412, 412, 412, 412]);
  const won = racers.find(({ status }) => status === 200);
  expect([won.body.tags, won.body.properties]).toEqual([['b', 'c'], { ui: { y: 2, z: 3 } }]);
  const long = (key) => agent(`PATCH /items/${first}`, `{"properties":{"ids":{"${key}":12345678901234567891}}}`, ANY);
  await long('a');
  expect((await long('b')).text).toContain('{"a":12345678901234567891,"b":12345678901234567891}');

  expect(await agent(`DELETE /items/${root}`, undefined, { 'if-match': etag })).toMatchObject(
    refused(412, 'etag_mismatch'),
  );
  expect((await agent(`DELETE /items/${root}`, undefined, { 'if-match': won.etag })).status).toBe(204);
  expect(await agent(`GET /items/${first}/children`)).toMatchObject(refused(404, 'not_found'));
  expect((await agent(`GET /items/${first}`)).body.error.code).toBe('RESOURCE_NOT_FOUND');
});

test('notes and dependencies gate a move, and no write sheds a gate', async () => {
  const { agent, person, create, advance } = await start();
  const [id, blocker] = [await create({ type: 'feature', properties: { traits: ['audited'] } }), await create()];
  const note = `/items/${id}/notes/spec`;
  const missing = { details: { missingNotes: [{ key: 'spec' }] } };
  expect(await advance(id, 'start')).toMatchObject(refused(422, 'gate_blocked', missing));
  expect(await advance(id, 'resume')).toMatchObject(refused(422, 'transition_failed'));
  expect(await advance(id, 'finish')).toMatchObject(refused(400, 'validation_error'));
  expect(await advance(id, 'start', { credentialRefs: ['A B'] })).toMatchObject(refused(400, 'validation_error'));

  const written = await agent(`PUT ${note}`, { role: 'queue', body: 'A first draft' });
  expect(written).toMatchObject({ status: 201, body: { key: 'spec', actor: { id: 'bot' } } });
  const rewrite = () => agent(`PUT ${note}`, { body: 'Sign in with a passkey' }, { 'if-match': written.etag });
  expect([(await rewrite()).status, (await rewrite()).status]).toEqual([200, 412]);
  const read = await agent(`GET ${note}`);
  expect(read.body.body).toBe('Sign in with a passkey');
  expect((await agent(`GET ${note}`, undefined, { 'if-none-match': read.etag })).status).toBe(304);
  expect((await agent('GET /notes/search?q=passkey')).body).toMatchObject([{ itemId: id, noteKey: 'spec' }]);

  const link = await agent('POST /dependencies', { fromItemId: blocker, toItemId: id, type: 'blocks' });
  expect(link).toMatchObject({ status: 201, body: { type: 'blocks', toItemId: id } });
  expect(await agent('POST /dependencies', { fromItemId: id, toItemId: blocker })).toMatchObject(
    refused(400, 'cycle_detected'),
  );
  expect((await agent(`GET /items/${id}/backlinks`)).body).toEqual([
    { fromItemId: blocker, fromTitle: 'Item', type: 'blocks' },
  ]);
  expect(await advance(id, 'start')).toMatchObject(refused(422, 'transition_blocked'));
  const unlink = async () => (await agent(`DELETE /dependencies/${link.body.id}`)).status;
  expect([await unlink(), await unlink()]).toEqual([204, 404]);
  const moved = { previousRole: 'queue', newRole: 'work', trigger: 'start', cascadeEvents: [], unblockedItems: [] };
  expect(await advance(id, 'start')).toMatchObject({ status: 200, body: moved });

  const patch = (body) => person(`PATCH /items/${id}`, body, ANY);
  expect(await patch({ role: 'terminal' })).toMatchObject(refused(400, 'field_not_patchable'));
  for (const body of [{ type: null }, { properties: { traits: null } }, { statusLabel: 'done' }])
    expect(await patch(body), JSON.stringify(body)).toMatchObject(SIDE_DOOR);
  expect((await patch({ properties: null })).body.properties).toEqual({ traits: ['audited'] });
  expect((await agent('POST /items', { title: 'Done', role: 'terminal' })).status).toBe(400);
  expect((await agent('POST /items', { title: 'Done', statusLabel: 'done' })).status).toBe(409);
  expect(await agent(`PUT ${note}`, { body: '' })).toMatchObject(SIDE_DOOR);
  expect(await agent(`DELETE ${note}`)).toMatchObject(SIDE_DOOR);
  const { change } = (await person(`GET /items/${id}/override`)).body;
  await person(`POST /items/${id}/override`, { change, reason: 'It was wrong' });
  expect((await agent(`DELETE ${note}`)).status).toBe(204);
  expect(await agent(`GET ${note}`)).toMatchObject(refused(404, 'not_found'));
});

test("a root's config is synced by its hash, and force opens no gate", async () => {
  const { server, agent, person, create, advance } = await start();
  const [root, other] = [await create(), await create()];
  const task = await create({ parentId: root });
  const path = `/roots/${root}/config`;
  const first = `\uFEFF# é\r\nproject:\r\n  rootId: "${root}"\r\n`;
  const relation = async (text) => (await agent(`GET ${path}?fingerprint=${sha256(text)}`)).body.relation;
  expect(await agent(`GET ${path}`)).toMatchObject(refused(404, 'not_found'));
  const { etag } = await agent(`PUT ${path}`, first);
  expect(etag).toBe(`"cfg-${sha256(first)}"`);
  expect((await agent(`GET ${path}`)).body).toMatchObject({ configYaml: first, fingerprint: sha256(first) });
  expect((await agent(`GET ${path}`, undefined, { 'if-none-match': etag })).status).toBe(304);

  const racers = await Promise.all([1, 2, 3].map((n) => agent(`PUT ${path}`, `{} # ${n}`, { 'if-match': etag })));
  expect(racers.map(({ status }) => status).sort()).toEqual([200, 412, 412]);
  expect(await agent(`PUT ${path}`, first)).toMatchObject(refused(409, 'superseded'));
  expect((await agent(`PUT ${path}?force=true`, first)).status).toBe(200);
  expect(await agent(`PUT /roots/${other}/config`, first)).toMatchObject(refused(422, 'rootid_mismatch'));
  expect(await agent(`PUT /roots/${task}/config`, '{}')).toMatchObject(refused(422, 'validation_error'));
  expect(await agent(`PUT ${path}`, 'traits: [')).toMatchObject(refused(422, 'parse_error'));
  expect(await agent(`PUT ${path}`, Uint8Array.of(0xff))).toMatchObject(refused(400, 'validation_error'));
  expect(await agent(`PUT ${path}`, '#'.repeat(300_000))).toMatchObject(refused(413, 'payload_too_large'));
  // Only announced: the server hangs up on such a body, which a client that is still sending sees as a broken pipe.
  const headers = { authorization: `Bearer ${await server.token('agent')}`, 'content-length': 5_000_000 };
  const [tooLarge] = await once(request(`${server.url}/api/v1${path}`, { method: 'PUT', headers }).end(), 'response');
  expect([tooLarge.statusCode, (await json(tooLarge)).error]).toEqual([413, 'payload_too_large']);
  const foreign = await agent(`DELETE ${path}`, undefined, { origin: 'https://example.com' });
  expect(foreign.status).toBe(403);

  await agent(`PUT ${path}`, GATED);
  expect([await relation(GATED), await relation(first), await relation('x')]).toEqual([
    'current',
    'superseded',
    'unknown',
  ]);
  expect(await person(`PUT ${path}?force=true`, first)).toMatchObject(SIDE_DOOR);
  expect(await person(`DELETE ${path}`)).toMatchObject(SIDE_DOOR);
  expect((await advance(task, 'start')).status).toBe(422);
  const { change } = (await person(`GET /items/${root}/override`)).body;
  await person(`POST /items/${root}/override`, { change, reason: 'No longer wanted' });
  expect([(await agent(`DELETE ${path}`)).status, (await agent(`DELETE ${path}`)).status]).toEqual([204, 404]);
  expect((await advance(task, 'start')).status).toBe(200);
  expect((await agent(`PUT ${path}`, GATED)).status).toBe(200);
});

test('plans, schemas and the description of the service', async () => {
  const { project, server, agent, create } = await start();
  const root = await create();
  const plans = `/roots/${root}/plans`;
  const text = `# Plan\n${'Long. '.repeat(20_000)}`;
  const stashed = { slug: 'b', status: 'pending', contentHash: sha256(text), createdAt: expect.any(String) };
  await agent(`PUT ${plans}/a`, '# First\nText');
  expect(await agent(`PUT ${plans}/b`, text)).toMatchObject({ status: 200, body: stashed });
  expect((await agent(`GET ${plans}/b`)).body.body).toBe(text);
  await agent('POST /tools/create_work_tree', { parentId: root, root: { title: 'Tree' }, docRef: { slug: 'a' } });
  expect(await agent(`PUT ${plans}/a`, 'Again')).toMatchObject(refused(409, 'adopted_conflict'));
  expect((await agent(`GET ${plans}`)).body.plans).toMatchObject([{ slug: 'a', status: 'adopted' }, stashed]);
  expect((await agent(`GET ${plans}?status=pending`)).body.plans).toHaveLength(1);
  expect((await agent(`GET ${plans}/c`)).status).toBe(404);

  const schemas = await agent('GET /config/schemas');
  const heading = { type: 'feature', lifecycleMode: 'auto', hasReviewPhase: true };
  expect(schemas.body).toMatchObject([{ ...heading, notes: [{ description: 'What to build' }, { key: 'verdict' }] }]);
  expect((await agent('GET /config/schemas/feature')).body).toEqual(schemas.body[0]);
  expect((await agent('GET /config/schemas/featur')).status).toBe(404);
  expect((await agent('GET /config/types', undefined, { 'if-none-match': schemas.etag })).status).toBe(304);
  expect((await agent('GET /config/types')).body).toEqual(['feature']);
  expect((await agent('GET /config/traits')).body).toMatchObject([{ name: 'deploys' }, { notes: [{ key: 'audit' }] }]);
  const transitions = {
    work: { start: 'review' },
    blocked: { resume: '<previousRole>' },
    terminal: { reopen: 'queue' },
  };
  expect((await agent('GET /config/status-graph')).body.types).toMatchObject([{ ...heading, transitions }]);

  const info = (await agent('GET /info')).body;
  expect(info.capabilities).toContain('advance');
  expect(JSON.stringify(info)).not.toContain(project.dir);
  const found = await server.request('GET', '/.well-known/mcp-task-orchestrator.json');
  expect(found.body).toEqual({ name: 'taskorch', version: info.version, apiVersion: 'v1', apiUrl: '/api/v1' });
  expect(await server.request('GET', '/api/v1/info')).toMatchObject(refused(401, 'unauthenticated'));
});

test("leases are listed and freed only within a token's roots", async () => {
  const { server, as, agent, person, create, advance } = await start();
  const [holder, waiter] = [await create({ traits: ['deploys'] }), await create({ traits: ['deploys'] })];
  const lease = '/resources/leases/env%2Fstaging';
  await advance(holder, 'start');
  const busy = await advance(waiter, 'start');
  expect(busy).toMatchObject(
    refused(409, 'resource_unavailable', { details: { contendedResources: ['env/staging'] } }),
  );
  expect(Number(busy.headers.get('retry-after'))).toBe(Math.ceil(busy.body.details.retryAfterMs / 1000));
  const skip = { trigger: 'start', overrideResourceLeases: true };
  expect(await person(`POST /items/${waiter}/advance`, skip)).toMatchObject(refused(403, 'insufficient_capability'));

  const { leases } = (await person('GET /resources/leases')).body;
  expect(leases).toMatchObject([{ resourceKey: 'env/staging', holderItemId: holder, acquiredByActorId: 'bot' }]);
  expect((await agent('GET /resources/leases')).body.leases[0]).not.toHaveProperty('acquiredByActorId');
  const limited = as(await server.token('person', { roots: [waiter] }));
  expect((await limited('GET /resources/leases')).body).toEqual({ leases: [] });
  expect((await limited('GET /resources/leases/history')).body).toEqual({ intervals: [] });
  expect([(await limited(`DELETE ${lease}`)).status, (await agent(`DELETE ${lease}`)).status]).toEqual([404, 403]);
  expect((await person(`DELETE ${lease}`)).body).toEqual({ resourceKey: 'env/staging', releasedCount: 1 });
  expect((await person(`DELETE ${lease}`)).status).toBe(404);

  for (const trigger of ['start', 'block', 'resume']) await advance(waiter, trigger);
  const history = async (query) => (await person(`GET /resources/leases/history?${query}`)).body.intervals;
  expect((await history('')).map((one) => [one.holderItemId, one.releaseReason])).toEqual([
    [waiter, undefined],
    [waiter, 'released'],
    [holder, 'force_released'],
  ]);
  expect(await history(`at=${leases[0].acquiredAt}`)).toMatchObject([
    { holderItemId: holder, expiresAt: leases[0].expiresAt },
  ]);
  expect([(await history('limit=1')).length, await history('key=other')]).toEqual([1, []]);
});
