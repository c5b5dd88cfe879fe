import { expect, test } from 'vitest';
import { serve } from '../support/server.ts';

test('a project with no store reads as empty', async () => {
  const s = await serve();
  for (const operation of ['search', 'overview', 'tags', 'schema'])
    expect((await s.call('query_items', { operation })).total, operation).toBe(0);
});

test('get adds the uuid, ancestors and times, and pages long text without loss', async () => {
  const s = await serve();
  const parentId = await s.create({ title: 'Parent' });
  const description = '"😀\n\u0001x'.repeat(20_000);
  const metadata = { blob: 'm'.repeat(60_000) };
  const itemId = await s.create({ parentId, description, metadata });
  const first = await s.call('query_items', {
    operation: 'get',
    itemId,
    includeAncestors: true,
    includeTimestamps: true,
  });
  expect(first.uuid).toMatch(new RegExp(`^${itemId}-[0-9a-f-]{27}$`));
  expect(first.ancestors).toEqual([{ id: parentId, title: 'Parent', depth: 0 }]);
  expect(first.createdAt).toMatch(/^\d{4}-.*Z$/);
  const read = { description: '', metadata: '' };
  for (let bodyOffset = 0; bodyOffset !== undefined; ) {
    const page = await s.call('query_items', { operation: 'get', itemId, bodyOffset });
    expect(JSON.stringify(page).length).toBeLessThanOrEqual(40_000);
    read.description += page.description ?? '';
    read.metadata += page.metadata ?? '';
    bodyOffset = page.nextBodyOffset;
  }
  expect(read).toEqual({ description, metadata: JSON.stringify(metadata) });
});

test('lists filter, sort and count', async () => {
  const s = await serve();
  const a = await s.create({
    title: 'a',
    priority: 'low',
    complexity: 5,
    tags: 'API,api,db',
    metadata: { pr: { toString: 1 } },
  });
  const b = await s.create({ title: 'B', parentId: a, priority: 'high', complexity: 9, type: 'bug', tags: 'api' });
  await s.create({ title: 'c', parentId: b, complexity: 1, tags: 'api-v2', metadata: { pr: 7, os: ['mac', 'bsd'] } });
  const d = await s.create({ title: 'd', complexity: 2 });
  await s.advance(d, 'start');
  const cases = [
    [{}, 'dcBa'],
    [{ parentId: a }, 'B'],
    [{ ancestorId: a }, 'cB'],
    [{ depth: 0 }, 'da'],
    [{ role: 'work' }, 'd'],
    [{ role: 'queue', priority: 'medium' }, 'c'],
    [{ type: 'bug' }, 'B'],
    [{ tags: 'Api' }, 'Ba'],
    [{ tags: ['db', 'api-v2'] }, 'ca'],
    [{ claimStatus: 'claimed' }, ''],
    [{ claimStatus: 'unclaimed' }, 'dcBa'],
    [{ metadata: { pr: 7 } }, 'c'],
    [{ metadata: { os: ['bsd'] } }, 'c'],
    [{ metadata: { os: ['bsd', 'dos'] } }, ''],
    [{ createdAfter: '2000-01-01', modifiedBefore: '2999-01-01 10:00' }, 'dcBa'],
    [{ roleChangedBefore: '2000-01-01T00:00:00+02:00' }, ''],
    [{ sortBy: 'title', sortOrder: 'asc' }, 'aBcd'],
    [{ sortBy: 'priority' }, 'Bdca'],
    [{ sortBy: 'complexity', sortOrder: 'asc' }, 'cdaB'],
  ];
  for (const [filter, titles] of cases) {
    const { items, total } = await s.call('query_items', { operation: 'search', ...filter });
    expect([items.map(({ title }) => title).join(''), total], JSON.stringify(filter)).toEqual([titles, titles.length]);
  }
  const { tags } = await s.call('query_items', { operation: 'tags' });
  expect(tags).toEqual([
    { tag: 'api', count: 2 },
    { tag: 'api-v2', count: 1 },
    { tag: 'db', count: 1 },
  ]);
});

test('a project of 1,000 tasks lists as one page with the total, and pages to its end', async () => {
  const s = await serve();
  const parentId = await s.create();
  const items = Array.from({ length: 1000 }, (_, n) => ({ title: `Task ${n} `.padEnd(500, 'x') }));
  const made = await s.call('manage_items', { operation: 'create', parentId, items });
  expect(made).toMatchObject({ created: 1000, failed: 0, truncated: expect.stringContaining('only ids') });
  expect(JSON.stringify(made).length).toBeLessThanOrEqual(40_000);
  expect(await s.call('query_items', { operation: 'search' })).toMatchObject({ total: 1001, returned: 50 });
  for (const query of [
    { operation: 'search', parentId, sortOrder: 'asc' },
    { operation: 'overview', anchorId: parentId },
    { operation: 'overview', itemId: parentId },
  ]) {
    const ids = [];
    for (let offset = 0; offset !== undefined; ) {
      const page = await s.call('query_items', { ...query, limit: 500, offset });
      expect(JSON.stringify(page).length).toBeLessThanOrEqual(40_000);
      expect(page.total).toBe(1000);
      ids.push(...(page.items ?? page.children).map(({ id }) => id));
      offset = page.nextOffset;
    }
    expect(ids).toEqual(made.items.map(({ id }) => id));
  }
  const found = await s.call('query_items', { operation: 'search', query: 'task' });
  expect([found.totalHits, found.hits.length, found.nextOffset]).toEqual([1000, 20, 20]);
});

test('overview counts children by role', async () => {
  const s = await serve();
  const root = await s.create();
  const open = await s.create({ parentId: root });
  await s.advance(await s.create({ parentId: root }), 'cancel');
  const overview = (args) => s.call('query_items', { operation: 'overview', ...args });
  const childCounts = { queue: 1, terminal: 1 };
  expect(await overview({})).toMatchObject({ items: [{ id: root, childCounts }], total: 1 });
  expect(await overview({ itemId: root })).toMatchObject({ item: { id: root }, childCounts, total: 2 });
  expect(await overview({ anchorId: root, excludeTerminal: true })).toMatchObject({ items: [{ id: open }], total: 1 });
  expect((await overview({ includeChildren: true })).items[0].children).toHaveLength(2);
});

test('schema gives the gates of a type, an item or all types', async () => {
  const s = await serve(`
work_item_schemas:
  bug-fix:
    checks: [lint]
    approval: finish
    notes: [{ key: diagnosis, role: queue, required: true, guidance: Name the line. }]
traits:
  reviewed:
    notes: [{ key: verdict, role: review, required: true }]
checks:
  lint: node --version
`);
  const schema = (args) => s.call('query_items', { operation: 'schema', ...args });
  expect(await schema({ type: 'bug-fix' })).toMatchObject({
    type: 'bug-fix',
    checks: ['lint'],
    approval: 'finish',
    flow: expect.any(String),
    notes: [{ key: 'diagnosis', role: 'queue', required: true, guidance: 'Name the line.' }],
  });
  const itemId = await s.create({ type: 'bug-fix', traits: 'reviewed' });
  expect((await schema({ itemId })).notes.map(({ key }) => key)).toEqual(['diagnosis', 'verdict']);
  expect(await schema({})).toMatchObject({ schemas: [{ type: 'bug-fix' }], traits: ['reviewed'] });
  expect((await s.error('query_items', { operation: 'schema', type: 'bugfix' })).message).toContain('"bug-fix"');
});
