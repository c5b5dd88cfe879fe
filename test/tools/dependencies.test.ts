import { expect, test } from 'vitest';
import { serve } from '../support/server.ts';

const REVIEWED = `
work_item_schemas:
  reviewed:
    notes:
      - { key: verdict, role: review }
`;

const make = async (s, count, fields = {}) => {
  const items = Array.from({ length: count }, (_, at) => ({ title: `Item ${at}`, ...fields }));
  return (await s.call('manage_items', { operation: 'create', items })).items.map(({ id }) => id);
};
const linksOf = (s, itemId, rest = {}) => s.call('query_dependencies', { operation: 'get', itemId, ...rest });
const add = (s, args) => s.call('manage_dependencies', { operation: 'create', ...args });
const drop = (s, args) => s.call('manage_dependencies', { operation: 'delete', ...args });
const failure = (reply) => reply.failures?.[0].error;
const canStart = async (s, itemId) => (await s.call('get_next_status', { itemId })).recommendation === 'Ready';

test('a blocker holds until it reaches its threshold, whichever way the link is written', async () => {
  const s = await serve(REVIEWED);
  const [a, b, c, d, e] = await make(s, 5, { type: 'reviewed' });
  await s.link(a, b);
  await s.link(c, a, { type: 'IS_BLOCKED_BY' });
  await s.link(a, d, { unblockAt: 'work' });
  await s.link(e, a, { type: 'IS_BLOCKED_BY', unblockAt: 'review' });
  const blockers = [{ fromItemId: a, currentRole: 'queue', requiredRole: 'terminal' }];
  for (const id of [b, c])
    for (const trigger of ['start', 'complete'])
      expect(await s.advance(id, trigger)).toMatchObject({ applied: false, blockers });
  const freed = async () => (await s.advance(a, 'start')).unblockedItems.map(({ itemId }) => itemId);
  expect(await freed()).toEqual([d]);

  await s.advance(a, 'block');
  expect([await canStart(s, d), await canStart(s, e)]).toEqual([true, false]);
  await s.advance(a, 'resume');
  expect(await freed()).toEqual([e]);
  expect(await freed()).toEqual([b, c]);
  await s.advance(a, 'reopen');
  for (const id of [b, c, d, e]) expect(await canStart(s, id)).toBe(false);
});

test('a cycle is refused with its path, and only blocking links make one', async () => {
  const s = await serve();
  const [a, b, c, parent, other] = await make(s, 5);
  await add(s, { pattern: 'linear', itemIds: [a, b, c] });
  expect(failure(await s.link(c, a))).toContain([c, a, b, c].join(' -> '));
  expect(failure(await s.link(a, c, { type: 'IS_BLOCKED_BY' }))).toContain([c, a, b, c].join(' -> '));
  expect(failure(await s.link(a, a))).toContain('itself');
  expect(failure(await s.link(b, a, { type: 'IS_BLOCKED_BY' }))).toContain('already exists');
  expect((await s.link(b, a, { type: 'RELATES_TO' })).created).toBe(1);

  const child = await s.create({ parentId: parent });
  const leaf = await s.create({ parentId: child });
  expect(failure(await s.link(leaf, parent))).toContain([leaf, parent, child, leaf].join(' -> '));
  expect(failure(await s.link(parent, leaf))).toContain([parent, leaf, child, parent].join(' -> '));
  await s.link(leaf, other);
  expect(failure(await s.link(other, parent))).toContain([other, parent, child, leaf, other].join(' -> '));
  expect((await s.link(parent, child, { unblockAt: 'work' })).created).toBe(1);
});

test('a move or a restore that would make a cycle is refused, and depths and holds follow a move', async () => {
  const s = await serve();
  const [a, b, c, top, free] = await make(s, 5);
  await add(s, { pattern: 'linear', itemIds: [a, b, c] });
  expect(failure(await s.update(a, { parentId: c }))).toContain([c, a, b, c].join(' -> '));
  expect(failure(await s.update(c, { parentId: a }))).toContain([c, a, b, c].join(' -> '));
  expect((await s.get(a)).parentId).toBeUndefined();

  const child = await s.create({ parentId: top });
  const leaf = await s.create({ parentId: child });
  expect((await s.update(top, { parentId: leaf })).failed).toBe(1);
  await s.update(top, { parentId: c });
  expect([(await s.get(leaf)).depth, await canStart(s, leaf)]).toEqual([3, false]);
  await s.update(child, { parentId: free });
  expect([(await s.get(leaf)).depth, await canStart(s, leaf)]).toEqual([2, true]);

  await s.call('manage_items', { operation: 'delete', itemIds: [b] });
  expect(await canStart(s, c)).toBe(true);
  expect((await s.link(c, a)).created).toBe(1);
  expect(failure(await s.call('manage_items', { operation: 'restore', itemIds: [b] }))).toContain('cycle');
  await drop(s, { fromItemId: c, toItemId: a });
  await s.call('manage_items', { operation: 'restore', itemIds: [b] });
  expect(await canStart(s, c)).toBe(false);
});

