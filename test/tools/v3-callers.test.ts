import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { OTHER_VERSIONS } from '../../plugin/tools/frame/other-versions.ts';
import { taskorch } from '../support/cli.ts';
import { serveHttp } from '../support/http.ts';
import { serve } from '../support/server.ts';

const CONFIG = `
note_limits: { mode: reject }
work_item_schemas:
  planned:
    notes:
      - { key: plan, role: queue, required: true, maxLength: 40 }
      - { key: log, role: work, required: true, guidance: Say what changed., skill: logging }
  reviewed:
    notes: [{ key: verdict, role: review, required: true }]
  kept: { lifecycle: manual, notes: [] }
traits:
  staged: { resources: [{ key: staging, mode: exclusive }] }
`;

const TIME = expect.stringMatching(/^\d{4}-\d\d-\d\dT.*Z$/);
const [ada, bob] = ['ada', 'bob'].map((id) => ({ actor: { id, kind: 'subagent' } }));
const idsOf = (items) => items.map(({ id }) => id);
const sha256 = (text) => createHash('sha256').update(text).digest('hex');

test('moves, claims and leases answer with the fields that v3 callers read', async () => {
  const { call, create, advance, note } = await serve(CONFIG);
  const planned = await create({ title: 'Planned', type: 'planned' });
  expect(await advance(planned, 'start')).toMatchObject({
    trigger: 'start',
    previousRole: 'queue',
    targetRole: 'work',
  });
  const child = await advance(await create({ parentId: planned }), 'start');
  expect(child.cascadeEvents[0]).toMatchObject({ gateBlocked: true, missingNotes: [{ key: 'plan' }] });
  await note(planned, 'plan', 'Parse the file, then validate each row.');
  expect(await advance(planned, 'start', { summary: 'Go', ...ada })).toMatchObject({ summary: 'Go', ...ada });

  const [holder, waiter] = [await create({ traits: 'staged' }), await create({ traits: 'staged' })];
  await advance(holder, 'start', ada);
  expect(await advance(waiter, 'start')).toMatchObject({ errorKind: 'transient', errorCode: 'resource_unavailable' });
  for (const itemId of [holder, waiter]) {
    expect((await call('get_context', { itemId })).resourceLeases).toMatchObject([
      { key: 'staging', held: itemId === holder, holderItemId: holder, acquiredByActorId: 'ada', expiresAt: TIME },
    ]);
  }

  const itemId = await create({ tags: 'mine' });
  const claim = (entry, who) => call('claim_item', { claims: [entry], ...who });
  const first = await claim({ selector: { tags: 'mine' }, agentId: 'someone' }, ada);
  expect(first).toMatchObject({
    claimResults: [{ itemId, selectorResolved: true, claimedBy: 'ada', claimedAt: TIME }],
    releaseResults: [],
  });
  const { claimedAt, originalClaimedAt } = first.claimResults[0];
  expect(originalClaimedAt).toBeUndefined();
  expect((await claim({ itemId }, ada)).claimResults[0].originalClaimedAt).toBe(claimedAt);
  expect((await call('get_context', { itemId })).claimDetail.originalClaimedAt).toBe(claimedAt);
  expect((await claim({ itemId }, bob)).claimResults).toMatchObject([{ kind: 'transient', contendedItemId: itemId }]);
  expect((await claim({ selector: { tags: 'mine' } }, bob)).claimResults).toEqual([
    { outcome: 'no_match', kind: 'permanent', code: 'no_match' },
  ]);
  expect(await advance(itemId, 'start', bob)).toMatchObject({ errorKind: 'permanent', contendedItemId: itemId });
  expect(await call('query_items', { operation: 'search', claimStatus: 'claimed', limit: 7 })).toMatchObject({
    items: [{ id: itemId, isClaimed: true }],
    limit: 7,
    offset: 0,
  });

  expect(await call('get_context')).toMatchObject({
    claimSummary: { active: 1, expired: 0 },
    stalledItems: [{ id: planned, guidanceKey: 'log', skillPointer: 'logging' }],
  });
  const resumed = await call('get_context', { since: '2020-01-01T00:00:00Z' });
  expect(resumed.since).toMatch(/^2020-01-01T00:00:00/);
  expect(resumed.recentTransitions).toContainEqual(expect.objectContaining({ title: 'Planned', actorId: 'ada' }));
  expect((await call('claim_item', { releases: [{ itemId }], ...ada })).claimResults).toEqual([]);

  const position = async (id) => (await call('get_next_status', { itemId: id })).progressionPosition;
  expect([await position(itemId), await position(holder)]).toEqual(['1/3', '2/3']);
  expect(await position(await create({ type: 'reviewed' }))).toBe('1/4');
  expect((await call('complete_tree', { itemIds: [itemId] })).results).toMatchObject([{ trigger: 'complete' }]);
});

