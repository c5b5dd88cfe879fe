import { expect, test } from 'vitest';
import { taskorch } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';
import { connect, serve } from '../support/server.ts';

const FILE = `
checks: { test: exit 1, lint: exit 1 }
work_item_schemas:
  default:
    notes: [{ key: plan, role: queue, required: true }]
flows:
  default_flow: { checks: [test] }
`;

const PUSHED = `
checks: { test: exit 0 }
budget: { starts: 1 }
work_item_schemas:
  chore:
    notes:
      - { key: plan, role: review, required: false }
      - { key: risk, role: queue, required: true }
traits:
  linted: { checks: [lint] }
flows:
  default_flow: { checks: [] }
  free: { tags: [free], checks: [] }
`;

const pushing = (rootId, configYaml) => ['manage_project_config', { operation: 'push', rootId, configYaml }];
const missing = (result) => result.missingNotes.map(({ key }) => key);

test("a root's config adds gates under that root, and takes none of the file's away", async () => {
  const { call, error, create, advance, note, client, project } = await serve(FILE);
  const root = await create({ type: 'project' });
  const other = await connect(project, { env: { TASKORCH_TRUST: '1' } });
  const elsewhere = await other.create({ type: 'chore' });
  const pushed = await call(...pushing(root, PUSHED));
  expect(pushed.ignoredSections).toEqual(['checks', 'budget']);
  expect(await call('manage_project_config', { operation: 'get', rootId: root })).toMatchObject({
    ...pushed,
    configYaml: PUSHED,
  });

  const task = await create({ parentId: root, type: 'chore', tags: 'free', traits: ['linted'] });
  expect(missing(await other.advance(task, 'start'))).toEqual(['plan', 'risk']);
  expect(missing(await other.advance(elsewhere, 'start'))).toEqual(['plan']);
  expect(JSON.stringify(await call('get_context', { itemId: task }))).toContain('risk');
  expect(JSON.stringify(await other.update(elsewhere, { traits: ['linted'] }))).toContain('Unknown trait');
  for (const key of ['plan', 'risk']) await note(task, key, 'Change the index, then measure it.');
  const { failedChecks } = await advance(task, 'complete');
  expect(failedChecks[0].name).toBe('lint');
  expect(JSON.stringify(await call('query_items', { operation: 'schema', itemId: task }))).toMatch(/lint.*test/);

  const own = 'checks: { mine: exit 0 }\nflows: { default_flow: { checks: [mine] } }';
  expect((await error(...pushing(root, own))).message).toContain('defines no check');
  expect((await error(...pushing(root, 'work_item_schema: {}'))).message).toContain('configYaml:1:1');
  expect((await error(...pushing(task, PUSHED))).message).toContain('not a root item');
  expect((await error('manage_project_config', { operation: 'get', rootId: elsewhere })).code).toBe(
    'RESOURCE_NOT_FOUND',
  );
  const listed = (await client.listTools()).tools.find(({ name }) => name === 'manage_project_config');
  expect(JSON.stringify(listed).length).toBeLessThan(500);

  const copy = scratchProject({ config: FILE });
  copy.write('all.jsonl', (await taskorch(project, ['export'])).stdout);
  await taskorch(copy, ['import', 'all.jsonl']);
  const got = await taskorch(copy, [
    'call',
    'manage_project_config',
    JSON.stringify({ operation: 'get', rootId: root }),
  ]);
  expect(got.stdout).toContain(pushed.fingerprint);
});

test('no push, move or restore takes a pushed gate from an unfinished item', async () => {
  const { call, error, create, update, advance } = await serve(FILE);
  const [root, other] = [await create({ type: 'project' }), await create({ type: 'project' })];
  await call(...pushing(root, PUSHED));
  const parent = await create({ parentId: root });
  const task = await create({ parentId: parent, type: 'chore' });
  const lost = `${task} would lose a gate (note risk)`;

  expect((await error(...pushing(root, '{}'))).message).toContain(lost);
  for (const [id, parentId] of [
    [task, other],
    [task, null],
    [root, other],
  ])
    expect((await update(id, { parentId })).failures[0].error).toContain(lost);

  await call('manage_items', { operation: 'delete', itemIds: [task] });
  expect((await error(...pushing(root, '{}'))).message).toContain(lost);
  expect((await update(parent, { parentId: other })).failures).toBeUndefined();
  expect((await call('manage_items', { operation: 'restore', itemIds: [task] })).failures[0].error).toContain(lost);

  await call(...pushing(other, 'flows: { default_flow: { approval: start } }'));
  const held = await create({ parentId: parent });
  expect((await advance(held, 'start')).heldBy).toContainEqual({ itemId: other, reason: 'approval' });
  expect(JSON.stringify(await call('get_next_item', { parentId: other }))).not.toContain(held);
});

test("a pushed rule does not excuse a worker from the file's independent review", async () => {
  const schema = (rule) => `work_item_schemas: { default: { notes: [${rule}] } }`;
  const { call, create, advance, note } = await serve(
    schema('{ key: log, role: work }, { key: verdict, role: review, required: true, independent: true }'),
  );
  const item = await create();
  await call(...pushing(item, schema('{ key: log, role: work, independent: true }')));
  const [lead, worker] = [{ actor: { id: 'lead' } }, { actor: { id: 'worker' } }];
  await advance(item, 'start', lead);
  await note(item, 'log', 'Changed the index and measured it.', worker);
  await advance(item, 'start', lead);
  await note(item, 'verdict', 'The change is sound and measured.', worker);
  expect((await advance(item, 'complete', lead)).missingNotes[0].problem).toContain('did the work');
});
