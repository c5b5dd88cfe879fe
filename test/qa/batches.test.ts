import fc from 'fast-check';
import { expect, test } from 'vitest';
import { serve } from '../support/server.ts';

const RANK = { queue: 0, work: 1, review: 2, terminal: 3 };
const index = fc.nat(11);
const plans = fc.record({
  parents: fc.array(fc.nat(40), { minLength: 12, maxLength: 12 }),
  links: fc.array(fc.tuple(index, index, fc.constantFrom('terminal', 'terminal', 'work', 'review', 'queue')), {
    minLength: 6,
    maxLength: 14,
  }),
  moves: fc.array(fc.tuple(index, fc.constantFrom('cancel', 'start', 'complete', 'start', 'block')), { maxLength: 3 }),
});

/** Slow and plain: before each round, every task's whole line of ancestors is judged afresh. */
function oracle(items, links, rootId) {
  const byId = new Map(items.map((item) => [item.id, item]));
  const line = (item) => (item ? [item, ...line(byId.get(item.parentId))] : []);
  const open = items.filter((item) => item.role !== 'terminal');
  const leaves = open.filter((item) => !open.some((other) => other.parentId === item.id));
  const tasks = leaves.filter((item) => line(item).some(({ id }) => id === rootId && id !== item.id));
  const done = [];
  const rank = (item) => {
    const own = leaves.filter((leaf) => line(leaf).includes(item));
    if (own.length && own.every((leaf) => done.includes(leaf))) return 3;
    return Math.max(RANK[item.previousRole ?? item.role], Number(own.some((leaf) => done.includes(leaf))));
  };
  const isFree = ({ id, role }) =>
    role !== 'blocked' && links.every((link) => link.to !== id || rank(byId.get(link.from)) >= RANK[link.at]);
  const batches = [];
  for (;;) {
    const batch = tasks.filter((task) => !done.includes(task) && line(task).every(isFree));
    if (batch.length === 0) return { batches, waiting: tasks.filter((task) => !done.includes(task)) };
    batches.push(batch);
    done.push(...batch);
  }
}

test('batches match a plain replay on random trees with thresholds, holds and outside blockers', async () => {
  const server = await serve();
  const ids = (rows) => rows.map(({ id }) => id).sort();
  const seen = { deep: 0, waiting: 0 };
  for (const { parents, links, moves } of fc.sample(plans, { seed: 5, numRuns: 30 })) {
    // The plan is under item 0. Item 1 and the top item are outside it.
    const parentOf = (at) => (at < 2 ? 'root' : `${parents[at] < at ? parents[at] : 0}`);
    const tree = await server.call('create_work_tree', {
      root: { title: 'Top' },
      children: parents.map((_, at) => ({ ref: `${at}`, parentRef: parentOf(at), title: `Task ${at}` })),
    });
    const id = (at) => tree.children[at].id;
    for (const [at, trigger] of moves) await server.advance(id(at), trigger);
    const made = [];
    for (const [from, to, at] of links) {
      const dependencies = [{ fromItemId: id(from), toItemId: id(to), unblockAt: at }];
      const reply = await server.raw('manage_dependencies', { operation: 'create', dependencies });
      if (!reply.isError && !reply.structuredContent.failures) made.push({ from: id(from), to: id(to), at });
    }
    const stored = await Promise.all([tree.root, ...tree.children].map((item) => server.get(item.id)));
    const items = stored.map((item) => ({ ...item, previousRole: item.role === 'blocked' ? item.previousRole : null }));
    const wanted = oracle(items, made, id(0));
    const plan = await server.call('review_work', { operation: 'plan', itemId: id(0) });
    expect(plan.batches.map(ids)).toEqual(wanted.batches.map(ids));
    expect(ids(plan.waiting ?? [])).toEqual(ids(wanted.waiting));
    expect(plan.criticalPath.map((task) => plan.batches.findIndex((batch) => ids(batch).includes(task)))).toEqual([
      ...plan.batches.keys(),
    ]);
    seen.deep += Number(plan.batches.length > 2);
    seen.waiting += Number(wanted.waiting.length > 0);
  }
  expect(Math.min(seen.deep, seen.waiting)).toBeGreaterThan(3);
});
