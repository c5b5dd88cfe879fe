import path from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { exportLines } from '../../plugin/features/transfer/export/export.ts';
import { importPlan } from '../../plugin/features/transfer/import/import.ts';
import { parseExport, refuserFor } from '../../plugin/features/transfer/restore/records.ts';
import { tableOf } from '../../plugin/store/transfer/export-tables.ts';
import { invoke } from '../../plugin/tools/invoke.ts';
import { Call } from '../../plugin/work/call/call.ts';
import { Workspace } from '../../plugin/work/call/workspace.ts';
import { approve, permit, propose, turnDown } from '../../plugin/work/moves/decisions.ts';
import { scratchProject } from '../support/scratch.ts';
import { replay } from './replay.ts';

const CONFIG = `
work_item_schemas:
  signed: { approval: both }
  noted: { notes: [{ key: k0, role: work, required: true }] }
`;

const update = (itemId, change) => ['manage_items', { operation: 'update', items: [{ itemId, ...change }] }];
const create = (...items) => ['manage_items', { operation: 'create', items }];
const upsert = (note) => ['manage_notes', { operation: 'upsert', notes: [note] }];

const TOOLS = {
  root: ({ fields }) => create(fields),
  child: ({ fields, one }) => create({ ...fields, parentId: one }),
  born: ({ fields, one }) => create({ ...fields, parentId: one, role: 'work' }, { title: 'Beside it' }),
  edit: ({ fields, one }) => update(one, fields),
  clear: ({ one }) => update(one, { description: null, tags: '' }),
  reparent: ({ one, other }) => update(one, { parentId: other }),
  delete: ({ one }) => ['manage_items', { operation: 'delete', itemIds: [one], recursive: true }],
  restore: ({ all }) => ['manage_items', { operation: 'restore', itemIds: all.slice(-50) }],
  note: ({ one, key, text }) => upsert({ itemId: one, key, body: text }),
  append: ({ one, key, text }) => upsert({ itemId: one, key, body: text, append: true }),
  unnote: ({ one }) => ['manage_notes', { operation: 'delete', itemId: one }],
  link: ({ one, other, type }) => [
    'manage_dependencies',
    { operation: 'create', dependencies: [{ fromItemId: one, toItemId: other, type }] },
  ],
  unlink: ({ one }) => ['manage_dependencies', { operation: 'delete', fromItemId: one, deleteAll: true }],
  move: ({ one, trigger }) => ['advance_item', { itemId: one, trigger }],
  finishTree: ({ one }) => ['complete_tree', { rootId: one }],
  // Each under a new name: a heartbeat is not in the history.
  claim: ({ one, at }) => ['claim_item', { claims: [{ itemId: one }], actor: { id: `agent-${at}` } }],
  stash: ({ key, text }) => ['manage_plan_documents', { operation: 'stash', slug: key, body: `# Plan\n${text}` }],
  adopt: ({ key, fields }) => ['create_work_tree', { root: fields, children: [{ title: 'A' }], docRef: { slug: key } }],
};

const source = ({ text, trigger, type }) => ({
  format: 'beads',
  items: [
    {
      key: 'a',
      sourceId: 'a',
      title: 'Epic',
      role: 'queue',
      createdAt: 5,
      notes: [{ key: 'n', role: 'work', body: text }],
    },
    { key: 'b', sourceId: 'b', title: text, role: trigger === 'start' ? 'work' : 'terminal', parentKey: 'a' },
    { key: 'c', sourceId: 'c', title: 'Task', role: 'queue', parentKey: trigger === 'start' ? 'a' : undefined },
  ],
  links: type === 'BLOCKS' ? [{ fromKey: 'b', toKey: 'c', type }] : [],
  warnings: [],
  skipped: 0,
});

const PERSON = {
  approve: async (call, { one }) => approve(call, await propose(call, one)),
  reject: (call, { one }) => turnDown(call, one, 'Not so'),
  permit: (call, { one }) => permit(call, one, undefined, 'Meant'),
  import: (call, step) => importPlan(call, source(step), { origin: 'there', dryRun: false, progress() {} }),
};

