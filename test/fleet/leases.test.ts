import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { taskorchInTerminal } from '../support/cli.ts';
import { yes } from '../support/gated-project.ts';
import { serve } from '../support/server.ts';

const CONFIG = `
work_item_schemas:
  reviewed: { notes: [{ key: verdict, role: review }] }
traits:
  db: { resources: [staging] }
  pool: { resources: [runner] }
  brief: { resources: [{ key: lock, ttlSeconds: 1 }] }
  advised: { resources: [{ key: staging, mode: advisory }] }
resources:
  runner: { maxHolders: 2 }
`;
const BUSY = { applied: false, errorCode: 'resource_unavailable', contendedResources: ['staging'] };

async function project(options = {}) {
  const s = await serve(CONFIG, options);
  const moves = async (id, ...triggers) => {
    for (const trigger of triggers) expect(await s.advance(id, trigger)).toMatchObject({ applied: true });
  };
  const made = async (fields, ...triggers) => {
    const id = await s.create(fields);
    await moves(id, ...triggers);
    return id;
  };
  const items = (operation, id) => s.call('manage_items', { operation, itemIds: [id] });
  return { ...s, moves, made, items };
}

test('leases are taken all at once, up to maxHolders, until they expire or are freed', async () => {
  const s = await project();
  await s.made({ traits: 'brief' }, 'start');
  const expired = sleep(1050);
  const holder = await s.made({ traits: 'db' }, 'start');
  const itemId = await s.create({ traits: 'pool,db' });
  for (const trigger of ['start', 'complete'])
    expect(await s.advance(itemId, trigger)).toMatchObject({ ...BUSY, retryAfterMs: expect.any(Number) });
  expect(await s.call('get_next_status', { itemId })).toMatchObject({
    recommendation: 'Blocked',
    contendedResources: ['staging'],
  });
  expect(await s.call('get_context', { itemId })).toMatchObject({
    gateStatus: { canAdvance: false },
    resourceLeases: [
      { key: 'runner', holders: 0 },
      { key: 'staging', holders: 1, held: false },
    ],
  });
  await s.made({ traits: 'advised' }, 'start');
  await s.made({ traits: 'pool' }, 'start');
  const second = await s.made({ traits: 'pool' }, 'start');
  expect((await s.advance(itemId, 'start')).contendedResources).toEqual(['runner', 'staging']);
  for (const id of [itemId, holder]) expect((await s.update(id, { traits: '' })).failures).toHaveLength(1);
  await s.items('delete', second);
  expect((await taskorchInTerminal(s.project, ['release', '--resource', 'staging'])).stdout).toContain(holder);
  await s.moves(itemId, 'start');
  expect(JSON.stringify((await s.items('restore', second)).failures)).toContain('runner');
  await expired;
  await s.made({ traits: 'brief' }, 'start');
});

test('every way into work needs the leases, and every way out frees them', async () => {
  const s = await project({ elicit: yes });
  const db = { traits: 'db' };
  const paused = await s.made(db, 'start', 'block');
  const reviewed = await s.made({ ...db, type: 'reviewed' }, 'start', 'start');
  const queued = await s.made(db, 'start', 'requeue');
  await s.made(db, 'start', 'cancel');
  const closed = await s.create(db);
  const done = await s.made({ parentId: closed }, 'start', 'complete');
  const holder = await s.made(db, 'start');

  expect(await s.advance(paused, 'resume')).toMatchObject(BUSY);
  expect((await s.call('get_next_status', { itemId: paused })).contendedResources).toEqual(['staging']);
  expect(await s.advance(reviewed, 'rework')).toMatchObject(BUSY);
  expect(await s.advance(done, 'reopen')).toMatchObject(BUSY);
  expect((await s.get(done)).role).toBe('terminal');
  expect(JSON.stringify((await s.update(queued, { role: 'work' })).failures)).toContain('hold staging');
  const plain = await s.made({}, 'start');
  expect(JSON.stringify((await s.update(plain, db)).failures)).toContain('hold staging');
  expect((await s.advance(await s.create({ parentId: queued }), 'start')).cascadeEvents).toMatchObject([
    { applied: false, waitingOn: { resources: ['staging'] } },
  ]);

  expect((await s.update(holder, { traits: '' })).failures).toBeUndefined();
  await s.moves(done, 'reopen');
  expect(await s.advance(paused, 'resume')).toMatchObject(BUSY);
  writeFileSync(path.join(s.project.dir, '.taskorchestrator/config.yaml'), 'traits: [');
  expect((await s.advance(paused, 'resume')).errorCode).toBe('config_error');
});

test('credentialRefs are recorded, and a wrong one is neither stored nor repeated', async () => {
  const s = await project();
  const [plain, leasing] = [await s.create(), await s.create({ traits: 'db' })];
  for (const [id, ref] of [
    [plain, 'Pa55=Word'],
    [leasing, 'unlisted'],
  ]) {
    const refusal = await s.advance(id, 'start', { credentialRefs: [ref] });
    expect(refusal.error).toContain('credentialRefs[0]');
    expect(JSON.stringify([refusal, await s.history(id)])).not.toContain(ref);
  }
  await s.advance(plain, 'start', { credentialRefs: 'vault/deploy' });
  await s.advance(leasing, 'start', { credentialRefs: ['runner'] });
  expect(JSON.stringify(await s.history(plain))).toContain('"consumedCredentials":["vault/deploy"]');
  expect(JSON.stringify(await s.history(leasing))).toContain('"consumedCredentials":["staging","runner"]');
});

test("a subtree that moves under a root takes that root's leases for all its items in work", async () => {
  const s = await project({ elicit: yes });
  const rootId = await s.create({ type: 'project' });
  const configYaml = 'traits: { advised: { resources: [oven] } }';
  await s.call('manage_project_config', { operation: 'push', rootId, configYaml });
  const [first, second] = [await s.create(), await s.create()];
  for (const parentId of [first, second]) await s.made({ parentId, traits: 'advised' }, 'start');
  expect((await s.update(first, { parentId: rootId })).failures).toBeUndefined();
  expect(JSON.stringify((await s.update(second, { parentId: rootId })).failures)).toContain('hold oven');
  expect((await s.update(first, { parentId: null })).failures).toBeUndefined();
  expect((await s.update(second, { parentId: rootId })).failures).toBeUndefined();
});