test('a batch is all or nothing, and names every failure', async () => {
  const s = await serve();
  const [a, b, c] = await make(s, 3);
  const reply = await add(s, {
    dependencies: [
      { fromItemId: a, toItemId: b },
      { fromItemId: b, toItemId: a },
      { fromItemId: a, toItemId: 'nowhere' },
      { fromItemId: a, toItemId: c, type: 'RELATES_TO', unblockAt: 'work' },
      { fromItemId: a, toItemId: c, unblock: 'work' },
    ],
  });
  expect(reply).toMatchObject({ dependencies: [], created: 0, failed: 4 });
  expect(reply.failures.map(({ index }) => index)).toEqual([1, 2, 3, 4]);
  expect((await linksOf(s, a)).total).toBe(0);
  expect(await canStart(s, b)).toBe(true);
  expect(await s.history(b)).toHaveLength(1);
  for (const args of [
    {},
    { pattern: 'linear', itemIds: [a] },
    { pattern: 'fan-out', fromItemId: a },
    { pattern: 'fan-out', fromItemId: a, toItemIds: [] },
    { pattern: 'linear', itemIds: [a, b], toItemId: c },
  ])
    expect((await s.error('manage_dependencies', { operation: 'create', ...args })).code).toBe('VALIDATION_ERROR');
});

test('patterns make links that can be read, paged and deleted', async () => {
  const s = await serve();
  const [a, b, c, d, e] = await make(s, 5);
  const { dependencies } = await add(s, { pattern: 'fan-out', fromItemId: a, toItemIds: [b, c] });
  await add(s, { pattern: 'fan-in', fromItemIds: [b, c], toItemId: d });
  await s.link(e, d, { type: 'IS_BLOCKED_BY' });
  await s.link(a, d, { type: 'RELATES_TO' });
  const all = await linksOf(s, d, { neighborsOnly: false, includeItemInfo: true });
  expect(all.counts).toEqual({ incoming: 2, outgoing: 1, relatesTo: 1 });
  expect(all.graph).toEqual({ chain: [a, b, c, d, e], depth: 3 });
  expect(all.dependencies[0].fromItem).toMatchObject({ title: 'Item 1', role: 'queue' });
  expect((await linksOf(s, e, { direction: 'incoming' })).total).toBe(1);
  expect((await linksOf(s, e, { direction: 'outgoing' })).total).toBe(0);
  expect(await linksOf(s, d, { limit: 3 })).toMatchObject({ total: 4, nextOffset: 3 });
  expect((await linksOf(s, d, { operation: 'backlinks', type: 'RELATES_TO' })).backlinks).toEqual([
    { fromItemId: a, type: 'RELATES_TO', fromTitle: 'Item 0' },
  ]);

  const dependencyId = dependencies[0].id;
  for (const args of [{ fromItemId: d }, { dependencyId, fromItemId: d, deleteAll: true }])
    expect((await s.error('manage_dependencies', { operation: 'delete', ...args })).code).toBe('VALIDATION_ERROR');
  expect(await drop(s, { dependencyId })).toEqual({ id: dependencyId, deleted: 1 });
  expect((await s.error('manage_dependencies', { operation: 'delete', dependencyId })).code).toBe('RESOURCE_NOT_FOUND');
  expect(await drop(s, { fromItemId: d, toItemId: e })).toEqual({ fromItemId: d, toItemId: e, deleted: 1 });
  expect(await drop(s, { toItemId: d, deleteAll: true })).toEqual({ itemId: d, deleted: 3 });
  for (const id of [b, d, e]) expect(await canStart(s, id)).toBe(true);
});
