import path from 'node:path';
import { expect, test } from 'vitest';
import { read } from '../../plugin/features/transfer/readers/v3.ts';
import { openDatabase } from '../../plugin/store/sqlite/driver.ts';
import { taskorch } from '../support/cli.ts';
import { scratchFolder, scratchProject } from '../support/scratch.ts';
import { connect } from '../support/server.ts';

const id = (n) => `${n}bcdef01-2345-6789-abcd-ef0123456789`;
const item = (n, fields = {}) => ({ id: id(n), title: `Job ${n}`, role: 'queue', ...fields });
const child = (n, fields = {}) => item(n, { parent_id: id(1), ...fields });
const needs = (...keys) =>
  `work_item_schemas: { task: { notes: [${keys.map((key) => `{ key: ${key}, role: queue, required: true }`)}] } }\n`;
const CANCELLED = { role: 'terminal', status_label: 'cancelled' };

/** A database with these rows, and only the columns that they name. */
async function fileOf(tables: Record<string, object[]>) {
  const file = path.join(scratchFolder(), 'current-tasks.db');
  const db = await openDatabase(file);
  db.exec('PRAGMA synchronous = OFF');
  for (const [table, rows] of Object.entries(tables)) {
    const columns = [...new Set(rows.flatMap(Object.keys))];
    db.exec(`CREATE TABLE ${table} (${columns})`);
    const insert = db.prepare(`INSERT INTO ${table} VALUES (${columns.map(() => '?')})`);
    for (const row of rows) insert.run(...columns.map((column) => row[column] ?? null));
  }
  db.close();
  return file;
}

async function imported(project, tables) {
  const { stdout, stderr } = await taskorch(project, ['import', await fileOf(tables), '--json']);
  expect(stderr).toBe('');
  const report = JSON.parse(stdout);
  return { ...report, said: report.warnings.join('\n') };
}

const move = async (s, itemId, trigger) =>
  (await s.call('advance_item', { transitions: [{ itemId, trigger }] })).results[0];

test("4.0's tables are read as v3's were, and a move that is in both tables comes once", async () => {
  const moved = { type: 'item.transitioned', entity_id: id(2), occurred_at: '2026-02-04 00:00:00.000' };
  const document = (n, kind, more = {}) => ({ id: id(n), root_item_id: id(1), kind, slug: 'shed', body: 'x', ...more });
  const tables = {
    flyway_schema_history: [{ version: '40' }],
    work_items: [item(1, { type: 'untyped' }), child(2, { role: 'terminal', properties: '{"traits":["old"]}' })],
    item_traits: [1, 0].map((position) => ({ item_id: id(2), position, name: `t${position}` })),
    documents: [document(5, 'plan'), document(6, 'rule'), document(7, 'page', { archived_at: '2026-02-04' })],
    links: [{ from_id: id(5), to_id: id(2), relation: 'adopted_by' }],
    config_versions: ['a', 'b', 'c'].map((name) => ({ id: name, yaml: name, source: name === 'c' ? 'reset' : 'push' })),
    config_heads: ['a', 'c'].map((version, at) => ({ scope: 'root', root_id: id(at + 1), version_id: version })),
    events: [
      { ...moved, principal_id: 'local', data: '{"trigger":"cancel","fromRole":"queue","toRole":"terminal"}' },
      { ...moved, type: 'item.created', data: '{}' },
    ],
    decision_requests: [{ item_id: id(1), status: 'open', question: 'Slate or tin?' }],
    runs: [{ id: 1 }],
  };
  const plan = await read(await fileOf(tables));
  expect(plan).toMatchObject({
    items: [{ type: undefined }, { traits: ['old', 't0', 't1'], cancelled: true, moves: [{ actor: { id: 'local' } }] }],
    documents: [
      { slug: 'shed', status: 'adopted', adopterKey: id(2) },
      { slug: 'rule/shed', status: 'pending' },
      { slug: 'page/shed', status: 'adopted' },
    ],
    configs: [{ rootKey: id(1), body: 'a' }],
  });
  expect(plan.warnings.join()).toMatch(/Slate or tin.*events was imported only in part.*runs was not/);
  const role_transitions = [{ item_id: id(2), from_role: 'queue', to_role: 'terminal' }];
  expect((await read(await fileOf({ ...tables, role_transitions }))).items[1]?.moves).toHaveLength(1);
});

test("a root's config gates its items, and a later import can add a gate but not take one", async () => {
  const project = scratchProject({ config: '' });
  const source = (config_yaml) => ({
    work_items: [item(1), child(2, { type: 'task' })],
    project_config: [{ root_item_id: id(1), config_yaml }],
  });
  expect((await imported(project, source('traits: ['))).said).toMatch(/Job 1.*does not load.*imported-config/);
  expect((await imported(project, source(needs('spec')))).warnings).toEqual([]);
  expect(await imported(project, source(needs('spec')))).toMatchObject({ unchanged: 2, warnings: [] });
  expect((await imported(project, source(needs('spec', 'risk')))).warnings).toEqual([]);
  expect((await imported(project, source(needs('risk')))).said).toMatch(/not taken.*would lose a gate \(note spec\)/);
  const { missingNotes } = await move(await connect(project), id(2), 'start');
  expect(missingNotes.map(({ key }) => key)).toEqual(['spec', 'risk']);
});

