import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { exportLines } from '../../plugin/features/transfer/export/export.ts';
import { parseExport, refuserFor } from '../../plugin/features/transfer/restore/records.ts';
import { ENTRY_KINDS } from '../../plugin/rules/history/entry.ts';
import { DEPENDENCY_TYPES, PHASES, PRIORITIES, ROLES, THRESHOLDS } from '../../plugin/rules/model/item.ts';
import { inconsistencies } from '../../plugin/store/audit/audit.ts';
import { snakeCase } from '../../plugin/store/sql/table.ts';
import { IN_MEMORY, openSqlite } from '../../plugin/store/sqlite/sqlite.ts';
import { RECORD_KINDS, tableOf } from '../../plugin/store/transfer/export-tables.ts';
import { openStore } from '../../plugin/work/call/workspace.ts';
import { taskorch } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';
import { connect, serve } from '../support/server.ts';
import { sql, storeOf } from '../support/store-file.ts';

const CONFIG = `
work_item_schemas: { tested: { checks: [test] }, signed: { approval: finish } }
checks: { test: echo fine }
budget: { starts: 500 }
`;

async function inStore(project, work) {
  const store = await openStore(storeOf(project));
  return store.read(work).finally(() => store.close());
}
async function exported(project) {
  let text = '';
  await inStore(project, (db) => exportLines(db, (lines) => (text += `${lines}\n`)));
  return text;
}
async function bringIn(project, content, ...flags) {
  project.write('../in.jsonl', content);
  const { code, stdout, stderr } = await taskorch(project, ['import', '../in.jsonl', '--json', ...flags]);
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

const item = (id, fields = {}) => ({
  record: 'item',
  id,
  title: `Café ${id}`,
  role: 'queue',
  ...fields,
  uuid: `${id}-0000-4000-8000-000000000000`,
  createdAt: 1,
  modifiedAt: 1,
  roleChangedAt: 1,
});
const link = (id, sourceId, targetId) => ({
  record: 'dependency',
  sourceId,
  targetId,
  type: 'BLOCKS',
  id,
  createdAt: 1,
});
const entryOf = (kind, detail) => ({ record: 'history', at: 1, kind, detail, config: 'x' });
const fileOf = (...records) =>
  [{ taskorch: 3, record: 'start' }, ...records, { record: 'end' }].map((one) => `${JSON.stringify(one)}\n`).join('');
const [A, B, C] = ['aaaaaaaa', 'bbbbbbbb', 'cccccccc'];

/** The tables and columns that an export omits. */
const LEFT_OUT = {
  'kept as the order of the lines': ['items.n', 'notes.n', 'dependencies.n', 'evidence.n', 'history.n'],
  'worked out again': [
    ...['path', 'depth', 'urgency', 'children', 'open_children', 'unmet', 'held'].map((column) => `items.${column}`),
    ...['tallies', 'item_tags', 'item_words', 'item_grams', 'note_words', 'note_grams'],
  ],
  'true only of the store that saw it': ['leases', 'requests', 'tokens', 'evidence.reusable', 'evidence.round'],
};

test('every column of the store is exported, or is left out on purpose', async () => {
  const store = await openSqlite(IN_MEMORY);
  const columns = await store.read((db) =>
    db.all(`SELECT t.name AS owner, c.name FROM pragma_table_list t, pragma_table_info(t.name) c
            WHERE t.type IN ('table', 'virtual') AND t.name NOT LIKE 'sqlite%'`),
  );
  await store.close();
  const known = RECORD_KINDS.map(tableOf)
    .flatMap(({ table, fields }) => Object.keys(fields).map((name) => `${table}.${snakeCase(name)}`))
    .concat(Object.values(LEFT_OUT).flat());
  const found = columns.map(({ owner, name }) => (known.includes(owner) ? owner : `${owner}.${name}`));
  expect(new Set(found)).toEqual(new Set(known));
});

test("the schema's words are the model's", () => {
  const { item, note, dependency, history } = Object.fromEntries(
    RECORD_KINDS.map((kind) => [kind, tableOf(kind).fields]),
  );
  const stated = [item.role, item.priority, note.role, note.writtenIn, dependency.type, history.kind];
  const known = [ROLES, PRIORITIES, PHASES, THRESHOLDS, DEPENDENCY_TYPES, [...ENTRY_KINDS, 'adjusted']];
  expect(stated.map((field) => field.enum)).toEqual(known);
});

const words = fc.constantFrom('plain', 'naïve 😀', 'a "b" \\ c', 'x\u2028y\u009b\u202e', 'two\r\nlines', '{"a":1}');
const steps = fc.record({
  act: fc.constantFrom('child', 'child', 'root', 'move', 'link', 'link', 'note', 'go', 'go', 'go', 'delete'),
  a: fc.nat(),
  b: fc.nat(),
  text: words,
  trigger: fc.constantFrom('start', 'start', 'complete', 'block', 'resume', 'cancel', 'reopen'),
  type: fc.constantFrom('BLOCKS', 'IS_BLOCKED_BY', 'RELATES_TO'),
  priority: fc.constantFrom('high', 'medium', 'low'),
});

test.each([1, 2])('export, import and export give the same bytes and the same answers (seed %i)', async (seed) => {
  const s = await serve(CONFIG);
  const tested = await s.create({ type: 'tested' });
  await s.advance(tested, 'start');
  expect(await s.advance(tested, 'complete')).toMatchObject({ applied: true });
  await s.call('manage_plan_documents', { operation: 'stash', slug: 'idea', body: '# Idea' });
  const ids = [await s.create({ type: 'signed' }), await s.create()];
  for (const { act, a, b, text, trigger, type, priority } of fc.sample(steps, { seed, numRuns: 120 })) {
    const [one, other] = [ids[a % ids.length], ids[b % ids.length]];
    const actor = b % 2 ? { id: 'agent', kind: 'subagent' } : undefined;
    const fields = {
      title: `Find ${text}`,
      description: text,
      priority,
      tags: 'One,two',
      metadata: a % 2 ? text : { text },
    };
    const [tool, args] = {
      root: ['manage_items', { operation: 'create', items: [fields] }],
      child: ['manage_items', { operation: 'create', items: [{ ...fields, parentId: one }] }],
      move: ['manage_items', { operation: 'update', items: [{ itemId: one, parentId: other }] }],
      delete: ['manage_items', { operation: 'delete', itemIds: [one] }],
      link: [
        'manage_dependencies',
        { operation: 'create', dependencies: [{ fromItemId: one, toItemId: other, type }] },
      ],
      note: [
        'manage_notes',
        { operation: 'upsert', notes: [{ itemId: one, key: `k${b % 2}`, role: 'work', body: `Jot ${text}` }] },
      ],
      go: ['advance_item', { itemId: one, trigger }],
    }[act];
    const made = (await s.raw(tool, { ...args, actor })).structuredContent?.items?.[0]?.id;
    if (made && args.operation === 'create') ids.push(made);
  }
  const { stdout: text } = await taskorch(s.project, ['export']);
  for (const kind of ['item', 'note', 'dependency', 'plan', 'meta', 'evidence', 'history'])
    expect(text).toContain(`{"record":"${kind}"`);
  expect(text).not.toMatch(/[\u2028\u009b\u202e]/);

  const copy = scratchProject({ config: CONFIG });
  expect(await bringIn(copy, text)).toMatchObject({ format: 'taskorch', created: ids.length + 1, warnings: [] });
  expect(await exported(copy)).toBe(text);
  expect(await inStore(copy, inconsistencies)).toEqual([]);
  const t = await connect(copy, { env: { TASKORCH_TRUST: '1' } });
  for (const [tool, args] of [
    ['get_next_item', { limit: 20 }],
    ['get_blocked_items', {}],
    ['query_items', { operation: 'search', query: 'find' }],
    ['query_items', { operation: 'search', tags: 'one' }],
    ['query_notes', { operation: 'search', query: 'jot' }],
  ])
    expect(await t.call(tool, args)).toEqual(await s.call(tool, args));

  // On the same files the first store reuses its pass, and the copy runs the check.
  for (const [server, project, reused] of [
    [s, s.project, 1],
    [t, copy, 0],
  ]) {
    const id = await server.create({ type: 'tested' });
    await server.advance(id, 'start');
    await server.advance(id, 'complete');
    expect(await sql(storeOf(project), `SELECT reused FROM evidence WHERE item_id = '${id}'`)).toEqual([{ reused }]);
  }
});

test('a project that has items gains the new ones and keeps its own', async () => {
  const project = scratchProject();
  const entry = { record: 'history', at: 1, kind: 'config', config: 'x' };
  const rest = [{ record: 'alias', itemId: A, alias: 'old-1' }, entry];
  const first = fileOf(item(A), item(B, { role: 'terminal' }), ...rest);
  const rehearsal = await bringIn(project, first, '--dry-run');
  expect(existsSync(storeOf(project))).toBe(false);
  const saved = Buffer.from(`\ufeff\r\n${first.replaceAll('\n', '\r\n\r\n')}`, 'utf16le');
  expect(await bringIn(project, saved)).toEqual(rehearsal);
  const sortedKeys = first.replace('"taskorch":3,"record":"start"', '"record":"start","taskorch":3');
  expect(await bringIn(project, sortedKeys)).toMatchObject({ created: 0, unchanged: 2, warnings: [] });
  expect(await exported(project)).toBe(first);

  const links = [link('1111', A, C), link('2222', C, A)];
  const second = fileOf(
    item(A, { role: 'terminal' }),
    item(B, { role: 'terminal' }),
    item(C, { parentId: B }),
    ...links,
    ...rest,
  );
  const report = await bringIn(project, second);
  expect(report).toMatchObject({ created: 1, updated: 0, dependencies: 1 });
  expect(report.warnings.join('\n')).toMatch(/cccccccc.*top level.*\n.*cycle.*\nKept.*aaaaaaaa/);
  expect(await exported(project)).toBe(
    fileOf(item(A), item(B, { role: 'terminal' }), item(C), rest[0], links[0], entry),
  );
  expect(await inStore(project, inconsistencies)).toEqual([]);
});

test.each([
  [fileOf(item(A)).replace('{"record":"end"}\n', ''), /:2: .*cut short/],
  [fileOf(item(A)).slice(0, 60), /:2: .*cut short/],
  [fileOf().replace(':3', ':4'), /:1: .*newer/],
  [fileOf({ id: 'bd-1' }), /:2: .*no record/],
  [fileOf(item(A, { role: 'done' })), /:2: .*role should be one of/],
  [fileOf(item(A, { title: null })), /:2: .*title should be text/],
  [fileOf(item(A, { state: { hands: 3 } })), /:2: .*state.hands should be a list, and is 3/],
  [fileOf(item(A, { claimedAt: 'noon' })), /:2: .*claimedAt should be a time in milliseconds/],
  [fileOf(entryOf('novelty', {})), /:2: .*kind should be one of/],
  [fileOf(entryOf('refused', { gates: 'notes' })), /:2: .*detail.gates should be a list of texts/],
  [fileOf(entryOf('updated', { before: {} })), /:2: .*detail.after should be an object, and is nothing/],
  [fileOf(entryOf('moved')), /:2: .*detail should be an object, and is nothing/],
  [fileOf(item(A, { colour: 'red' })), /:2: .*"colour"/],
  [fileOf(item(A), item(A)), /:3: .*also on line 2/],
  [fileOf(item(A), link('1111', A, B)), /:3: .*not in the file/],
  [fileOf({ record: 'meta', key: 'starts', value: '-9' }), /:2: .*damaged/],
  [fileOf().replace('\n', '\n<<<<<<< HEAD\n'), /:2: .*conflict/],
  [fileOf() + fileOf(), /:3: .*after the end/],
])('a damaged export is refused with its line (%#)', (text, message) => {
  expect(() => parseExport(text, refuserFor('in.jsonl'))).toThrow(message);
});

test('a refused import makes no store, and an export replaces only an export', async () => {
  const files = { 'loop.jsonl': fileOf(item(A, { parentId: B }), item(B, { parentId: A })), 'out/mine.txt': 'mine' };
  const project = scratchProject({ files });
  expect((await taskorch(project, ['import', 'loop.jsonl'])).stderr).toMatch(/:2: .*cycle/);
  expect((await taskorch(project, ['export', 'out/mine.txt'])).stderr).toMatch(/is not an export/);
  expect(readdirSync(path.join(project.dir, 'out'))).toEqual(['mine.txt']);
  expect((await taskorch(project, ['export', 'loop.jsonl'])).stdout).toMatch(/Exported 0 items/);
  expect(readFileSync(path.join(project.dir, 'loop.jsonl'), 'utf8')).toBe(fileOf());
  expect(existsSync(storeOf(project))).toBe(false);
});
