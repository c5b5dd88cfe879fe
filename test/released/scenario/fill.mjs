// Leaves items in every state that a store can hold, and history of every kind.
import { setTimeout as sleep } from 'node:timers/promises';
import { CONFIG_FILE } from '../product.mjs';
import { withStarts } from './config.mjs';
import { BUILDER, REVIEWER } from './stage.mjs';

const SCENES = {
  async tree({ call, ids, move, update }) {
    const { root, children } = await call('create_work_tree', {
      root: {
        title: 'Offline pages',
        tags: 'sync,mobile',
        description: 'Größe, 日本語 and 🙂',
        metadata: { size: 3 },
        properties: 'plain text',
      },
      children: [
        { ref: 'done', title: 'Cache the pages', type: 'tested', priority: 'high', complexity: 2, tags: 'backend' },
        { ref: 'blocker', title: 'Sync the pages', type: 'planned', summary: 'Both ways' },
        { ref: 'waiting', title: 'Announce it', priority: 'low' },
      ],
      deps: [
        { from: 'blocker', to: 'waiting', unblockAt: 'review' },
        { from: 'done', to: 'blocker' },
        { from: 'done', to: 'waiting', type: 'RELATES_TO' },
      ],
      notes: [{ itemRef: 'done', key: 'plan', role: 'queue', body: 'Keep each page in a ledger.' }],
      actor: BUILDER,
      requestId: '00000000-0000-4000-8000-000000000001',
    });
    ids.feature = root.id;
    [ids.done, ids.blocker, ids.waiting] = children.map(({ id }) => id);
    await move(ids.done, 'start');
    await move(ids.done, 'complete', { summary: 'Cached', credentialRefs: ['deploy-key'] });
    await update(ids.waiting, { title: 'Announce the pages', tags: 'documentation', metadata: { channel: 'blog' } });
  },
  'missing notes': ({ move, ids }) => move(ids.blocker, 'start'),
  blockers: ({ move, ids }) => move(ids.waiting, 'start'),
  'open children': ({ move, ids }) => move(ids.feature, 'complete'),
  'invalid transition': ({ move, ids }) => move(ids.done, 'resume'),
  summary: async ({ move, create }) => move(await create('unsummed', { type: 'summed' }), 'complete'),
  'failed check': async ({ move, create }) => move(await create('failed', { type: 'failing' }), 'complete'),
  'timed-out check': async ({ move, create }) => move(await create('timedOut', { type: 'slow' }), 'complete'),
  'reused check': async ({ move, create }) => move(await create('reused', { traits: 'checked' }), 'complete'),
  'pending check': async ({ move, create }) => move(await create('unchecked', { type: 'failing' }), 'start'),
  cancel: async ({ move, create }) => move(await create('cancelled'), 'cancel'),
  async 'held by an ancestor'({ move, create }) {
    const parentId = await create('onHold');
    const child = await create('held', { parentId });
    await move(parentId, 'start');
    await move(parentId, 'block', { summary: 'The vendor is late' });
    await move(child, 'start');
  },
  async reviews({ move, create, note }) {
    for (const name of ['inReview', 'reworked']) {
      const id = await create(name, { type: 'planned' });
      await note(id, 'plan', 'Write to the ledger first.');
      await move(id, 'start');
      await note(id, 'outcome', 'Short');
      await move(id, 'start');
      await note(id, 'outcome', 'The ledger is written before the page is, and is read again after a crash.');
      await move(id, 'start');
      if (name === 'inReview') continue;
      await note(id, 'verdict', 'It loses the last page.', REVIEWER);
      await move(id, 'rework');
    }
  },
  async seats({ move, create, note }) {
    const id = await create('seated', { type: 'seated' });
    await move(id, 'start');
    await note(id, 'build', 'Built as planned.');
    await move(id, 'complete');
    await note(id, 'tests', 'Tested by its builder.');
  },
  async notes({ call, create, note }) {
    const itemId = await create('noted', { type: 'noted' });
    await note(itemId, 'draft', 'First thoughts.');
    const notes = [
      { itemId, key: 'draft', body: 'Second thoughts.', append: true },
      { itemId, key: 'aside', role: 'work', body: 'Not needed.' },
    ];
    await call('manage_notes', { operation: 'upsert', notes });
    await call('manage_notes', { operation: 'delete', itemId, key: 'aside' });
    await call('manage_schemas', { operation: 'edit', name: 'noted', renameNotes: [{ from: 'draft', to: 'sketch' }] });
  },
  async dependencies({ call, ids }) {
    const link = { fromItemId: ids.noted, toItemId: ids.failed };
    await call('manage_dependencies', { operation: 'create', dependencies: [link] });
    await call('manage_dependencies', { operation: 'delete', ...link });
    await call('manage_dependencies', { operation: 'create', dependencies: [{ ...link, type: 'IS_BLOCKED_BY' }] });
  },
  async 'approval awaited'({ move, create }) {
    await move(await create('awaitsStart', { type: 'funded' }), 'start');
    await move(await create('awaitsFinish', { type: 'signed' }), 'complete');
  },
  async 'approval given ahead'({ approve, create }) {
    await approve(await create('startAhead', { type: 'funded' }));
    await approve(await create('finishAhead', { requiresVerification: true }));
  },
  async 'approval granted'({ approve, create, move, ids }) {
    await move(await create('started', { type: 'funded' }), 'start');
    await approve(ids.started);
    await move(await create('sealed', { type: 'signed' }), 'complete');
    await approve(ids.sealed);
  },
  async 'approval rejected'({ asPerson, create, move }) {
    for (const [name, type, trigger] of [
      ['startRejected', 'funded', 'start'],
      ['finishRejected', 'signed', 'complete'],
    ]) {
      const id = await create(name, { type });
      await move(id, trigger);
      await asPerson('POST /items/{id}/reject', id, { reason: 'There is no way back' });
      if (trigger === 'complete') await move(id, trigger);
    }
  },
  async 'side doors'({ create, update, override, ids }) {
    for (const name of ['wanted', 'permitted', 'overridden']) {
      await update(await create(name, { type: 'failing', traits: 'checked' }), { type: 'noted' });
    }
    await override(ids.permitted);
    await override(ids.overridden);
    await update(ids.overridden, { type: 'noted' });
    await override(await create('permittedAnything', { type: 'failing' }));
  },
  async flows({ create, move, update, ids }) {
    await create('release', { tags: 'release' });
    await create('covered', { parentId: ids.release });
    await move(await create('answersForFlow', { tags: 'release' }), 'complete');
    await create('emptied', { parentId: ids.release });
    await update(await create('movedOut', { parentId: ids.emptied }), { parentId: ids.release });
  },
  async cascades({ create, move, ids }) {
    await create('project', { type: 'project' });
    await create('finishedParent', { parentId: ids.project });
    await create('gatedParent', { type: 'planned' });
    await move(await create('onlyChild', { parentId: ids.finishedParent }), 'complete');
    await move(ids.onlyChild, 'reopen');
    await move(ids.onlyChild, 'complete');
    await move(await create('gatedChild', { parentId: ids.gatedParent }), 'complete');
  },
  async deletion({ create, items, ids }) {
    await create('deleted', { parentId: ids.release });
    await create('deletedChild', { parentId: ids.deleted });
    await items('delete', ids.deleted);
    await items('delete', await create('restored'));
    await items('restore', ids.restored);
  },
  async claims({ call, create, claim, asPerson, ids }) {
    await claim(await create('takenOver'), 'slow-worker', { ttlSeconds: 1 });
    await claim(await create('claimed'), 'holder', { claimRef: 'first' });
    await claim(await create('freed'), 'former');
    await asPerson('POST /items/{id}/release', ids.freed);
    await claim(ids.restored, 'passer-by');
    await call('claim_item', { releases: [{ itemId: ids.restored }], actor: { id: 'passer-by' } });
    await sleep(1050);
    await claim(ids.takenOver, 'quick-worker');
  },
  async "another's claim"({ move, claim, ids }) {
    await claim(ids.claimed, 'rival');
    await move(ids.claimed, 'start');
  },
  'lost claim': ({ move, ids }) => move(ids.freed, 'start', { actor: { id: 'former' } }),
  lease: async ({ move, create }) => move(await create('leased', { traits: 'deploys' }), 'start'),
  contention: async ({ move, create }) => move(await create('contender', { traits: 'deploys' }), 'start'),
  async 'attested checks'({ product, http, asPerson, secrets, create, move }) {
    const itemId = await create('attested', { type: 'shipped' });
    const finish = { itemId, trigger: 'complete', commit: product.git('rev-parse', 'HEAD') };
    await move(itemId, 'start');
    await asPerson('POST /tools/advance_item', '', finish);
    const { round } = await http.request('GET /items/{id}/attestation', { token: secrets.ci, id: itemId });
    const results = [{ name: 'passes', run: 'echo passed', cwd: '.', status: 'passed', exitCode: 0 }];
    const body = { commit: finish.commit, round, results };
    await http.request('POST /items/{id}/attestation', { token: secrets.ci, id: itemId, body });
    await asPerson('POST /tools/advance_item', '', finish);
  },
  async plans({ call, ids }) {
    const rootId = ids.feature;
    const stash = (slug, body) => call('manage_plan_documents', { operation: 'stash', rootId, slug, body });
    await stash('plan', '# Plan\n\nSync first.');
    await stash('plan', '# Plan\n\nCache first.');
    await stash('adopted', '# Icons\n\nDraw them.');
    const { children } = await call('create_work_tree', {
      root: { id: rootId },
      children: [{ ref: 'icons', title: 'Icons', noteAnchors: [{ noteKey: 'plan', role: 'queue', anchor: 'icons' }] }],
      docRef: { rootId, slug: 'adopted' },
    });
    ids.fromPlan = children[0].id;
  },
  'root config': ({ call, ids }) =>
    call('manage_project_config', {
      operation: 'push',
      rootId: ids.feature,
      configYaml: 'traits: { risky: { checks: [fails] } }',
    }),
  async 'revoked token'({ product, token, ids, secrets }) {
    const { id, secret } = await token('--scope', 'read', '--name', 'old', '--root', ids.feature, '--expires', '3650');
    await product.json(['token', 'revoke', id], { answers: [] });
    secrets.revoked = secret;
  },
  async import({ product, ids }) {
    const issue = { id: 'old-1', title: 'An imported task', status: 'closed', priority: 2, issue_type: 'chore' };
    product.write('.beads/issues.jsonl', `${JSON.stringify(issue)}\n`);
    await product.json(['import', '.beads/issues.jsonl']);
    ids.imported = issue.id;
  },
  async 'hand-back'({ product, create, move }) {
    const origin = { session: 'session-1', agent: 'a1', agentType: 'implementer' };
    await move(await create('handedBack'), 'start', { origin });
    const payload = {
      hook_event_name: 'SubagentStop',
      session_id: origin.session,
      agent_id: origin.agent,
      agent_type: origin.agentType,
      cwd: product.dir,
      last_assistant_message: 'It is started.',
    };
    await product.run(['hook', 'subagent'], { stdin: JSON.stringify(payload) });
  },
  async autopilot({ product, call, create }) {
    const itemId = await create('piloted');
    for (const name of ['pilotedFirst', 'pilotedSecond']) await create(name, { parentId: itemId });
    const step = (operation, rest = {}) => call('autopilot', { operation, itemId, ...rest });
    await step('start', { dryRun: true });
    await step('start');
    await step('complete');
    product.write('test/one.sh', 'test -e one\n');
    await step('complete');
    product.write('one', 'one\n');
    await step('complete');
    await step('commit');
    await step('next');
  },
  async 'dropped gate'({ product, call, create }) {
    product.write(CONFIG_FILE, product.read(CONFIG_FILE).replace('minLength: 20, ', 'minLength: 15, '));
    await call('query_items', { operation: 'history', limit: 1 });
    await product.json(['log', '--limit', '1']);
    await create('spare');
  },
  /** It ends with one start of three left. */
  async budget({ product, asPerson, create, move, ids }) {
    product.write(CONFIG_FILE, withStarts(product.read(CONFIG_FILE), 3));
    await move(await create('overBudget'), 'start');
    await asPerson('POST /refill');
    await move(ids.overBudget, 'start');
    await move(ids.overBudget, 'requeue');
    await move(ids.overBudget, 'start');
  },
};

export async function play(stage, scenes) {
  for (const [name, scene] of Object.entries(scenes)) {
    stage.scene(name);
    await scene(stage).catch((cause) => {
      throw new Error(`The scene "${name}" can't be played: ${cause.message}`, { cause });
    });
  }
}

export const fill = (stage) => play(stage, SCENES);
