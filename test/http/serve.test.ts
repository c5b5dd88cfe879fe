import { existsSync } from 'node:fs';
import { request } from 'node:http';
import path from 'node:path';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { expect, onTestFinished, test } from 'vitest';
import { TOOLS } from '../../plugin/tools/registry.ts';
import { taskorch } from '../support/cli.ts';
import { serveHttp } from '../support/http.ts';
import { scratchProject } from '../support/scratch.ts';

const CONFIG = `
budget: { starts: 50 }
work_item_schemas:
  signed: { approval: finish }
  slow: { checks: [slow] }
checks: { slow: "touch ../began; until test -f ../go; do sleep 0.05; done" }
`;

async function served(options = {}) {
  const project = scratchProject({ config: CONFIG });
  const s = await serveHttp(project, options);
  const agent = await s.token('agent');
  const call = async (tool, args) => (await s.post(tool, args, agent)).body;
  return {
    ...s,
    project,
    agent,
    call,
    get: (route, token = agent) => s.request('GET', `/api/v1${route}`, token),
    create: async (item) => (await call('manage_items', { operation: 'create', items: [item] })).items[0].id,
    advance: async (itemId, trigger) => (await call('advance_item', { itemId, trigger })).results[0],
    /** With node:http, since fetch won't set Host. */
    status: (method, route, headers, body = undefined) =>
      new Promise((resolve, reject) => {
        const all = { authorization: `Bearer ${agent}`, ...headers };
        request(s.url + route, { method, headers: all, agent: false }, (reply) => resolve(reply.resume().statusCode))
          .on('error', reject)
          .end(body);
      }),
  };
}

test('REST reads what the tools write, and refuses what is wrong', async () => {
  const s = await served({ args: ['--allow-host', 'tasks.example.com'] });
  const parent = await s.create({ title: 'Checkout' });
  const id = await s.create({ title: 'Coupon field', parentId: parent });
  const note = { itemId: id, key: 'plan', role: 'queue', body: 'Trim spaces' };
  await s.call('manage_notes', { operation: 'upsert', notes: [note] });
  await s.advance(id, 'start');
  const reads = {
    '/items?depth=1': { items: [{ id }], total: 1 },
    [`/items/${id}`]: { title: 'Coupon field', role: 'work' },
    '/tree': { items: [{ id: parent }] },
    [`/items/${parent}/tree`]: { children: [{ id }] },
    [`/items/${id}/notes?includeBody=true`]: { notes: [{ body: 'Trim spaces' }] },
    [`/items/${id}/dependencies`]: { dependencies: [] },
    [`/items/${id}/transitions`]: { entries: [{ kind: 'moved' }] },
    '/history?kind=created': { total: 2 },
    '/search?query=coupon': { hits: [{ itemId: id }] },
    '/search/notes?query=spaces': { hits: [{ noteKey: 'plan' }] },
    '/config?type=signed': { type: 'signed' },
  };
  for (const [route, body] of Object.entries(reads))
    expect(await s.get(route), route).toMatchObject({ status: 200, body });
  const wrong = { '/items/ffffffff': 404, '/items?colour=red': 400, '/items?limit=x': 400, '/search': 400, '/no': 404 };
  for (const [route, status] of Object.entries(wrong))
    expect(await s.get(route), route).toMatchObject({ status, body: { error: { kind: 'permanent' } } });

  expect((await s.get('/health', null)).body).toEqual({ status: 'ok' });
  expect((await s.get('/items', null)).headers.get('www-authenticate')).toMatch(/^Bearer/);
  expect((await s.get('/items', 'tko_wrong')).status).toBe(401);
  expect(await s.status('GET', '/mcp', {})).toBe(405);
  const tool = '/api/v1/tools/get_next_item';
  for (const body of ['{', '[]', 'null', Buffer.from([0xff])]) expect(await s.status('POST', tool, {}, body)).toBe(400);
  expect(await s.status('POST', tool, { 'content-length': 5 * 2 ** 20 })).toBe(413);
  expect(await s.status('POST', tool, { 'transfer-encoding': 'chunked' }, '{}')).toBe(200);
  for (const [headers, status] of [
    [{ host: 'other.example.com' }, 403],
    [{ host: 'localhost.example.com' }, 403],
    [{ origin: 'http://other.example.com' }, 403],
    [{ origin: 'http://127.0.0.1:1' }, 403],
    [{ origin: 'null' }, 403],
    [{ origin: s.url }, 200],
    [{ host: 'tasks.example.com', origin: 'https://tasks.example.com' }, 200],
  ])
    expect(await s.status('GET', '/api/v1/health', headers), JSON.stringify(headers)).toBe(status);
});

