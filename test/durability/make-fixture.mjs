// Makes test/fixtures/stores/format-N.*: a store with every table in use, and what this release reads from it.
// Run it once for each new format, after `npm run build`. `--replace` remakes a format that is not yet released.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import Sqlite from 'better-sqlite3';
import { transformSync } from 'esbuild';

const checkout = fileURLToPath(new URL('../..', import.meta.url));
const { code } = transformSync(readFileSync(`${checkout}plugin/store/migrations.ts`, 'utf8'), { loader: 'ts' });
const { MIGRATIONS } = await import(`data:text/javascript,${encodeURIComponent(code)}`);
const stem = `${checkout}test/fixtures/stores/format-${MIGRATIONS.length}`;
if (existsSync(`${stem}.db.gz`) && !process.argv.includes('--replace')) {
  throw new Error(`${stem}.db.gz exists. Add a migration, or pass --replace if this format is not released.`);
}

const CONFIG = `checks: { test: echo passed }
traits: { deploys: { resources: [staging] } }
work_item_schemas:
  task: { checks: [test], notes: [{ key: plan, role: queue, required: true }] }
`;
const home = realpathSync(mkdtempSync(path.join(tmpdir(), 'store-fixture-')));
const cwd = path.join(home, 'project');
const env = { PATH: process.env.PATH, HOME: home, TASKORCH_TRUST: '1', TASKORCH_REBUILD: 'off', TEST_ANSWERS: '[]' };
const run = (command, ...args) => execFileSync(command, args, { cwd, env, encoding: 'utf8' });
const taskorch = (...args) => run(process.execPath, `${checkout}plugin/launcher.cjs`, ...args);
// Only a person makes tokens, and the tests' terminal stands in for one.
const inTerminal = (...args) =>
  run(process.execPath, '--require', `${checkout}test/support/terminal.cjs`, `${checkout}plugin/launcher.cjs`, ...args);

function call(tool, args) {
  const reply = taskorch('call', tool, JSON.stringify(args));
  if (/"failures"|"applied": ?false/.test(reply)) throw new Error(`${tool}: ${reply}`);
  return JSON.parse(reply);
}

/** Returns the reads to record: none of their replies depends on the date. */
function fill() {
  const actor = { id: 'builder', kind: 'subagent' };
  const { root, children } = call('create_work_tree', {
    root: { title: 'Offline mode', tags: 'sync,mobile', description: 'Größe, 日本語 and 🙂', metadata: { size: 3 } },
    children: [
      { ref: 'done', title: 'Cache the pages', type: 'task', priority: 'high', complexity: 2 },
      { ref: 'active', title: 'Deploy the cache', traits: 'deploys' },
      { ref: 'waiting', title: 'Announce it' },
      { ref: 'deleted', title: 'A mistake' },
    ],
    deps: [{ from: 'active', to: 'waiting' }],
    notes: [{ itemRef: 'done', key: 'plan', role: 'queue', body: 'Keep each page in a ledger.' }],
    actor,
    requestId: '00000000-0000-4000-8000-000000000001',
  });
  const [done, active, waiting, deleted] = children.map(({ id }) => id);
  const moves = [
    { itemId: done, trigger: 'complete' },
    { itemId: active, trigger: 'start' },
  ];
  call('advance_item', { transitions: moves, actor });
  call('claim_item', { claims: [{ itemId: active }], actor });
  call('manage_items', { operation: 'delete', itemIds: [deleted] });
  call('manage_plan_documents', { operation: 'stash', rootId: root.id, slug: 'plan', body: '# Plan\n\nCache first.' });
  call('manage_project_config', {
    operation: 'push',
    rootId: root.id,
    configYaml: 'traits: { risky: { checks: [test] } }',
  });
  inTerminal('token', 'create', '--scope', 'agent', '--name', 'builders');
  const issue = { id: 'old-1', title: 'An imported task', status: 'open', priority: 2, issue_type: 'chore' };
  mkdirSync(path.join(cwd, '.beads'));
  writeFileSync(path.join(cwd, '.beads/issues.jsonl'), `${JSON.stringify(issue)}\n`);
  taskorch('import', '.beads/issues.jsonl');
  return [
    ...[root.id, done, waiting, 'old-1'].map((itemId) => ['query_items', { operation: 'get', itemId }]),
    ['query_items', { operation: 'history', itemId: done }],
    ['query_items', { operation: 'tags' }],
    ['query_notes', { operation: 'list', itemId: done, includeBody: true }],
    ['query_dependencies', { itemId: waiting }],
    ['manage_plan_documents', { operation: 'get', rootId: root.id, slug: 'plan' }],
    ['manage_project_config', { operation: 'get', rootId: root.id }],
    ...['text', 'substring'].flatMap((matchMode) => [
      ['query_items', { operation: 'search', query: 'pages', matchMode }],
      ['query_notes', { operation: 'search', query: 'ledger', matchMode }],
    ]),
  ];
}

function rowsOf(file) {
  const db = new Sqlite(file, { readonly: true });
  const tables = db.pragma('table_list').filter(({ type, name }) => type === 'table' && !name.startsWith('sqlite_'));
  const rows = Object.fromEntries(tables.map(({ name }) => [name, db.prepare(`SELECT * FROM ${name}`).all()]));
  db.close();
  const empty = Object.keys(rows).filter((name) => rows[name].length === 0);
  if (empty.length) throw new Error(`Nothing is in ${empty.join(', ')}. Add a call to fill().`);
  return rows;
}

try {
  mkdirSync(path.join(cwd, '.taskorchestrator'), { recursive: true });
  writeFileSync(path.join(cwd, '.taskorchestrator/config.yaml'), CONFIG);
  run('git', 'init', '--quiet');
  const reads = fill().map(([tool, args]) => ({ tool, args, reply: call(tool, args) }));
  const file = path.join(home, 'copy.db');
  taskorch('backup', file);
  // The store names the folder and the user. Stand-ins of the same length leave the file's structure sound.
  const anonymous = (text) =>
    text
      .replaceAll(home, '/example'.padEnd(home.length, '-'))
      .replace(/(?<="id":")[^"]+(?=","kind":"user")/g, (user) => 'x'.repeat(user.length));
  writeFileSync(file, anonymous(readFileSync(file, 'latin1')), 'latin1');
  const dialect = { serial: 'SERIAL', bytewise: 'BYTEWISE', keyed: 'KEYED', search: 'SEARCH' };
  const texts = MIGRATIONS.map((migration) => migration({ ...dialect, appendOnly: (table) => table }));
  const migrations = texts.map((text) => createHash('sha256').update(text).digest('hex'));
  const record = JSON.stringify({
    config: CONFIG,
    dialect,
    migrations,
    rows: rowsOf(file),
    reads: JSON.parse(anonymous(JSON.stringify(reads))),
  });
  const leaked = [home, checkout].find((text) => record.includes(text));
  if (leaked) throw new Error(`The store names ${leaked}: ${record.substr(record.indexOf(leaked) - 200, 400)}`);
  writeFileSync(`${stem}.db.gz`, gzipSync(readFileSync(file), { level: 9 }));
  writeFileSync(`${stem}.json.gz`, gzipSync(record, { level: 9 }));
} finally {
  rmSync(home, { recursive: true, force: true });
}
