// The calls that filling and reading a store leave out. They run after those, and nothing keeps what they write.
import path from 'node:path';
import { CONFIG_FILE } from '../product.mjs';
import { withStarts } from './config.mjs';
import { play } from './fill.mjs';
import { verbs } from './stage.mjs';

const READ_ROUTES = [
  '/health',
  '/items',
  '/items/{id}',
  '/tree',
  '/items/{id}/tree',
  '/items/{id}/notes',
  '/items/{id}/dependencies',
  '/items/{id}/transitions',
  '/items/{id}/history',
  '/transitions',
  '/history',
  '/search?query=pages',
  '/search/notes?query=ledger',
  '/config',
  '/config?type=planned',
];

const SCENES = {
  async 'other reads'({ call, ids }) {
    const { notes } = await call('query_notes', { operation: 'list', itemId: ids.inReview });
    await call('query_notes', { operation: 'get', noteId: notes[0].id });
    await call('query_items', { operation: 'templates' });
    await call('query_items', { operation: 'search', limit: 2, includeAncestors: true });
    for (const args of [{}, { type: 'planned' }, { type: 'seated' }, { itemId: ids.leased }]) {
      await call('query_items', { operation: 'schema', ...args });
    }
    await call('get_context', { since: '2020-01-01T00:00:00Z', limit: 100 });
    await call('review_work', { operation: 'plan', itemId: ids.feature });
    await call('review_work', { operation: 'execution', itemId: ids.overridden });
    await call('review_work', { operation: 'content', itemId: ids.inReview });
    await call('review_work', { operation: 'trends' });
  },
  async 'all history'({ call }) {
    for (let offset = 0; offset !== undefined; ) {
      ({ nextOffset: offset } = await call('query_items', { operation: 'history', limit: 100, offset }));
    }
  },
  brief: ({ call, ids }) => call('get_context', { itemId: ids.blocker, brief: true }),
  async routes({ asPerson, ids }) {
    for (const route of READ_ROUTES) await asPerson(`GET ${route}`, ids.done);
    const { digest } = await asPerson('GET /trust');
    await asPerson('POST /trust', '', { digest });
    await asPerson('POST /trust/revoke');
  },
  async 'wrong requests'({ http, asPerson, secrets }) {
    await http.request('GET /items');
    await http.request('GET /trust', { token: secrets.ci });
    await asPerson('GET /items/{id}', 'ffffffff');
    await asPerson('GET /items?limit=many');
    await asPerson('POST /trust', '', { digest: 'stale' });
  },
  async commands({ product, http, secrets, ids }) {
    const commands = [
      ['next'],
      ['search', 'page'],
      ['schemas'],
      ['doctor'],
      ['trust', '--list'],
      ['backup', path.join(product.dir, '../backup.db')],
      ['call', 'get_next_item'],
    ];
    await Promise.all(commands.map((command) => product.json(command)));
    await product.json(['attest', ids.unchecked, '--server', http.url], { env: { TASKORCH_TOKEN: secrets.ci } });
  },
  'one schema': ({ product }) => product.json(['schemas', 'view', 'planned']),
  async 'wrong calls'({ call, ids }) {
    await call('query_items', { operation: 'get', itemId: 'ffffffff' });
    await call('get_next_item', { colour: 'red' });
    await call('manage_items', { operation: 'create', items: [{ title: 'Done at birth', role: 'terminal' }, {}] });
    await call('manage_items', { operation: 'delete', itemIds: [ids.feature] });
    await call('manage_notes', { operation: 'upsert', notes: [{ itemId: 'ffffffff', key: 'plan', body: 'Lost' }] });
    const dependencies = [{ fromItemId: ids.waiting, toItemId: ids.blocker }];
    await call('manage_dependencies', { operation: 'create', dependencies });
    await call('advance_item', { transitions: [{ itemId: 'ffffffff', trigger: 'start' }] });
  },
  async 'claim outcomes'({ call, claim, ids }) {
    const actor = { id: 'chooser' };
    for (const id of [ids.done, 'ffffffff']) await claim(id, actor.id);
    for (const tags of ['no-such-tag', 'documentation,release']) {
      await call('claim_item', { claims: [{ selector: { tags } }], actor });
    }
    await call('claim_item', { releases: [{ itemId: ids.claimed }], actor });
  },
  async 'run checks'({ product, call, ids }) {
    product.write(CONFIG_FILE, withStarts(product.read(CONFIG_FILE), 1000));
    await call('run_checks', { itemId: ids.unchecked, names: 'passes,fails' });
  },
  async 'untrusted check'({ product, ids }) {
    const { move, call } = verbs((await product.mcp({ TASKORCH_TRUST: '' })).call);
    await move(ids.unchecked, 'complete');
    await call('run_checks', { itemId: ids.unchecked });
  },
  async 'whole trees'({ call, ids }) {
    const { root } = await call('create_work_tree', { template: 'feature', variables: { name: 'Sharing' } });
    await call('complete_tree', { rootId: root.id, trigger: 'cancel' });
    await call('complete_tree', { rootId: ids.feature });
    await call('complete_tree', { itemIds: [ids.spare, ids.failed, ids.awaitsFinish] });
  },
  async 'long text'({ call, create }) {
    const itemId = await create('long', { description: 'word '.repeat(10_000) });
    await call('query_items', { operation: 'get', itemId });
  },
  abort: ({ call, ids }) => call('autopilot', { operation: 'abort', itemId: ids.piloted }),
  async schemas({ call }) {
    const schemas = (operation, args = {}) => call('manage_schemas', { operation, ...args });
    await schemas('view');
    await schemas('view', { name: 'planned' });
    await schemas('validate');
    for (const dryRun of [true, false]) await schemas('create', { name: 'extra', definition: { notes: [] }, dryRun });
    await schemas('edit', { name: 'tested', addNotes: [{ key: 'proof', role: 'work', required: true }] });
    await schemas('delete', { name: 'extra' });
    await schemas('delete', { name: 'failing' });
  },
  async 'proof demanded'({ product, move, claim, ids }) {
    const before = product.read(CONFIG_FILE);
    product.write(CONFIG_FILE, `${before}actor_authentication: { degraded_mode_policy: reject }\n`);
    await claim(ids.restored, 'unproven');
    await move(ids.claimed, 'start', { actor: { id: 'holder' } });
    product.write(CONFIG_FILE, before);
  },
  async 'config error'({ product, call, move, ids }) {
    product.write(CONFIG_FILE, `${product.read(CONFIG_FILE)}cascde: auto\n`);
    await move(ids.restored, 'start');
    await call('get_context', { itemId: ids.restored });
    await call('get_context');
    await call('get_next_status', { itemId: ids.restored });
    await call('manage_schemas', { operation: 'validate' });
    await Promise.all([product.json(['schemas', 'validate']), product.json(['doctor'])]);
  },
};

export const tour = (stage) => play(stage, SCENES);