test('a person decides on what was shown', async () => {
  const s = await served();
  const person = await s.token('person');
  const decide = (route, body = {}, token = person) => s.request('POST', `/api/v1${route}`, token, body);
  const id = await s.create({ title: 'Release', type: 'signed' });
  await s.advance(id, 'start');
  await s.advance(id, 'complete');
  const stale = (await s.get(`/items/${id}/approval`, person)).body.digest;
  await s.call('manage_items', { operation: 'update', items: [{ itemId: id, description: 'And more' }] });
  expect((await decide(`/items/${id}/approve`, { digest: stale })).status).toBe(409);
  expect((await decide(`/items/${id}/reject`)).status).toBe(400);
  expect((await decide(`/items/${id}/reject`, { reason: 'Too much' })).body.rejected).toBe(true);
  await s.advance(id, 'complete');
  const { digest, text } = (await s.get(`/items/${id}/approval`, person)).body;
  expect(text).toContain('And more');
  expect((await decide(`/items/${id}/approve`, { digest }, s.agent)).status).toBe(403);
  expect((await decide(`/items/${id}/approve`, { digest })).body).toMatchObject({ applied: true, newRole: 'terminal' });

  const gated = await s.create({ title: 'Gated', type: 'signed' });
  await s.advance(gated, 'start');
  const shed = () => s.call('manage_items', { operation: 'update', items: [{ itemId: gated, type: 'task' }] });
  expect((await shed()).failed).toBe(1);
  const { change } = (await s.get(`/items/${gated}/override`, person)).body;
  expect((await decide(`/items/${gated}/override`, { reason: 'Mistyped' })).status).toBe(409);
  await decide(`/items/${gated}/override`, { reason: 'Mistyped', change });
  expect((await shed()).updated).toBe(1);

  await s.call('claim_item', { claims: [{ itemId: gated }] });
  expect((await s.get('/items?claimStatus=claimed')).body.total).toBe(1);
  expect((await decide(`/items/${gated}/release`)).status).toBe(200);
  expect((await s.get('/items?claimStatus=claimed')).body.total).toBe(0);

  const shown = (await s.get('/trust', person)).body;
  expect((await decide('/trust', { digest })).status).toBe(409);
  expect((await decide('/trust', { digest: shown.digest })).body.checks).toMatchObject([{ trusted: true }]);
  await decide('/trust/revoke');
  expect((await s.get('/trust', person)).body.checks).toMatchObject([{ trusted: false }]);
  expect((await decide('/refill')).body).toEqual({ starts: 50, used: 2 });
});

test('MCP has no session, reports progress, and a shutdown lets its call finish', async () => {
  const s = await served({ env: { TASKORCH_TRUST: '1' } });
  const client = new Client({ name: 'test', version: '1' }, { capabilities: { elicitation: {} } });
  const requestInit = { headers: { authorization: `Bearer ${s.agent}` } };
  const transport = new StreamableHTTPClientTransport(new URL('/mcp', s.url), { requestInit });
  await client.connect(transport);
  onTestFinished(() => client.close());
  expect(transport.sessionId).toBeUndefined();
  expect((await client.listTools()).tools).toHaveLength(TOOLS.length);
  const advance = (args, options = undefined) =>
    client.callTool({ name: 'advance_item', arguments: { trigger: 'complete', ...args } }, undefined, options);

  const signed = await s.create({ title: 'Signed', type: 'signed' });
  await s.advance(signed, 'start');
  expect((await advance({ itemId: signed, origin: { session: 'typed' } })).isError).toBe(true);
  expect((await advance({ itemId: signed })).structuredContent.results[0].applied).toBe(false);

  const itemId = await s.create({ title: 'Slow', type: 'slow' });
  await s.advance(itemId, 'start');
  s.project.write('code', 'written in the server’s own folder');
  const progress = [];
  const moving = advance({ itemId, workdir: s.project.dir }, { onprogress: ({ message }) => progress.push(message) });
  await expect.poll(() => existsSync(path.join(s.project.dir, '../began')), { timeout: 60_000 }).toBe(true);
  const stopped = s.stop();
  await expect
    .poll(() => s.status('GET', '/api/v1/health', {}).catch(() => 'closed'), { timeout: 60_000 })
    .toBe('closed');
  s.project.write('../go', '');
  expect((await moving).structuredContent.results[0]).toMatchObject({ applied: true, newRole: 'terminal' });
  expect(progress.join()).toContain('slow');
  expect(await stopped).toBe(0);
});

test('a token over its rate is told to wait, and wrong flags are refused', async () => {
  const s = await served({ args: ['--rate', '1'] });
  const other = await s.token('read');
  const replies = await Promise.all(Array.from({ length: 20 }, () => s.get('/items')));
  const shed = replies.find(({ status }) => status === 429);
  expect(shed.body.error.kind).toBe('shedding');
  expect(shed.headers.get('retry-after')).toBe('1');
  expect((await s.get('/items', other)).status).toBe(200);
  for (const [flags, code, cause] of [
    [['--port', new URL(s.url).port], 1, 'another --port'],
    [['--port', '70000'], 2, '--port is'],
    [['--port', '0', '--allow-host', 'https://a/'], 2, '--allow-host has'],
  ])
    expect(await taskorch(s.project, ['serve', ...flags])).toMatchObject({
      code,
      stderr: expect.stringContaining(cause),
    });
});

test('closing the connection cancels its call', async () => {
  const s = await served({ env: { TASKORCH_TRUST: '1' } });
  const itemId = await s.create({ title: 'Slow', type: 'slow' });
  await s.advance(itemId, 'start');
  s.project.write('code', 'written in the server’s own folder');
  const headers = { authorization: `Bearer ${s.agent}` };
  const moving = request(`${s.url}/api/v1/tools/advance_item`, { method: 'POST', headers });
  moving.on('error', () => {}).end(JSON.stringify({ itemId, trigger: 'complete' }));
  await expect.poll(() => existsSync(path.join(s.project.dir, '../began')), { timeout: 60_000 }).toBe(true);
  moving.destroy();
  expect((await s.get(`/items/${itemId}`)).body.role).toBe('work');
  // The check never ends by itself, and a shutdown waits for every call.
  expect(await s.stop()).toBe(0);
});
