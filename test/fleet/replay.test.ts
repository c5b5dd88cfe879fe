import { expect, test } from 'vitest';
import { connect, serve } from '../support/server.ts';

test('a requestId gets its first reply from any process, also after the first has gone', async () => {
  const s = await serve();
  const other = await connect(s.project);
  const actor = { id: 'ann' };
  const claim = { actor, requestId: 'one', claims: [{ selector: {} }] };
  const create = { actor, requestId: 'one', operation: 'create', items: [{ title: 'A' }, { title: 'B' }] };
  expect((await s.call('claim_item', claim)).claimResults).toEqual([
    { outcome: 'no_match', kind: 'permanent', code: 'no_match' },
  ]);

  const [made, again] = await Promise.all([s, other].map((via) => via.call('manage_items', create)));
  expect(again).toEqual(made);
  const claimed = await s.call('claim_item', claim);
  expect(claimed.claimResults[0].outcome).toBe('success');
  const { itemId } = claimed.claimResults[0];
  const start = { actor, requestId: 'one', itemId, trigger: 'start' };
  const started = await s.call('advance_item', start);
  await s.client.close();

  expect(await other.call('claim_item', claim)).toEqual(claimed);
  expect(await other.call('advance_item', start)).toEqual(started);
  expect((await other.get(itemId)).role).toBe('work');
  const [bobs] = (await other.call('claim_item', { ...claim, actor: { id: 'bob' } })).claimResults;
  expect(bobs.outcome).toBe('success');
  expect(bobs.itemId).not.toBe(itemId);
  expect((await other.call('query_items', { operation: 'search' })).total).toBe(2);
});