test('each gate that does not come along is named, until the config has it', async () => {
  const pin = { pinned_at: '2026-02-04', pinned_server_cfg: 'old', pinned_schema_key: 'task' };
  const heated = 'traits: { hot: { resources: [kiln] } }\n';
  const source = {
    work_items: [
      item(1),
      child(2, { type: 'task', properties: '{"traits":["risky"]}' }),
      child(3, { type: 'task', ...pin }),
      child(4, { role: 'work', properties: '{"traits":["hot"]}', claimed_by: 'ana', claim_expires_at: '2999-01-01' }),
    ],
    config_versions: [
      { id: 'old', yaml: needs('sketch') },
      { id: 'new', yaml: needs('spec') },
      { id: 'own', yaml: `${heated}independence: { mode: reject }\nruns: { stall_after: 9 }` },
    ],
    config_heads: [
      { scope: 'server', root_id: null, version_id: 'new' },
      { scope: 'root', root_id: id(1), version_id: 'own' },
    ],
  };
  const project = scratchProject({ config: '' });
  const { said } = await imported(project, source);
  for (const warning of [
    /do not hold here: note spec\..*imported-server-config.*Job 2/,
    /pins items.*note sketch.*Job 3/,
    /trait "risky" is not defined.*Job 2/,
    /no lease on "kiln".*Job 4/,
    /Job 4.*claim of ana/,
    /independence: reject/,
    /"runs".*restricts agents/,
  ])
    expect(said).toMatch(warning);
  project.write(
    '.taskorchestrator/config.yaml',
    `${needs('spec', 'sketch')}traits: { risky: {} }\nindependence: reject`,
  );
  expect((await imported(project, source)).said).not.toMatch(/do not hold|risky|independence/);
  const v3 = await imported(scratchProject(), { work_items: [item(1, { type: 'task' })] });
  expect(v3.said).toMatch(/has no config.*\n.*type "task" has no schema/);
});

test('of two links between the same items the stricter holds, also when it comes later', async () => {
  const project = scratchProject();
  const link = (from, to, type, unblock_at) => ({ from_item_id: id(from), to_item_id: id(to), type, unblock_at });
  const source = (last) => ({
    work_items: [item(1, { role: 'work' }), item(2), item(3)],
    dependencies: [link(1, 2, 'BLOCKS', 'work'), link(2, 1, 'IS_BLOCKED_BY', 'review'), link(1, 3, 'BLOCKS', last)],
  });
  await imported(project, source('work'));
  expect(await imported(project, source(null))).toMatchObject({ updated: 1 });
  const s = await connect(project);
  for (const n of [2, 3]) expect((await move(s, id(n), 'start')).blockers).toHaveLength(1);
});

test("a cancelled parent stays cancelled, and its open child keeps the root's config and blockers", async () => {
  const project = scratchProject({ config: '' });
  const { said } = await imported(project, {
    work_items: [item(1, CANCELLED), child(2, CANCELLED), item(3, { parent_id: id(2), type: 'task' }), item(4)],
    dependencies: [{ from_item_id: id(4), to_item_id: id(1), type: 'BLOCKS' }],
    project_config: [{ root_item_id: id(1), config_yaml: needs('spec') }],
  });
  expect(said).toMatch(/Job 3.*beside its cancelled parent/);
  const s = await connect(project);
  for (const n of [1, 2]) expect((await s.get(id(n))).outcome).toBe('cancelled');
  expect(await move(s, id(3), 'start')).toMatchObject({ missingNotes: [{ key: 'spec' }], blockers: [{}] });
});

test('long integers keep every digit through an import, an export and a restore', async () => {
  const json = '{"ticket":9007199254740993';
  const project = scratchProject();
  await imported(project, { work_items: [item(1, { metadata: `${json}}`, properties: `${json},"traits":[]}` })] });
  project.write('issues.jsonl', `{"id":"b-1","title":"Bead","status":"open","metadata":${json}}}`);
  await taskorch(project, ['import', 'issues.jsonl']);
  const other = scratchProject();
  other.write('all.jsonl', (await taskorch(project, ['export'])).stdout);
  await taskorch(other, ['import', 'all.jsonl']);
  const s = await connect(other);
  const { metadata, properties } = await s.get(id(1));
  for (const text of [metadata, properties, (await s.get('b-1')).metadata]) expect(text).toContain(json);
});

test('a reference page is never offered, and neither holds up nor closes its parent', async () => {
  const project = scratchProject({ config: 'work_item_schemas: { wiki: { lifecycle: none } }' });
  const page = { role: null, lifecycle: 'none', type: 'wiki' };
  await imported(project, {
    work_items: [item(1), child(2, page), child(3), item(4), item(5, { ...page, parent_id: id(4) })],
  });
  const s = await connect(project);
  const [made] = (
    await s.call('manage_items', { operation: 'create', items: [{ title: 'Map', type: 'wiki', parentId: id(1) }] })
  ).items;
  for (const ref of [id(2), made.id]) {
    const { outcome, statusLabel } = await s.get(ref);
    expect([outcome, statusLabel]).toEqual([undefined, 'reference']);
    expect((await move(s, ref, 'complete')).applied).toBe(false);
  }
  const { recommendations } = await s.call('get_next_item', { limit: 10 });
  expect(recommendations.map(({ title }) => title)).toEqual(['Job 3', 'Job 4']);
  const { cascadeEvents } = await move(s, id(3), 'complete');
  expect(cascadeEvents.at(-1)).toMatchObject({ applied: true, reason: 'Its one task is done' });
  const { stdout } = await taskorch(project, ['status']);
  expect(stdout).toContain('3 for reference');
});
