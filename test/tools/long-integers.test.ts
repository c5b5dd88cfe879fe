import { expect, test } from 'vitest';
import { LongInteger, parseExact, stringifyExact } from '../../plugin/rules/text/exact-json.ts';
import { taskorch } from '../support/cli.ts';
import { serveHttp } from '../support/http.ts';
import { serve } from '../support/server.ts';

const ID = '9007199254740993';

test.each([
  `{"id":${ID},"list":[-${ID},1.5,{"deep":123456789012345678901234567890}],"none":null}`,
  `{"text":"${ID}","quoted":"\\"${ID}\\\\","${ID}":${ID}}`,
  `{"a":"#long#1","b":"#long##long#2","id":${ID}}`,
  `{"__proto__":{"id":${ID}},"fraction":0.1234567890123456}`,
])('%s is written as it was read', (json) => {
  expect(stringifyExact(parseExact(json))).toBe(json);
});

test('only an integer that would round is set apart, and bad JSON stays bad', () => {
  expect(parseExact(`[9007199254740991,${ID},"\\u0023long#1"]`)).toStrictEqual([
    2 ** 53 - 1,
    new LongInteger(ID),
    '#long#1',
  ]);
  expect(() => parseExact(`{${ID}:1}`)).toThrow(SyntaxError);
});

test('metadata keeps every digit through merges and filters, by every way in', async () => {
  const { create, update, get, call, project } = await serve();
  const id = await create({ metadata: `{"id":${ID}}`, properties: `{"id":${ID}}` });
  await create({ metadata: '{"id":9007199254740992}' });
  await update(id, { metadata: '{"text":1}', properties: { object: 2 } });
  expect(await get(id)).toMatchObject({ metadata: `{"id":${ID},"text":1}`, properties: `{"id":${ID},"object":2}` });
  const found = await call('query_items', { operation: 'search', metadata: `{"id":${ID}}` });
  expect(found.items.map((item) => item.id)).toEqual([id]);

  const items = (key) => `[{"itemId":"${id}","metadata":{"${key}":${ID}}}]`;
  const body = (key) => `{"operation":"update","items":${items(key)}}`;
  await call('manage_items', { operation: 'update', items: items('list') });
  expect((await taskorch(project, ['call', 'manage_items', body('cli')])).code).toBe(0);
  const server = await serveHttp(project);
  const token = await server.token('agent');
  const headers = { 'content-type': 'application/json', authorization: `Bearer ${token}` };
  await fetch(`${server.url}/api/v1/tools/manage_items`, { method: 'POST', headers, body: body('rest') });

  const all = `{"id":${ID},"text":1,"list":${ID},"cli":${ID},"rest":${ID}}`;
  expect((await server.request('GET', `/api/v1/items/${id}`, token)).body.metadata).toBe(all);
  const read = await taskorch(project, ['call', 'query_items', `{"operation":"search","metadata":{"cli":${ID}}}`]);
  expect(JSON.parse(read.stdout).total).toBe(1);
  await update(id, { properties: { id: null } });
  expect((await get(id)).properties).toEqual({ object: 2 });
});