const steps = fc.record({
  act: fc.constantFrom(...Object.keys({ ...TOOLS, ...PERSON }), ...Array(8).fill('move'), 'child', 'link', 'append'),
  a: fc.nat(),
  b: fc.nat(),
  key: fc.constantFrom('k0', 'k1'),
  text: fc.constantFrom('Plain words', 'naïve 😀', 'two\nlines'),
  trigger: fc.constantFrom('start', 'start', 'start', 'complete', 'complete', 'block', 'resume', 'cancel', 'reopen'),
  type: fc.constantFrom('BLOCKS', 'IS_BLOCKED_BY', 'RELATES_TO'),
  schema: fc.constantFrom('signed', 'noted', undefined, undefined),
  priority: fc.constantFrom('high', 'medium', undefined),
});

/** Plays a random run, and returns its export and all that a caller is told of its history. */
async function play(seed) {
  const project = scratchProject({ config: CONFIG });
  const root = project.dir;
  const store = project.env.TASKORCH_DB ?? path.join(root, 'tasks.db');
  const workspace = new Workspace(() => ({ root, home: root, why: 'test', store }));
  onTestFinished(() => workspace.close());
  const tool = (name, args) => invoke(workspace, name, JSON.parse(JSON.stringify(args)), {});
  const read = async (work) => (await workspace.store()).read(work);
  await tool(...create({ title: 'First' }));
  for (const [at, drawn] of fc.sample(steps, { seed, numRuns: 500 }).entries()) {
    const { act, a, b, text, schema: type, priority } = drawn;
    const all = (await read((db) => db.all('SELECT id FROM items ORDER BY n'))).map(({ id }) => id);
    const pick = (n) => all.at(-1 - (n % Math.min(all.length, 6)));
    const fields = { title: text, description: text, type, priority, tags: 'x', metadata: a % 2 ? text : { text } };
    const step = { ...drawn, at, all, fields, one: pick(a), other: pick(b) };
    if (act in PERSON) {
      const call = await Call.begin(workspace, { person: true, actor: { id: 'person', kind: 'user' } });
      await PERSON[act](call, step).catch((error) => expect(error.code, error.stack).toMatch(/CONFLICT|NOT_FOUND/));
    } else {
      const [name, args] = TOOLS[act](step);
      const { error, text } = await tool(name, { actor: b % 2 ? { id: 'worker' } : undefined, ...args });
      expect(error?.code, text).not.toBe('INTERNAL_ERROR');
    }
  }
  let text = '';
  await read((db) => exportLines(db, (lines) => (text += `${lines}\n`)));
  // The import's own parser, so every entry is also held to the schema.
  const records = parseExport(text, refuserFor('export'));
  const exported = Object.fromEntries(
    Object.entries(records).map(([kind, lines]) => [kind, lines.map((l) => l.values)]),
  );
  const history = exported.history.map((entry) => ({ ...entry, writes: entry.writes ?? [] }));
  return { exported, history, told: (await tool('query_items', { operation: 'history', limit: 200 })).reply };
}

/** The records that only one of the replayed and the exported backlog has. */
function differences(history, exported) {
  const lines = (kind, rows) => {
    const { usual } = tableOf(kind);
    return rows.map((row) => JSON.stringify({ ...usual, ...row })).sort();
  };
  return Object.entries(replay(history)).flatMap(([kind, rows]) => {
    const [made, real] = [lines(kind, rows), lines(kind, exported[kind])];
    return [...made.filter((line) => !real.includes(line)), ...real.filter((line) => !made.includes(line))];
  });
}

test.each([1, 2])('the history alone rebuilds the backlog, and replies do not show how (seed %i)', async (seed) => {
  const { exported, history, told } = await play(seed);
  expect(differences(history, exported)).toEqual([]);

  const kinds = ['updated', 'deleted', 'restored', 'imported', 'refused', 'cascade', 'approved', 'rejected', 'claimed'];
  expect(history.map(({ kind }) => kind)).toEqual(expect.arrayContaining([...kinds, 'override', 'plan']));
  // The comparison can fail: each sort of write is missed when it is taken out.
  for (const sort of ['created', 'set', 'alias', 'note', 'appended', 'noteRemoved', 'link', 'linkRemoved', 'plan']) {
    const without = history.map((entry) => ({ ...entry, writes: entry.writes.filter((write) => !write[sort]) }));
    expect(differences(without, exported), sort).not.toEqual([]);
  }
  const unadjusted = history.filter(({ kind }) => kind !== 'adjusted');
  expect(differences(unadjusted, exported)).not.toEqual([]);

  expect(told.total).toBe(unadjusted.length);
  expect(JSON.stringify(told)).not.toMatch(/adjusted|writes|uuid/);
});
