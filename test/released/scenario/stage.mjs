import { CONFIG_FILE } from '../product.mjs';
import { CONFIG } from './config.mjs';

export const BUILDER = { id: 'builder', kind: 'subagent', parent: 'lead' };
export const REVIEWER = { id: 'reviewer', kind: 'subagent' };

/** Short forms of the calls that an agent makes most. */
export function verbs(call) {
  return {
    call,
    move: async (itemId, trigger, rest = {}) =>
      (await call('advance_item', { itemId, trigger, actor: BUILDER, ...rest })).results[0],
    note: (itemId, key, body, actor = BUILDER) =>
      call('manage_notes', { operation: 'upsert', notes: [{ itemId, key, body }], actor }),
    update: (itemId, fields) => call('manage_items', { operation: 'update', items: [{ itemId, ...fields }] }),
    items: (operation, id) => call('manage_items', { operation, itemIds: [id], recursive: true }),
    claim: (itemId, id, rest = {}) => call('claim_item', { claims: [{ itemId, ...rest }], actor: { id } }),
  };
}

/** An agent on MCP, and a person and CI on HTTP. `ids` gathers every item under the name that it was made with. */
export async function openStage(product, scene = (_name) => {}) {
  product.write(CONFIG_FILE, CONFIG);
  scene('tokens');
  const token = (...flags) => product.json(['token', 'create', ...flags], { answers: [] });
  const person = await token('--scope', 'person', '--name', 'maintainer');
  const [{ client, call }, http, ci] = await Promise.all([
    product.mcp(),
    product.serve('--attested'),
    token('--scope', 'attest', '--name', 'ci'),
  ]);
  const ids = {};
  const asPerson = (route, id = '', body = undefined) => http.request(route, { token: person.secret, id, body });
  return {
    ...verbs(call),
    product,
    client,
    http,
    scene,
    ids,
    token,
    secrets: { person: person.secret, ci: ci.secret },
    asPerson,
    async create(name, fields = {}) {
      const reply = await call('manage_items', { operation: 'create', items: [{ title: name, ...fields }] });
      if (!reply.items?.[0]) throw new Error(`${name} was not created: ${JSON.stringify(reply)}`);
      ids[name] = reply.items[0].id;
      return ids[name];
    },
    async approve(id) {
      const { digest } = await asPerson('GET /items/{id}/approval', id);
      await asPerson('POST /items/{id}/approve', id, { digest });
    },
    async override(id) {
      const { change } = await asPerson('GET /items/{id}/override', id);
      await asPerson('POST /items/{id}/override', id, { change, reason: 'Typed by mistake' });
    },
  };
}