test('a cascade says that a resource holds it, and a lease names no holder out of reach', async () => {
  const { create, advance, project } = await serve(CONFIG);
  await advance(await create({ traits: 'staged' }), 'start', ada);
  const root = await create({ traits: 'staged' });
  const { cascadeEvents } = await advance(await create({ parentId: root }), 'start');
  expect(cascadeEvents).toMatchObject([{ applied: false, resourceBlocked: true, contendedResources: ['staging'] }]);
  const server = await serveHttp(project);
  const token = await server.token('agent', { roots: [root] });
  expect((await server.post('get_context', { itemId: root }, token)).body.resourceLeases).toEqual([
    { key: 'staging', mode: 'exclusive', holders: 1, held: false, expiresAt: TIME },
  ]);
});

test('only an actor that the caller named is repeated', async () => {
  const { create, advance, note } = await serve();
  const origin = { session: 's1', agent: 'a1' };
  const id = await create();
  expect(await advance(id, 'start', { origin })).not.toHaveProperty('actor');
  expect((await note(id, 'log', 'Begun.', { origin })).notes[0]).not.toHaveProperty('actor');
  expect((await note(id, 'log', 'Going on.', { origin, ...ada })).notes[0].actor).toEqual(ada.actor);
});

test('overviews count, order and page as v3 callers expect', async () => {
  const { call, create } = await serve(CONFIG);
  const overview = (args) => call('query_items', { operation: 'overview', ...args });
  const root = await create({ traits: 'staged' });
  const feature = await create({ parentId: root });
  const task = await create({ parentId: feature });
  await create({ parentId: task });
  await call('manage_items', { operation: 'delete', itemIds: [await create({ parentId: task })] });
  const [later, other] = [await create({ parentId: root }), await create()];
  await call('claim_item', { claims: [{ itemId: later }], ...ada });

  expect(await overview({ limit: 1 })).toMatchObject({
    items: [
      {
        id: root,
        traits: ['staged'],
        childCounts: { queue: 2 },
        claimSummary: { active: 1, expired: 0, unclaimed: 1 },
      },
    ],
    truncated: true,
    offset: 0,
  });
  expect(await overview({ offset: 1 })).toMatchObject({ items: [{ id: other }], truncated: false, offset: 1 });
  expect((await overview({ anchorId: root })).items.map(({ childCounts }) => childCounts.queue)).toEqual([2, 0]);
  expect((await overview({ itemId: root })).children.map(({ childCounts }) => childCounts.queue)).toEqual([1, 0]);
  expect(idsOf((await overview({ sortOrder: 'desc' })).items)).toEqual([other, root]);
  expect(idsOf((await overview({ anchorId: root, sortOrder: 'desc' })).items)).toEqual([later, feature]);
});

