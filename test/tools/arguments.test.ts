import { expect, test } from 'vitest';
import { serve } from '../support/server.ts';

test('what is unambiguous is forgiven, and a reply is compact JSON with no nulls', async () => {
  const s = await serve();
  const items = JSON.stringify([
    { title: 404, priority: 'HIGH', complexity: '3', tags: '["a", " b", "a"]', type: null },
  ]);
  const { id } = (await s.call('manage_items', { operation: 'Create', items })).items[0];
  const { content, structuredContent } = await s.raw('query_items', {
    operation: 'GET',
    id,
    includeTimestamps: 'true',
  });
  expect(structuredContent).toMatchObject({ title: '404', priority: 'high', complexity: 3, tags: 'a,b', traits: [] });
  expect(structuredContent).toHaveProperty('createdAt');
  expect(content).toEqual([{ type: 'text', text: JSON.stringify(structuredContent) }]);
  expect(content[0].text).not.toContain('null');
  for (const ref of [id.slice(0, 4), structuredContent.uuid, structuredContent.uuid.toUpperCase(), ` ${id} `])
    expect((await s.get(ref)).id).toBe(id);
  for (const itemId of [id.slice(0, 3), '%%%%', '____'])
    expect((await s.error('query_items', { operation: 'get', itemId })).code).toBe('RESOURCE_NOT_FOUND');
  expect((await s.call('manage_items', { operation: 'delete', id })).deleted).toBe(1);
});

test('an ambiguous prefix is refused with its candidates', async () => {
  const s = await serve();
  const seen = new Map();
  let pair = [];
  while (pair.length === 0) {
    const { items } = await s.call('manage_items', { operation: 'create', items: Array(200).fill({ title: 'A' }) });
    for (const { id } of items) {
      if (seen.has(id.slice(0, 4))) pair = [seen.get(id.slice(0, 4)), id];
      seen.set(id.slice(0, 4), id);
    }
  }
  const { message } = await s.error('query_items', { operation: 'get', itemId: pair[0].slice(0, 4) });
  for (const part of ['ambiguous', ...pair]) expect(message).toContain(part);
});

test('a wrong call names its cause, and writes nothing', async () => {
  const s = await serve();
  const create = { operation: 'create', items: [{ title: 'A' }] };
  const cases = [
    ['manage_items', { ...create, parent: 'abcd' }, /Unknown argument "parent".*Valid: .*parentId/],
    ['manage_items', { ...create, constructor: 1 }, /Unknown argument/],
    ['manage_items', { ...create, recursive: true }, /does not apply to create/],
    ['manage_items', { ...create, items: '[{"title":' }, /does not parse/],
    ['manage_items', { ...create, items: [] }, /items is required/],
    ['manage_items', { ...create, items: Array(1001).fill({ title: 'A' }) }, /limit is 1000/],
    ['manage_items', { operation: 'creat' }, /Did you mean "create"/],
    ['manage_items', {}, /operation is required/],
    ['query_items', { operation: 'get', id: 'aaaa', itemId: 'bbbb' }, /twice/],
    ['query_items', { operation: 'search', limit: 0 }, /from 1/],
    ['query_items', { operation: 'search', deleted: 'maybe' }, /true or false/],
    ['query_items', { operation: 'search', createdAfter: 'yesterday' }, /ISO 8601/],
    ['query_items', { operation: 'search', createdAfter: '2026-02-30' }, /ISO 8601/],
    ['query_items', { operation: 'search', query: 'a\0b' }, /NUL/],
  ];
  for (const [tool, args, message] of cases)
    expect(await s.error(tool, args)).toEqual({
      kind: 'permanent',
      code: 'VALIDATION_ERROR',
      message: expect.stringMatching(message),
    });
  expect((await s.call('query_items', { operation: 'search' })).total).toBe(0);
});

test('every tool refuses an unknown argument', async () => {
  const s = await serve();
  for (const { name } of (await s.client.listTools()).tools)
    expect((await s.error(name, { colour: 'red' })).message, name).toMatch(/Unknown argument "colour".*Valid: /);
});

test('each limit admits its size and refuses one more', async () => {
  const s = await serve();
  for (const [field, value] of Object.entries({
    title: '😀'.repeat(500),
    summary: 's'.repeat(2000),
    description: 'é'.repeat(131_072),
    metadata: 'm'.repeat(100_000),
  })) {
    const items = [value, `${value}x`].map((given) => ({ title: 'A', [field]: given }));
    const reply = await s.call('manage_items', { operation: 'create', items });
    expect(reply).toMatchObject({
      created: 1,
      failures: [{ index: 1, error: expect.stringMatching(`${field}.*limit`) }],
    });
  }
});

test('a reply of many failures stays within 40,000 characters, with its counts and every new id', async () => {
  const s = await serve();
  const items = Array.from({ length: 1000 }, (_, n) => (n % 2 ? { title: 'A' } : { titel: 'A' }));
  const reply = await s.call('manage_items', { operation: 'create', items });
  expect(JSON.stringify(reply).length).toBeLessThanOrEqual(40_000);
  expect(reply).toMatchObject({ created: 500, failed: 500, truncated: expect.stringContaining('cut') });
  expect(reply.items).toHaveLength(500);
  expect(reply.failures[0].error).toContain('Did you mean "title"');
});
