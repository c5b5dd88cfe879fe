import { expect, test } from 'vitest';
import { serve } from '../support/server.ts';

const CONFIG = `
work_item_schemas:
  noted:
    notes:
      - { key: outcome, role: work, required: true }
  checked: { checks: [fails] }
  approved: { approval: finish }
checks:
  fails: exit 1
`;

/** Children are `ref: fields`, and links are `[from, to, unblockAt]`. Returns the ids by ref. */
async function plant(s, children, links = []) {
  const tree = await s.call('create_work_tree', {
    root: { title: 'root' },
    children: Object.entries(children).map(([ref, fields]) => ({ ref, title: ref, ...fields })),
    deps: links.map(([from, to, unblockAt]) => ({ from, to, unblockAt })),
  });
  return Object.fromEntries([['root', tree.root.id], ...tree.children.map(({ ref, id }) => [ref, id])]);
}
const byTitle = ({ results }) => Object.fromEntries(results.map((result) => [result.title, result]));

test('finishes blockers and children first, and passes over a cancelled blocker', async () => {
  const s = await serve();
  const ids = await plant(s, { a: {}, leaf: { parentRef: 'a' }, b: {} }, [['b', 'a']]);
  const reply = await s.call('complete_tree', { rootId: ids.root });
  expect(reply.results.map(({ title }) => title)).toEqual(['b', 'leaf', 'a', 'root']);
  expect(reply.summary).toEqual({ total: 4, completed: 4, skipped: 0, gateFailures: 0 });
  expect(await s.get(ids.root)).toMatchObject({ role: 'terminal', statusLabel: 'done' });

  const { root, a } = await plant(s, { a: {}, b: {} }, [['a', 'b']]);
  await s.advance(a, 'cancel');
  expect(byTitle(await s.call('complete_tree', { rootId: root }))).toMatchObject({
    a: { applied: false, skipped: true },
    b: { applied: true },
    root: { applied: true },
  });
  expect((await s.get(a)).statusLabel).toBe('cancelled');
});

test('an item that waits for another to start finishes once a sibling has started that one', async () => {
  const s = await serve();
  const { root } = await plant(s, { late: {}, early: {} }, [['root', 'late', 'work']]);
  const { summary } = await s.call('complete_tree', { rootId: root });
  expect(summary).toEqual({ total: 3, completed: 3, skipped: 0, gateFailures: 0 });
});

test('each item meets its own gates, and what waits for a refused one is skipped', async () => {
  const s = await serve(CONFIG);
  const children = { a: { type: 'noted' }, b: {}, c: { type: 'checked' }, d: { type: 'approved' }, e: {} };
  const ids = await plant(s, children, [['a', 'b']]);
  const reply = await s.call('complete_tree', { rootId: ids.root });
  expect(byTitle(reply)).toMatchObject({
    a: { applied: false, gateErrors: [expect.stringContaining('outcome')] },
    b: { applied: false, skipped: true },
    c: { applied: false, failedChecks: [{ name: 'fails' }] },
    d: { applied: false, awaitingApproval: 'finish' },
    e: { applied: true },
    root: { applied: false },
  });
  expect(reply.summary).toEqual({ total: 6, completed: 1, skipped: 1, gateFailures: 4 });

  const cancelled = await s.call('complete_tree', { rootId: ids.root, trigger: 'cancel', summary: 'Out of scope' });
  expect(JSON.stringify(await s.history(ids.root))).toContain('Out of scope');
  expect(cancelled.summary).toEqual({ total: 6, completed: 5, skipped: 1, gateFailures: 0 });
  expect((await s.get(ids.root)).statusLabel).toBe('cancelled');
  expect((await s.get(ids.e)).statusLabel).toBe('done');
});

test('a wrong call completes nothing, and a list or includeRoot limits what is touched', async () => {
  const s = await serve();
  const { root, a, b } = await plant(s, { a: {}, b: {}, c: {} }, [['a', 'b']]);
  expect((await s.error('complete_tree', { rootId: root, triger: 'cancel' })).message).toContain('trigger');
  for (const args of [{}, { rootId: root, itemIds: [a] }, { itemIds: [a, 'nowhere'] }])
    await s.error('complete_tree', args);
  expect((await s.get(a)).role).toBe('queue');

  expect((await s.call('complete_tree', { itemIds: [b] })).summary.gateFailures).toBe(1);
  expect((await s.call('complete_tree', { itemIds: [b, a, a] })).summary).toMatchObject({ total: 2, completed: 2 });
  const rest = await s.call('complete_tree', { rootId: root, includeRoot: false, trigger: 'cancel' });
  expect(rest.summary).toMatchObject({ total: 3, completed: 1 });
  expect((await s.get(root)).role).toBe('work');
});