test('writes and searches take the arguments of v3, and give its fields', async () => {
  const { call, update, note, link, create, get } = await serve(CONFIG);
  const made = await call('manage_items', {
    operation: 'create',
    items: [{ title: 'Billing export', type: 'planned', requiresVerification: true }],
  });
  expect(made).toMatchObject({
    availableTraits: ['staged'],
    items: [{ priority: 'medium', requiresVerification: true }],
  });
  const itemId = made.items[0].id;
  expect((await update(itemId, { complexity: 2 })).items).toMatchObject([
    { modifiedAt: TIME, requiresVerification: true },
  ]);
  await call('create_work_tree', { root: { id: itemId, title: 'Unused' }, children: [{ title: 'Part' }] });
  expect((await get(itemId)).title).toBe('Billing export');

  expect((await note(itemId, 'plan', 'x'.repeat(41))).failures).toMatchObject([
    { code: 'NOTE_BODY_TOO_LONG', key: 'plan', maxLength: 40, actualLength: 41 },
  ]);
  await note(itemId, 'aside', 'Billing runs nightly.');
  expect((await call('query_notes', { operation: 'list', itemId })).notes).toMatchObject([
    { createdAt: TIME, modifiedAt: TIME },
  ]);
  for (const [tool, tier] of [
    ['query_items', 'title'],
    ['query_notes', expect.stringMatching(/title|words/)],
  ]) {
    const plain = await call(tool, { operation: 'search', query: 'illin' });
    expect(plain).toMatchObject({
      hits: [{ matchedIn: ['trigram'], snippet: expect.stringMatching(/^Billing/) }],
      truncated: false,
    });
    const { hits } = await call(tool, { operation: 'search', query: 'billing', snippet: false, explain: true });
    expect(hits).toMatchObject([{ matchedIn: ['text'], explain: { tier } }]);
    expect(hits[0]).not.toHaveProperty('snippet');
  }
  const drop = () => call('manage_notes', { operation: 'delete', itemId, key: 'aside' });
  expect([await drop(), await drop()]).toMatchObject([
    { deleted: 1, notFound: 0 },
    { deleted: 0, notFound: 1, failed: 1 },
  ]);

  const toItemId = await create();
  const unlink = (args) => call('manage_dependencies', { operation: 'delete', ...args });
  const { id } = (await link(itemId, toItemId, { unblockAt: 'work' })).dependencies[0];
  expect((await call('get_blocked_items')).blockedItems[0].blockedBy).toMatchObject([{ unblockAt: 'work' }]);
  expect(await unlink({ dependencyId: id })).toEqual({ id, deleted: 1 });
  expect(await unlink({ fromItemId: itemId, toItemId })).toEqual({ fromItemId: itemId, toItemId, deleted: 0 });
  expect(await unlink({ toItemId, deleteAll: true })).toEqual({ itemId: toItemId, deleted: 0 });

  const stash = (body) => call('manage_plan_documents', { operation: 'stash', rootId: itemId, slug: 'plan', body });
  const plan = await stash('# One');
  expect(plan).toMatchObject({ id: expect.any(String), createdAt: TIME });
  await stash('# Two');
  expect(await call('manage_plan_documents', { operation: 'list', rootId: itemId })).toMatchObject({
    rootId: itemId,
    plans: [{ id: plan.id, createdAt: plan.createdAt }],
  });
});

