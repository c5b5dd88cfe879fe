// What a released store means: each step goes on from something that scenario/fill.mjs left in it.
import { expect } from 'vitest';
import { CONFIG_FILE } from './product.mjs';
import { withStarts } from './scenario/config.mjs';
import { BUILDER, REVIEWER } from './scenario/stage.mjs';

const MOVED = { applied: true };
const refusedFor = (words) => ({ failures: [{ error: expect.stringMatching(words) }] });
const LOSES_A_GATE = refusedFor(/would lose a gate/);

async function asPerson({ product }, ...args) {
  const { code, stdout, stderr } = await product.run(args, { answers: ['y'] });
  expect(code, stdout + stderr).toBe(0);
}

const get = ({ call }, itemId) => call('query_items', { operation: 'get', itemId });

async function budget(store) {
  const { move, ids, product, config } = store;
  expect(await move(ids.spare, 'start')).toMatchObject(MOVED);
  expect(await move(ids.restored, 'start')).toMatchObject({ errorCode: 'budget_exhausted' });
  await asPerson(store, 'refill');
  expect(await move(ids.restored, 'start')).toMatchObject(MOVED);
  product.write(CONFIG_FILE, withStarts(config, 1000));
}

async function approvals(store) {
  const { move, update, note, ids } = store;
  await asPerson(store, 'approve', ids.awaitsStart);
  expect(await get(store, ids.awaitsStart)).toMatchObject({ role: 'work' });
  await asPerson(store, 'approve', ids.awaitsFinish);
  expect(await get(store, ids.awaitsFinish)).toMatchObject({ role: 'terminal' });

  expect(await move(ids.startAhead, 'start')).toMatchObject(MOVED);
  expect(await move(ids.finishAhead, 'complete')).toMatchObject(MOVED);
  expect(await move(ids.started, 'requeue')).toMatchObject(MOVED);
  expect(await move(ids.started, 'start')).toMatchObject(MOVED);

  const rejection = 'There is no way back';
  expect(await move(ids.startRejected, 'start')).toMatchObject({ awaitingApproval: 'start', rejection });
  expect(await move(ids.finishRejected, 'complete')).toMatchObject({ awaitingApproval: 'finish', rejection });

  expect(await update(ids.sealed, { title: 'Changed' })).toMatchObject(refusedFor(/read-only/));
  expect(await note(ids.sealed, 'late', 'Added afterwards.')).toHaveProperty('failures');
  expect(await move(ids.sealed, 'reopen')).toMatchObject(MOVED);
  expect(await move(ids.sealed, 'complete')).toMatchObject({ awaitingApproval: 'finish' });
}

async function overrides(store) {
  const { update, ids } = store;
  const [shedType, shedTrait] = [{ type: 'noted' }, { traits: '' }];
  expect(await update(ids.permitted, shedTrait)).toMatchObject(LOSES_A_GATE);
  expect(await update(ids.permitted, shedType)).not.toHaveProperty('failures');
  expect(await update(ids.permitted, shedTrait)).toMatchObject(LOSES_A_GATE);
  expect(await update(ids.permittedAnything, shedType)).not.toHaveProperty('failures');
  expect(await update(ids.overridden, shedTrait)).toMatchObject(LOSES_A_GATE);

  await asPerson(store, 'override', ids.wanted, '--reason', 'Typed by mistake');
  expect(await update(ids.wanted, shedTrait)).toMatchObject(LOSES_A_GATE);
  expect(await update(ids.wanted, shedType)).not.toHaveProperty('failures');
}

async function keptGates({ move, update, items, ids }) {
  const failsForFlow = { failedChecks: [{ name: 'fails' }] };
  expect(await update(ids.blocker, { type: 'noted' }), 'once refused').toMatchObject(LOSES_A_GATE);
  expect(await move(ids.emptied, 'complete'), 'once a parent').toMatchObject(failsForFlow);
  expect(await update(ids.answersForFlow, { parentId: ids.release })).not.toHaveProperty('failures');
  expect(await move(ids.answersForFlow, 'complete'), 'refused at its flow').toMatchObject(failsForFlow);
  expect(await move(ids.covered, 'complete')).toMatchObject(MOVED);
  expect(await update(ids.done, { traits: 'checked' }), 'a gate that it passed').not.toHaveProperty('failures');
  expect(await update(ids.done, { traits: 'checked,risky' })).toMatchObject(refusedFor(/has not passed/));

  expect(await items('restore', ids.deleted)).not.toHaveProperty('failures');
  expect(await move(ids.deletedChild, 'start'), 'deleted with its parent').toMatchObject(MOVED);
}

async function reviews({ move, note, ids }) {
  const lacksVerdict = { missingNotes: [{ key: 'verdict' }] };
  await note(ids.inReview, 'verdict', 'My own work is fine.', BUILDER);
  expect(await move(ids.inReview, 'complete'), 'its builder is known').toMatchObject(lacksVerdict);
  await note(ids.inReview, 'verdict', 'It is fine.', REVIEWER);
  const unbound = expect.stringContaining('nothing is bound');
  expect(await move(ids.inReview, 'complete'), 'it has no base').toMatchObject({ ...MOVED, unbound });
  expect(await move(ids.reworked, 'start')).toMatchObject({ newRole: 'review' });
  expect(await move(ids.reworked, 'complete'), 'a verdict of an earlier round').toMatchObject(lacksVerdict);
}

async function holds({ move, ids }) {
  expect(await move(ids.waiting, 'start')).toMatchObject({ blockers: [{ fromItemId: ids.blocker }] });
  expect(await move(ids.held, 'start')).toMatchObject({ heldBy: [{ itemId: ids.onHold }] });
  expect(await move(ids.onHold, 'resume')).toMatchObject({ newRole: 'work' });
  expect(await move(ids.held, 'complete')).toMatchObject({ cascadeEvents: [{ targetId: ids.onHold, applied: true }] });
}

async function claims({ move, ids }) {
  const refused = { errorCode: 'not_claim_holder' };
  expect(await move(ids.claimed, 'start')).toMatchObject(refused);
  expect(await move(ids.claimed, 'start', { actor: { id: 'holder' } })).toMatchObject(MOVED);
  expect(await move(ids.freed, 'start', { actor: { id: 'former' } })).toMatchObject(refused);
  expect(await move(ids.freed, 'start')).toMatchObject(MOVED);
}

async function leases({ move, ids }) {
  expect(await move(ids.contender, 'start')).toMatchObject({ contendedResources: ['staging'] });
  expect(await move(ids.leased, 'complete')).toMatchObject(MOVED);
  expect(await move(ids.contender, 'start')).toMatchObject(MOVED);
}

async function tokens({ product, secrets, ids }) {
  const { request } = await product.serve('--attested');
  expect(await request('GET /items', { token: secrets.revoked })).toHaveProperty('error');
  const [token, id] = [secrets.person, ids.attested];
  const { digest } = await request('GET /items/{id}/approval', { token, id });
  const approved = await request('POST /items/{id}/approve', { token, id, body: { digest } });
  expect(approved, 'on the commit that CI attested').toMatchObject({ applied: true, newRole: 'terminal' });
}

export async function expectWorkGoesOn(store) {
  for (const step of [budget, approvals, overrides, keptGates, reviews, holds, claims]) await step(store);
  // An export holds no leases and no tokens.
  if (store.form !== 'export') for (const step of [leases, tokens]) await step(store);
}
