import { expect, test } from 'vitest';
import { serve } from '../support/server.ts';

const CONFIG = `
work_item_schemas:
  noted:
    notes:
      - { key: plan, role: queue, required: true }
  approved: { approval: start }
`;

const next = async (s, args = {}) =>
  (await s.call('get_next_item', { limit: 100, ...args })).recommendations.map(({ itemId }) => itemId);
const blocked = async (s, args = {}) => (await s.call('get_blocked_items', args)).blockedItems;

test('offers by priority, complexity and age, within the filters', async () => {
  const s = await serve(CONFIG);
  expect([await next(s), await blocked(s)]).toEqual([[], []]);
  const low = await s.create({ priority: 'low', tags: 'docs' });
  const hard = await s.create({ priority: 'high', complexity: 8 });
  const easy = await s.create({ priority: 'high', complexity: 2, type: 'noted' });
  const parent = await s.create({ priority: 'high', type: 'feature' });
  const first = await s.create({ parentId: parent });
  const second = await s.create({ parentId: parent });
  expect(await next(s)).toEqual([easy, hard, first, second, low]);
  expect(await next(s, { limit: undefined })).toEqual([easy]);
  expect(await next(s, { orderBy: 'newest' })).toEqual([second, first, easy, hard, low]);
  expect(await next(s, { orderBy: 'oldest', limit: 2 })).toEqual([low, hard]);
  expect(await next(s, { type: 'feature' })).toEqual([parent]);
  expect(await next(s, { tags: 'docs' })).toEqual([low]);
  expect(await next(s, { complexityMax: 3, priority: 'high' })).toEqual([easy]);
  await s.advance(first, 'start');
  expect(await next(s, { role: 'work' })).toEqual([first]);
  const detailed = await s.call('get_next_item', { ancestorId: parent, includeDetails: true, includeAncestors: true });
  expect(detailed.recommendations).toMatchObject([{ itemId: second, parentId: parent, ancestors: [{ id: parent }] }]);
});

test('an ancestor that waits, is on hold or lacks its start approval holds all under it', async () => {
  const s = await serve(CONFIG);
  const blocker = await s.create({ title: 'Blocker' });
  const top = await s.create();
  const middle = await s.create({ parentId: top });
  await s.link(blocker, top, { unblockAt: 'work' });
  const leaf = await s.create({ parentId: middle });
  expect(await next(s)).toEqual([blocker]);
  expect((await s.advance(leaf, 'start')).applied).toBe(false);
  expect(await blocked(s, { parentId: middle })).toMatchObject([
    { itemId: leaf, blockType: 'dependency', blockerCount: 1, blockedBy: [{ itemId: blocker, via: top }] },
  ]);

  await s.advance(top, 'hold');
  await s.advance(blocker, 'start');
  await s.advance(blocker, 'hold');
  expect(await next(s)).toEqual([]);
  expect(await blocked(s)).toMatchObject([
    { itemId: blocker, blockType: 'explicit' },
    { itemId: top, blockType: 'explicit', blockedBy: [] },
    { itemId: middle },
    { itemId: leaf, heldBy: [{ itemId: top, reason: 'blocked' }] },
  ]);
  await s.advance(top, 'resume');
  expect(await next(s)).toEqual([leaf]);
  expect(await blocked(s, { ancestorId: top })).toEqual([]);

  const gated = await s.create({ type: 'approved' });
  const under = await s.create({ parentId: gated, priority: 'high' });
  expect(await next(s, { limit: 1 })).toEqual([leaf]);
  expect((await s.advance(under, 'start')).applied).toBe(false);
});

test('what is offered and what is blocked agree with the gates after any run of writes', async () => {
  const s = await serve();
  let seed = 7;
  const pick = (values) => {
    seed = (seed * 48271) % 2147483647;
    return values[seed % values.length];
  };
  const ids = [];
  for (let at = 0; at < 10; at++)
    ids.push(await s.create({ type: 'task', parentId: pick([undefined, undefined, ...ids]) }));
  const link = () => s.link(pick(ids), pick(ids), { unblockAt: pick(['work', 'terminal']) });
  const advance = () => s.advance(pick(ids), pick(['start', 'complete', 'hold', 'resume', 'resume', 'reopen']));
  const writes = [
    link,
    link,
    advance,
    advance,
    advance,
    () => s.update(pick(ids), { parentId: pick([null, null, ...ids]) }),
    () => s.raw('manage_dependencies', { operation: 'delete', toItemId: pick(ids), deleteAll: true }),
    () => s.call('manage_items', { operation: pick(['delete', 'restore', 'restore']), itemIds: [pick(ids)] }),
  ];
  for (let round = 0; round < 25; round++) {
    for (let step = 0; step < 8; step++) await pick(writes)();
    const { items } = await s.call('query_items', { operation: 'search' });
    const byId = new Map(items.map((item) => [item.id, item]));
    const holding = new Set(items.filter(({ role }) => role === 'blocked').map(({ id }) => id));
    const stuck = await blocked(s);
    for (const { itemId, blockedBy } of stuck) if (blockedBy.some(({ via }) => !via)) holding.add(itemId);
    const isHeld = (id) => id !== undefined && (holding.has(id) || isHeld(byId.get(id).parentId));
    const open = items.filter(({ role }) => role !== 'terminal');
    const sorted = (some) => some.map(({ id }) => id).sort();
    expect(stuck.map(({ itemId }) => itemId).sort()).toEqual(sorted(open.filter(({ id }) => isHeld(id))));
    const ready = [];
    for (const item of open.filter(({ role }) => role === 'queue'))
      if ((await s.call('get_next_status', { itemId: item.id })).recommendation === 'Ready') ready.push(item);
    expect((await next(s, { type: 'task' })).sort()).toEqual(sorted(ready));
  }
});

test('a tag is found in order, at the head of the queue or far behind it', async () => {
  const s = await serve(CONFIG);
  const near = await s.create({ tags: 'Docs' });
  await s.call('create_work_tree', { root: { title: 'Others' }, children: Array(12).fill({ title: 'Other' }) });
  const far = await s.create({ tags: 'docs,rare' });
  expect(await next(s, { tags: 'DOCS', limit: 1 })).toEqual([near]);
  expect(await next(s, { tags: 'docs', limit: 2 })).toEqual([near, far]);
  expect(await next(s, { tags: 'rare', limit: 1 })).toEqual([far]);
});