test("a root's config is told from earlier ones, shows in schemas, and is not forced past a gate", async () => {
  const { call, error, create } = await serve(CONFIG);
  const rootId = await create();
  const text = (n) =>
    `# ${n}\ntraits: { own: { notes: [] } }\nwork_item_schemas:\n  chore:\n    notes: [{ key: risk, role: queue, required: true }]\n`;
  const push = (configYaml) => ['manage_project_config', { operation: 'push', rootId, configYaml, force: true }];
  for (let n = 0; n < 21; n++) await call(...push(text(n)));
  const pushed = await call(...push(text(21)));
  expect(pushed).toMatchObject({ fingerprint: sha256(text(21)).slice(0, 12), updatedAt: TIME });
  expect((await call(...push(text(21)))).updatedAt).toBe(pushed.updatedAt);
  const relation = async (fingerprint) =>
    (await call('manage_project_config', { operation: 'get', rootId, fingerprint })).relation;
  const relations = await Promise.all([21, 20, 1, 0, 99].map((n) => relation(sha256(text(n)))));
  expect(relations).toEqual(['current', 'superseded', 'superseded', 'unknown', 'unknown']);
  expect([await relation(pushed.fingerprint), await relation(undefined)]).toEqual(['current', undefined]);

  const made = await call('manage_items', {
    operation: 'create',
    parentId: rootId,
    items: [{ title: 'A', type: 'chore' }],
  });
  expect(made.availableTraits).toEqual(['staged', 'own']);
  const schema = (args) => call('query_items', { operation: 'schema', ...args });
  const perRoot = { configSource: 'per-root', configFingerprint: pushed.fingerprint, notes: [{ key: 'risk' }] };
  expect(await schema({ type: 'chore', rootId })).toMatchObject(perRoot);
  expect(await schema({ itemId: made.items[0].id })).toMatchObject(perRoot);
  expect(await schema({ type: 'planned', rootId })).toMatchObject({
    configSource: 'global',
    configFingerprint: expect.stringMatching(/^\w{12}$/),
  });
  expect((await schema({ rootId })).schemas.map(({ type }) => type)).toContain('chore');
  expect((await error('query_items', { operation: 'schema', type: 'chore' })).code).toBe('RESOURCE_NOT_FOUND');
  expect((await error(...push('traits: {}'))).message).toContain('would lose a gate');
});

test('a tool of v2 or 4.0 is answered with ours, and is not listed', async () => {
  const { client, error, project } = await serve();
  const { tools } = await client.listTools();
  for (const name of OTHER_VERSIONS.keys()) {
    const advice = (await error(name, { containerType: 'task' })).message.split('. Use ')[1];
    expect(tools.map((tool) => tool.name)).not.toContain(name);
    expect(
      tools.some((tool) => advice.startsWith(tool.name)),
      advice,
    ).toBe(true);
    for (const { name: ours, inputSchema } of tools) {
      const next = new RegExp(`${ours} (?!for|to|with)(\\w+)`).exec(advice)?.[1];
      if (next) expect(inputSchema.properties.operation.enum, advice).toContain(next);
    }
  }
  const { code, stdout } = await taskorch(project, ['call', 'notes_write', '{}']);
  expect([code, JSON.parse(stdout).error.message]).toEqual([
    2,
    'notes_write is a tool of task-orchestrator 4.0. Use manage_notes upsert or delete.',
  ]);
});

test('what the v3 page calls different is so', async () => {
  const { call, error, create, advance, get, update } = await serve(CONFIG);
  for (const [type, role] of [
    [undefined, 'terminal'],
    ['kept', 'work'],
  ]) {
    const rootId = await create({ type });
    const child = await create({ parentId: rootId });
    await advance(child, 'start');
    expect((await advance(rootId, 'cancel')).applied).toBe(false);
    expect(idsOf((await call('query_items', { operation: 'search', ancestorId: rootId })).items)).toEqual([child]);
    await call('complete_tree', { rootId, includeRoot: false });
    expect((await get(rootId)).role).toBe(role);
    await create({ parentId: rootId });
    expect((await get(rootId)).role).not.toBe('terminal');
  }
  const itemId = await create({ type: 'planned', metadata: '{"a":1}' });
  expect((await call('get_next_status', { itemId })).recommendation).toBe('Blocked');
  await update(itemId, { metadata: '{"b":2}' });
  const { uuid, metadata } = await get(itemId);
  expect(metadata).toBe('{"a":1,"b":2}');
  expect((await error('query_items', { operation: 'get', itemId, limit: 1 })).message).toContain('does not apply');

  const configYaml = `project: { rootId: ${crypto.randomUUID()} }\nnote_limits: { mode: warn }\nstatus_labels: { start: going }`;
  await call('manage_project_config', { operation: 'push', rootId: itemId, configYaml });
  const write = (body) => call('manage_notes', { operation: 'upsert', notes: [{ itemId: uuid, key: 'plan', body }] });
  expect((await write('x'.repeat(41))).failed).toBe(1);
  expect(Object.keys((await write('Parse the file, then validate each row.')).itemContext)).toEqual([itemId]);
  expect((await advance(itemId, 'start')).statusLabel).toBe('in-progress');
});
