import { rmSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { recognise } from '../../plugin/features/transfer/import/detect.ts';
import { importPlan } from '../../plugin/features/transfer/import/import.ts';
import { restoreExport } from '../../plugin/features/transfer/restore/restore.ts';
import { Fault } from '../../plugin/rules/text/fault.ts';
import { openDatabase } from '../../plugin/store/sqlite/driver.ts';
import { Call } from '../../plugin/work/call/call.ts';
import { taskorch } from '../support/cli.ts';
import { PLANS, SPEC_KIT } from '../support/sample-plans.ts';
import { BUG, damaged, mistyped, runs } from './generators.ts';
import { fuzzedProject } from './project.ts';

const AT = '2026-02-03T04:05:06Z';
const uuid = (n) => `${n}bcdef01-2345-6789-abcd-ef0123456789`;
const lines = (records) => records.map((record) => `${JSON.stringify(record)}\n`).join('');

const task = (id, more) => ({
  id,
  title: 'Dig',
  status: 'done',
  priority: 'high',
  details: 'Deep',
  updatedAt: AT,
  ...more,
});
const TASKS = {
  master: {
    tasks: [task(1, { subtasks: [task(1), task(2, { dependencies: [1] })] }), task(2, { dependencies: ['1.2'] })],
  },
};
const ISSUES = ['parent-child', 'blocks', 'related'].map((type, at) => ({
  ...{ id: `a-${at}`, title: 'Dig', status: 'open', priority: at, issue_type: 'bug', labels: ['ui'], created_at: AT },
  dependencies: [{ type, depends_on_id: 'a-2' }],
  comments: [{ id: 1, author: 'bot', text: 'Seen', created_at: AT }],
}));
const FRONT = {
  id: 'task-2',
  title: 'Dig',
  status: 'Done',
  labels: ['ui'],
  dependencies: ['task-1'],
  parent_task_id: 'task-1',
  created_date: AT,
};
const page = (front) => `---\n${stringify(front)}---\n## Description\nDeep\n## Acceptance Criteria\n- [x] #1 Dry\n`;
const row = (n, parent_id) => ({
  id: uuid(n),
  parent_id,
  title: 'Dig',
  role: 'work',
  priority: 'low',
  complexity: 2,
  tags: 'a',
  properties: '{"traits":["b"]}',
  metadata: '{}',
  created_at: AT,
});
const TABLES = {
  work_items: [row(1, null), row(2, uuid(1)), row(3, uuid(1))],
  notes: [{ work_item_id: uuid(2), key: 'plan', role: 'queue', body: 'Deep', actor_id: 'bot' }],
  dependencies: [{ from_item_id: uuid(2), to_item_id: uuid(3), type: 'BLOCKS', unblock_at: 'review' }],
  role_transitions: [{ item_id: uuid(2), from_role: 'queue', to_role: 'work', trigger: 'start', transitioned_at: AT }],
  plan_documents: [{ root_item_id: uuid(1), slug: 'shed', body: '# Shed', status: 'adopted' }],
};

async function writeDatabase(file, tables) {
  rmSync(file, { force: true });
  const database = await openDatabase(file);
  database.exec('PRAGMA synchronous = OFF; PRAGMA journal_mode = OFF');
  const cell = (value) => (typeof value === 'object' || typeof value === 'boolean' ? JSON.stringify(value) : value);
  for (const [table, [first]] of Object.entries(TABLES)) {
    if (!Array.isArray(tables[table])) continue;
    const columns = Object.keys(first);
    database.exec(`CREATE TABLE ${table} (${columns})`);
    const insert = database.prepare(`INSERT INTO ${table} VALUES (${columns.map(() => '?')})`);
    for (const one of tables[table])
      insert.run(...columns.map((name) => (one?.[name] == null ? null : cell(one[name]))));
  }
  database.close();
}

const READERS = { 'task-master': 'task-master', beads: 'beads', backlog: 'backlog', 'task-orchestrator': 'v3' };

/** Imports a sound source, then damaged ones over it. `target` gives the project for each. */
async function importsAll(source, save, sound, texts, target) {
  const bring = async ({ workspace }) => {
    const { format, path: found } = recognise(source);
    const call = await Call.begin(workspace, { actor: { id: 'import', kind: 'external' } });
    const options = { dryRun: false, progress() {}, origin: 'source' };
    if (format === 'taskorch') return restoreExport(call, found, options);
    const { read } = await import(`../../plugin/features/transfer/readers/${READERS[format] ?? 'plan-file'}.ts`);
    return importPlan(call, await read(found), options);
  };
  await save(sound);
  expect((await bring(await target())).created).toBeGreaterThan(1);
  for (const text of fc.sample(texts, runs(80))) {
    await save(text);
    const into = await target();
    await bring(into).then(into.isSound, (error) => {
      const clear = error instanceof Fault && !BUG.test(`${error.code} ${error.message}`);
      expect.soft(clear, `${error.stack.slice(0, 500)} ${JSON.stringify(text).slice(0, 900)}`).toBe(true);
    });
  }
}

test.each([
  ['tasks.json', 'tasks.json', TASKS, (value) => JSON.stringify(value, null, 1)],
  ['issues.jsonl', 'issues.jsonl', ISSUES, lines],
  ['backlog', 'backlog/tasks/task-2.md', FRONT, page],
])('a damaged %s is imported or explained', async (source, file, value, written) => {
  const fuzzed = await fuzzedProject();
  const { dir, write } = fuzzed.project;
  write('backlog/tasks/task-1.md', page({ id: 'task-1', title: 'Plan' }));
  const texts = fc.oneof(damaged(value).map(written), damaged(value).map(written), mistyped(written(value)));
  await importsAll(
    path.join(dir, source),
    (text) => write(file, text),
    written(value),
    texts,
    () => fuzzed,
  );
});

test('a damaged plan is imported or explained', async () => {
  const fuzzed = await fuzzedProject();
  const texts = fc.oneof(...Object.values(PLANS).map(mistyped));
  const save = (text) => fuzzed.project.write('plan.txt', text);
  await importsAll(path.join(fuzzed.project.dir, 'plan.txt'), save, PLANS[SPEC_KIT], texts, () => fuzzed);
});

test('a damaged v3 database is imported or explained', async () => {
  const fuzzed = await fuzzedProject();
  const file = path.join(fuzzed.project.dir, 'current-tasks.db');
  await importsAll(
    file,
    (tables) => writeDatabase(file, tables),
    TABLES,
    damaged(TABLES),
    () => fuzzed,
  );
});

test('a damaged export is restored or explained', async () => {
  const fuzzed = await fuzzedProject();
  const { project, workspace, call, ids } = fuzzed;
  await call('advance_item', { itemId: ids[1], trigger: 'complete' });
  const { stdout } = await taskorch(project, ['export']);
  const records = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const emptied = async () => {
    await workspace.close();
    rmSync(path.join(project.dir, '.git/taskorchestrator'), { recursive: true, force: true });
    return fuzzed;
  };
  const texts = fc.oneof(damaged(records).map(lines), damaged(records).map(lines), mistyped(stdout));
  await importsAll(
    path.join(project.dir, 'out.jsonl'),
    (text) => project.write('out.jsonl', text),
    stdout,
    texts,
    emptied,
  );
});
