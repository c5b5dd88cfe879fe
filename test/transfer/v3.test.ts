import { copyFileSync, readdirSync, readFileSync, truncateSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { read } from '../../plugin/features/transfer/readers/v3.ts';
import { openDatabase } from '../../plugin/store/sqlite/driver.ts';
import { taskorch } from '../support/cli.ts';
import { scratchFolder, scratchProject } from '../support/scratch.ts';
import { connect } from '../support/server.ts';

const uuid = (n) => `${n}bcdef01-2345-6789-abcd-ef0123456789`;
const blob = (n) => `x'${uuid(n).replaceAll('-', '')}'`;
const OLD = `CREATE TABLE work_items (id BLOB, parent_id BLOB, title, role, created_at);
  INSERT INTO work_items VALUES (${blob(1)}, NULL, 'Shed', 'WORK', '2026-02-03 04:05:06');`;
const FULL = `${OLD}
  ${['previous_role', 'status_label', 'tags', 'properties', 'metadata', 'claimed_by'].map((c) => `ALTER TABLE work_items ADD ${c};`).join('')}
  INSERT INTO work_items VALUES
    (${blob(2)}, ${blob(1)}, 'Roof', 'blocked', '2026-02-03 04:05:06.789', 'work', NULL, 'a, b', '{"traits":["risky"],"x":1}', 'plain', 'ana'),
    (${blob(3)}, ${blob(1)}, 'Moat', 'terminal', '2026-02-03T04:05:06Z', NULL, 'dropped', NULL, NULL, '{"k":2}', NULL);
  CREATE TABLE notes (work_item_id, key, role, body, actor_id, actor_proof);
  INSERT INTO notes VALUES (${blob(2)}, 'plan', 'queue', 'Use slate', 'ana', 'p'), (${blob(9)}, 'stray', 'work', '', NULL, NULL);
  CREATE TABLE dependencies (from_item_id, to_item_id, type, unblock_at);
  INSERT INTO dependencies VALUES (${blob(2)}, ${blob(3)}, 'IS_BLOCKED_BY', 'review');
  CREATE TABLE role_transitions (item_id, from_role, to_role, trigger, transitioned_at);
  INSERT INTO role_transitions VALUES (${blob(3)}, 'queue', 'terminal', 'cancel', '2026-02-04 00:00:00');
  CREATE TABLE plan_documents (root_item_id, slug, body, status);
  INSERT INTO plan_documents VALUES (${blob(1)}, 'shed', '# Shed', 'adopted');
  CREATE TABLE resource_leases (id); INSERT INTO resource_leases VALUES (1);`;

async function fileWith(sql, { running = false } = {}) {
  const file = path.join(scratchFolder(), 'current-tasks.db');
  const db = await openDatabase(file);
  db.exec(`PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF; ${sql}`);
  if (running) onTestFinished(() => db.close());
  else db.close();
  return file;
}

test('every table is read, what stays behind is named, and the folder is untouched', async () => {
  const file = await fileWith(FULL);
  const before = readFileSync(file);
  const plan = await read(file);
  const at = Date.UTC(2026, 1, 3, 4, 5, 6);
  expect(plan).toMatchObject({
    items: [
      { uuid: uuid(1), role: 'work', createdAt: at },
      {
        parentKey: uuid(1),
        previousRole: 'work',
        createdAt: at + 789,
        tags: ['a', 'b'],
        traits: ['risky'],
        properties: '{"x":1}',
        metadata: { text: 'plain', v3: { claimed_by: 'ana' } },
        notes: [{ key: 'plan', body: 'Use slate', author: { id: 'ana' } }],
      },
      { cancelled: true, createdAt: at, metadata: { k: 2 }, moves: [{ trigger: 'cancel' }] },
    ],
    links: [{ fromKey: uuid(2), toKey: uuid(3), type: 'IS_BLOCKED_BY', unblockAt: 'review' }],
    documents: [{ rootKey: uuid(1), slug: 'shed', status: 'adopted' }],
  });
  for (const name of ['resource_leases', 'notes.actor_proof', 'stray']) expect(plan.warnings.join()).toContain(name);
  expect(readFileSync(file).equals(before)).toBe(true);
  expect(readdirSync(path.dirname(file))).toEqual(['current-tasks.db']);
});

test('an old layout that is still in the WAL is read, live or copied', async () => {
  const live = await fileWith(OLD, { running: true });
  expect((await read(live)).items).toMatchObject([{ title: 'Shed' }]);
  const copy = path.join(scratchFolder(), 'copy.db');
  for (const end of ['', '-wal']) copyFileSync(live + end, copy + end);
  expect((await read(copy)).items).toMatchObject([{ title: 'Shed' }]);
  expect(readFileSync(copy).equals(readFileSync(live))).toBe(true);
});

test.each([
  [`${OLD} CREATE TABLE flyway_schema_history AS SELECT '41' AS version, 'Later' AS description`, /newer.*V41 Later/],
  [`${OLD} CREATE TABLE item_traits (id)`, /newer.*item_traits\.item_id/],
  ['CREATE TABLE work_items (id, title)', /work_items\.role/],
  ['CREATE TABLE features (id); CREATE TABLE tasks (id)', /v1 or v2/],
  ['CREATE TABLE recipes (id)', /no work_items/],
])('refuses another layout by name: %#', async (sql, message) => {
  await expect(read(await fileWith(sql))).rejects.toThrow(message);
});

test('refuses a file that was cut short', async () => {
  const file = await fileWith(FULL);
  truncateSync(file, 6000);
  await expect(read(file)).rejects.toThrow(/cut short/);
});

test('after an import the old ids still work', async () => {
  const project = scratchProject({ config: `project:\n  rootId: ${uuid(1)}\n` });
  const file = await fileWith(FULL);
  const run = async () => JSON.parse((await taskorch(project, ['import', file, '--json'])).stdout);
  expect(await run()).toMatchObject({ format: 'task-orchestrator', created: 3, dependencies: 1 });
  expect(await run()).toMatchObject({ created: 0, unchanged: 3 });
  const s = await connect(project);
  expect(await s.get(uuid(2))).toMatchObject({ title: 'Roof', role: 'blocked', parentId: (await s.get(uuid(1))).id });
});
