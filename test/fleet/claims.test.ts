import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { taskorch, taskorchInTerminal } from '../support/cli.ts';
import { connect, serve } from '../support/server.ts';

const as = (id) => ({ actor: { id } });
const claim = async (s, id, entry) => (await s.call('claim_item', { ...as(id), claims: [entry] })).claimResults[0];
const release = async (s, id, itemId) =>
  (await s.call('claim_item', { ...as(id), releases: [{ itemId }] })).releaseResults[0].outcome;
const holder = async (s, itemId) => (await s.call('get_context', { itemId })).claimDetail?.claimedBy;

test('an actor holds one claim, keeps it by heartbeat, and others are kept off', async () => {
  const s = await serve();
  const [a, b] = [await s.create(), await s.create()];
  const first = await claim(s, 'ann', { itemId: a, ttlSeconds: 60 });
  expect((await claim(s, 'ann', { itemId: a })).claimExpiresAt > first.claimExpiresAt).toBe(true);
  expect((await s.history(a)).filter(({ kind }) => kind === 'claimed')).toHaveLength(1);
  await claim(s, 'bob', { itemId: b });
  expect(await claim(s, 'bob', { itemId: a })).toEqual({
    itemId: a,
    outcome: 'already_claimed',
    kind: 'transient',
    contendedItemId: expect.any(String),
    retryAfterMs: expect.any(Number),
  });
  expect(await holder(s, b)).toBe('bob');
  for (const who of [as('bob'), {}]) expect((await s.advance(a, 'start', who)).errorCode).toBe('not_claim_holder');
  expect(await release(s, 'ann', b)).toBe('not_claimed_by_you');
  expect(await release(s, 'bob', b)).toBe('success');
  await claim(s, 'ann', { itemId: b });
  expect(await holder(s, a)).toBeUndefined();
  expect((await s.advance(b, 'complete', as('ann'))).applied).toBe(true);
  expect(await holder(s, b)).toBeUndefined();
  expect((await claim(s, 'ann', { itemId: b })).outcome).toBe('terminal_item');
  expect((await claim(s, 'ann', { itemId: 'nothing' })).outcome).toBe('not_found');
  expect((await s.error('claim_item', { claims: [{ itemId: a }] })).message).toContain('Add actor');
  for (const claims of [
    [],
    [{}],
    [{ itemId: a, selector: {} }],
    [{ itemId: a }, { itemId: b }],
    [{ itemId: a, ttlSeconds: 0 }],
  ])
    expect((await s.error('claim_item', { ...as('ann'), claims })).code).toBe('VALIDATION_ERROR');
  const { tools } = await s.client.listTools();
  expect(JSON.stringify(tools.find(({ name }) => name === 'claim_item')).length).toBeLessThan(900);
});

test("a selector passes over blocked work and work under another's claim; a race has one winner", async () => {
  const s = await serve();
  const parentId = await s.create();
  const child = await s.create({ parentId, priority: 'high' });
  await s.link(child, await s.create());
  await claim(s, 'ann', { itemId: parentId });
  expect(await claim(s, 'bob', { selector: {} })).toEqual({ outcome: 'no_match', kind: 'permanent', code: 'no_match' });
  expect(await claim(s, 'ann', { selector: { priority: 'high' } })).toMatchObject({ itemId: child, title: 'An item' });
  const other = await connect(s.project);
  for (let round = 0; round < 6; round++) {
    const itemId = await s.create();
    const entry = round % 2 ? { itemId } : { selector: {} };
    const results = await Promise.all([s, other, s, other].map((via, at) => claim(via, `racer-${round}-${at}`, entry)));
    expect(results.filter(({ outcome }) => outcome === 'success')).toMatchObject([{ itemId }]);
  }
});

test('a holder whose claim was taken over or freed is refused until it claims again', async () => {
  const s = await serve();
  const [a, b, c] = [await s.create(), await s.create(), await s.create()];
  await s.advance(c, 'start');
  for (const [id, itemId] of Object.entries({ ann: a, cat: b, dan: c })) await claim(s, id, { itemId, ttlSeconds: 1 });
  await sleep(1050);
  expect((await s.advance(b, 'start', as('cat'))).applied).toBe(true);
  await s.advance(c, 'requeue', as('bob'));
  expect((await s.advance(c, 'complete', as('dan'))).errorCode).toBe('not_claim_holder');
  expect((await claim(s, 'bob', { selector: {} })).itemId).toBe(a);
  expect((await s.advance(a, 'start', as('ann'))).errorCode).toBe('not_claim_holder');
  await release(s, 'bob', a);
  expect((await s.advance(a, 'complete', as('ann'))).errorCode).toBe('not_claim_holder');
  await claim(s, 'ann', { itemId: a });
  expect((await s.advance(a, 'start', as('ann'))).applied).toBe(true);

  expect((await taskorch(s.project, ['release', a])).code).toBe(1);
  expect((await taskorchInTerminal(s.project, ['release'])).stdout).toContain('claimed by ann');
  expect((await taskorchInTerminal(s.project, ['release', a])).stdout).toContain('the claim of ann');
  expect((await s.advance(a, 'complete', as('ann'))).errorCode).toBe('not_claim_holder');
  expect((await s.advance(a, 'complete', as('bob'))).applied).toBe(true);
  expect((await s.advance(a, 'reopen', as('ann'))).applied).toBe(true);
});
