import { expect, test } from 'vitest';
import { serve } from '../support/server.ts';

const CONFIG = `
work_item_schemas:
  bug-fix:
    notes:
      - { key: diagnosis, role: queue, required: true }
traits:
  reviewed:
    notes: [{ key: verdict, role: review, required: true }]
  measured:
    notes: [{ key: timings, role: work }]
`;

test('create stores every field, and says which notes are expected', async () => {
  const s = await serve(CONFIG);
  const parentId = await s.create();
  const fields = {
    title: '~$15,000 $& more',
    description: "$1 $` '; --\n<b>é😀</b>",
    summary: 'Short',
    priority: 'high',
    complexity: 3,
    type: 'bug-fix',
    tags: 'api,db',
    metadata: { pr: 7 },
    properties: 'plain text',
    requiresVerification: true,
  };
  const reply = await s.call('manage_items', { operation: 'create', parentId, traits: 'reviewed', items: [fields] });
  expect(reply).toEqual({
    items: [expect.anything()],
    created: 1,
    failed: 0,
    availableTraits: ['reviewed', 'measured'],
  });
  const [made] = reply.items;
  expect(made).toMatchObject({ title: fields.title, role: 'queue', depth: 1, schemaMatch: true });
  expect(made.expectedNotes).toEqual([
    { key: 'diagnosis', role: 'queue', required: true, exists: false },
    { key: 'verdict', role: 'review', required: true, exists: false },
  ]);
  expect(await s.get(made.id)).toMatchObject({ ...fields, parentId, traits: ['reviewed'] });

  const typo = await s.call('manage_items', { operation: 'create', items: [{ title: 'A', type: 'bugfix' }] });
  expect(typo.items[0]).toMatchObject({ schemaMatch: false, warning: expect.stringContaining('bug-fix') });
});

test('a bad entry fails alone and leaves nothing behind', async () => {
  const s = await serve(CONFIG);
  const bad = [
    [{}, 'title is required'],
    [{ title: ' ' }, 'blank'],
    [{ title: 'A', complexity: 11 }, '1 to 10'],
    [{ title: 'A', parentId: 'ffffffff' }, 'No item'],
    [{ title: 'A', traits: 'reviewd' }, 'reviewed'],
    [{ title: 'A', properties: { traits: [{ toString: 1 }] } }, 'trait'],
    [{ title: 'A', id: 'abcd' }, 'Leave itemId out'],
    [null, 'an object'],
  ];
  const items = [...bad.map(([entry]) => entry), { title: 'Good' }];
  const reply = await s.call('manage_items', { operation: 'create', items });
  expect(reply).toMatchObject({ created: 1, failed: bad.length });
  expect(reply.failures).toEqual(bad.map(([, error], index) => ({ index, error: expect.stringContaining(error) })));
  expect(await s.call('query_items', { operation: 'search' })).toMatchObject({ total: 1, items: [{ title: 'Good' }] });
});

test('update changes what it is given, merges JSON and clears on null', async () => {
  const s = await serve(CONFIG);
  const id = await s.create({ description: 'Text', complexity: 2, tags: 'a', metadata: { a: 1, b: 2 } });
  expect(await s.update(id, { title: '$& $$', metadata: { b: null, c: 3 } })).toMatchObject({ updated: 1, failed: 0 });
  const item = await s.get(id);
  expect(item).toMatchObject({ title: '$& $$', description: 'Text', complexity: 2, tags: 'a' });
  expect(item.metadata).toEqual({ a: 1, c: 3 });
  await s.update(id, { metadata: '{"d":4}' });
  expect(JSON.parse((await s.get(id)).metadata)).toEqual({ a: 1, c: 3, d: 4 });
  await s.update(id, { metadata: 'words' });
  expect((await s.get(id)).metadata).toBe('words');
  await s.update(id, { description: null, complexity: null, tags: '', metadata: null });
  const cleared = await s.get(id);
  for (const field of ['description', 'complexity', 'tags', 'metadata']) expect(cleared).not.toHaveProperty(field);

  await s.update(id, { traits: 'measured' }, { traits: 'reviewed' });
  expect((await s.get(id)).traits).toEqual(['reviewed', 'measured']);
});

test('depths follow a move, and a move under a descendant is refused whole', async () => {
  const s = await serve();
  const top = await s.create({ title: 'Top' });
  const child = await s.create({ parentId: top });
  const leaf = await s.create({ parentId: child });
  const other = await s.create();
  const depths = () => Promise.all([top, child, leaf].map(async (id) => (await s.get(id)).depth));
  const total = async (filter) => (await s.call('query_items', { operation: 'search', ...filter })).total;

  await s.update(top, { parentId: other });
  expect(await depths()).toEqual([1, 2, 3]);
  expect([await total({ ancestorId: other }), await total({ parentId: other })]).toEqual([3, 1]);
  expect((await s.update(top, { title: 'Changed', parentId: leaf })).failures[0].error).toContain('own descendant');
  expect((await s.update(top, { parentId: top })).failures[0].error).toContain('itself');
  expect(await s.get(top)).toMatchObject({ title: 'Top', parentId: other });
  await s.update(child, { parentId: null });
  expect(await depths()).toEqual([1, 0, 1]);
  expect([await total({ ancestorId: other }), await total({ parentId: top })]).toEqual([1, 0]);
});

test('a tree has at most 100 levels, by create or by move', async () => {
  const s = await serve();
  const chain = [];
  for (let level = 0; level < 100; level++)
    chain.push(await s.create({ title: 't'.repeat(500), parentId: chain.at(-1) }));
  const over = await s.call('manage_items', { operation: 'create', parentId: chain[99], items: [{ title: 'A' }] });
  expect(over.failures[0].error).toContain('100 levels');
  const pair = await s.create();
  await s.create({ parentId: pair });
  expect((await s.update(pair, { parentId: chain[98] })).failures[0].error).toContain('100 levels');
  expect((await s.update(pair, { parentId: chain[97] })).updated).toBe(1);
  const deepest = await s.call('query_items', { operation: 'get', itemId: chain[99], includeAncestors: true });
  expect(deepest.ancestors.map(({ id }) => id)).toEqual(chain.slice(0, 99));
});

test('delete takes children only when told to', async () => {
  const s = await serve();
  const parent = await s.create();
  const child = await s.create({ parentId: parent, tags: 'gone' });
  const refused = await s.call('manage_items', { operation: 'delete', itemIds: [parent, 'ffffffff'] });
  expect(refused).toMatchObject({ deleted: 0, failed: 2 });
  expect(refused.failures[0].error).toContain('recursive: true');
  const reply = await s.call('manage_items', { operation: 'delete', itemIds: [parent, child], recursive: true });
  expect(reply).toMatchObject({ deleted: 2, failed: 0 });
  expect((await s.error('query_items', { operation: 'get', itemId: child })).code).toBe('RESOURCE_NOT_FOUND');
  expect(await s.call('query_items', { operation: 'search' })).toEqual({
    items: [],
    total: 0,
    returned: 0,
    limit: 50,
    offset: 0,
  });
  expect((await s.call('query_items', { operation: 'search', deleted: true })).total).toBe(2);
  expect((await s.call('query_items', { operation: 'tags' })).tags).toEqual([]);
});
