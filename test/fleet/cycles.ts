import { expect } from 'vitest';

const ROUNDS = 40;

/** Two processes each add one link of a ring at the same moment. Every ring must be left open. */
export async function raceToCloseRings(left, right) {
  const items = Array.from({ length: ROUNDS * 4 }, (_, at) => ({ title: `Item ${at}` }));
  const ids = (await left.call('manage_items', { operation: 'create', items })).items.map(({ id }) => id);
  await right.get(ids[0]);
  for (let round = 0; round < ROUNDS; round++) {
    const [a, b, c, d] = ids.slice(round * 4);
    // In a ring of four the two new links share no item, so locking their rows would not be enough.
    const long = round % 2 === 1;
    if (long) await Promise.all([left.link(b, c), right.link(d, a)]);
    const replies = await Promise.all([left.link(a, b), long ? right.link(c, d) : right.link(b, a)]);
    expect(replies.map(({ created }) => created).sort()).toEqual([0, 1]);
    expect(JSON.stringify(replies.find(({ created }) => !created))).toContain('would make a cycle');
  }
  // What is ready: three items of each four that have one link, and the head of each open ring of four.
  const { recommendations } = await right.call('get_next_item', { limit: 100 });
  expect(recommendations).toHaveLength((ROUNDS / 2) * 3 + ROUNDS / 2);
}
