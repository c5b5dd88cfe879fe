import { expect, test } from 'vitest';
import { serve } from '../support/server.ts';

const CONFIG = `
work_item_schemas:
  task:
    notes:
      - { key: plan, role: queue, required: true }
`;

const child = (ref, fields = {}) => ({ ref, title: `Task ${ref}`, ...fields });
const count = async (s) => (await s.call('query_items', { operation: 'search' })).total;

test('makes items, links and notes at once, in any order, and keeps text as it is', async () => {
  const s = await serve(CONFIG);
  const title = '~$15,000 $& more';
  const args = {
    root: { title },
    children: [child('leaf', { parentRef: 'a' }), child('a', { type: 'task' }), child('b', { type: 'task' })],
    deps: [{ from: 'a', to: 'b', unblockAt: 'work' }],
    notes: [{ itemRef: 'a', key: 'plan', body: 'Change the parser.' }],
    createNotes: true,
    requestId: 'once',
  };
  const tree = await s.call('create_work_tree', args);
  expect(await s.call('create_work_tree', args)).toEqual(tree);
  expect(await count(s)).toBe(4);
  const [leaf, a, b] = tree.children;
  expect((await s.get(tree.root.id)).title).toBe(title);
  expect(await s.get(leaf.id)).toMatchObject({ parentId: a.id, depth: 2 });
  expect(tree.dependencies).toMatchObject([{ fromRef: 'a', toRef: 'b', type: 'BLOCKS', unblockAt: 'work' }]);
  expect(tree.notes.map(({ itemRef, role }) => [itemRef, role])).toEqual([
    ['a', 'queue'],
    ['b', 'queue'],
  ]);
  expect(await s.advance(b.id, 'start')).toMatchObject({
    blockers: [{ fromItemId: a.id }],
    missingNotes: [{ key: 'plan' }],
  });
  expect((await s.advance(a.id, 'start')).applied).toBe(true);
});

test('a fault anywhere leaves nothing, and is told in the refs of the call', async () => {
  const s = await serve(CONFIG);
  await s.create();
  const children = [child('a', { type: 'task' }), child('b')];
  const both = [
    { from: 'a', to: 'b' },
    { from: 'b', to: 'a' },
  ];
  for (const [args, cause] of [
    [{ children: [child('a', { children: [child('b')] })] }, 'children'],
    [{ root: { title: 'Root', children } }, 'children'],
    [{ children: [child('a'), child('a')] }, 'used twice'],
    [{ children: [child('a', { parentRef: 'z' })] }, 'names no child'],
    [{ children: [child('a', { parentRef: 'b' }), child('b', { parentRef: 'a' })] }, 'cycle of parents'],
    [{ children: [child('a', { type: 'task', role: 'terminal' })] }, 'children[0].role'],
    [{ children, deps: [{ from: 'a', to: 'z' }] }, '"z"'],
    [{ children, deps: both }, '"b" -> "a" -> "b"'],
    [{ children, deps: [{ from: 'a', to: 'root' }] }, '"a" -> "root" -> "a"'],
    [{ children, deps: [both[0], both[0]] }, 'deps[1]'],
    [{ children, notes: [{ itemRef: 'a', key: 'plan', role: 'review', body: 'A plan.' }] }, 'notes[0]'],
    [{ parentId: 'nowhere' }, 'nowhere'],
  ]) {
    expect((await s.error('create_work_tree', { root: { title: 'Root' }, ...args })).message).toContain(cause);
    expect(await count(s)).toBe(1);
  }
});

test('grows under an existing item, which reopens if it was finished', async () => {
  const s = await serve();
  const id = await s.create();
  await s.advance(id, 'complete');
  const tree = await s.call('create_work_tree', { root: { id }, children: [{ title: 'More' }] });
  expect(tree).toMatchObject({ root: { id, role: 'work' }, cascadeEvents: [{ event: 'child_reopened' }] });
  expect((await s.error('create_work_tree', { root: { id, priority: 'high' } })).message).toContain('manage_items');

  const nested = await s.call('create_work_tree', {
    root: { title: 'Below' },
    parentId: id,
    children: [child('a'), child('b', { parentRef: 'a' })],
  });
  expect(nested.children).toMatchObject([
    { role: 'queue', depth: 2 },
    { role: 'queue', depth: 3 },
  ]);
});

test('a tree of 1,000 tasks is made in one call and listed by the page', async () => {
  const s = await serve();
  const children = Array.from({ length: 1000 }, (_, at) => child(`t${at}`));
  const deps = children.slice(1).map(({ ref }, at) => ({ from: `t${at}`, to: ref }));
  const { content, structuredContent } = await s.raw('create_work_tree', { root: { title: 'Big' }, children, deps });
  expect(content[0].text.length).toBeLessThanOrEqual(40_000);
  const ancestorId = structuredContent.root.id;
  expect(await s.call('get_blocked_items', { ancestorId })).toMatchObject({ total: 999, nextOffset: 100 });
  expect((await s.call('get_next_item', { limit: 5 })).recommendations).toMatchObject([{ title: 'Task t0' }]);
});
