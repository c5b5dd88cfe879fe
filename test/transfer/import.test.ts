import { existsSync, truncateSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { timeOf } from '../../plugin/features/transfer/source/dates.ts';
import { inconsistencies } from '../../plugin/store/audit/audit.ts';
import { findItem } from '../../plugin/store/items/items.ts';
import { notesOf } from '../../plugin/store/items/notes.ts';
import { openSqlite } from '../../plugin/store/sqlite/sqlite.ts';
import { taskorch } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';
import { connect } from '../support/server.ts';
import { storeOf } from '../support/store-file.ts';

const issue = (id, fields = {}, links = {}) => ({
  id,
  title: `Job ${id}`,
  status: 'open',
  dependencies: Object.entries(links).map(([other, type]) => ({ issue_id: id, depends_on_id: other, type })),
  ...fields,
});
const lines = (issues) => issues.map((one) => JSON.stringify(one)).join('\n');

async function imported(project, issues, file = 'issues.jsonl', ...flags) {
  project.write(file, lines(issues));
  const { stdout, stderr } = await taskorch(project, ['import', file, '--json', ...flags]);
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

async function inStore(project, look) {
  const store = await openSqlite(storeOf(project));
  try {
    expect(await store.read(inconsistencies)).toEqual([]);
    await store.read((db) => look((ref) => findItem(db, ref), db));
  } finally {
    await store.close();
  }
}

test('a source that breaks our rules comes in repaired, and a dry run says the same without a store', async () => {
  const project = scratchProject();
  const issues = [
    issue('a', {}, { b: 'blocks' }),
    issue('b', {}, { a: 'blocks' }),
    issue('closed', { status: 'closed' }),
    issue('child', {}, { closed: 'parent-child' }),
    issue('ready'),
    issue('done', { status: 'closed' }, { ready: 'parent-child' }),
    issue('long', { title: 'x'.repeat(900), description: 'a\0b\ud800', labels: ['p,q'] }),
    ...Array.from({ length: 103 }, (_, n) => issue(`d${n}`, {}, n ? { [`d${n - 1}`]: 'parent-child' } : {})),
    issue('low', {}, { d5: 'parent-child', d0: 'blocks' }),
  ];
  const rehearsal = await imported(project, issues, 'issues.jsonl', '--dry-run');
  expect(existsSync(path.dirname(storeOf(project)))).toBe(false);
  expect(await imported(project, issues)).toEqual(rehearsal);
  expect(rehearsal).toMatchObject({ created: issues.length, dependencies: 1 });
  expect(rehearsal.warnings.filter((warning) => warning.includes('cycle'))).toHaveLength(2);
  await inStore(project, async (item, db) => {
    expect((await item('CLOSED')).role).toBe('work');
    expect((await item('ready')).pendingCascade).toBe('all_tasks_complete');
    expect((await item('d102')).depth).toBe(99);
    const long = await item('long');
    expect(long).toMatchObject({
      description: 'a\ufffdb\ufffd',
      tags: ['p', 'q'],
      metadata: { source: { id: 'long' } },
    });
    expect(await notesOf(db, long.id)).toMatchObject([{ key: 'imported-title', body: 'x'.repeat(900) }]);
  });
  expect(await imported(project, issues, 'copy.jsonl')).toMatchObject({ created: 0, updated: 0, dependencies: 0 });
});

test('a second import takes what changed there and keeps what changed here', async () => {
  const project = scratchProject();
  await imported(project, [
    ...['edited', 'worked', 'deleted', 'idle'].map((id) => issue(id)),
    issue('freed', {}, { idle: 'blocks' }),
    issue('epic', { status: 'in_progress' }),
    issue('part', {}, { epic: 'parent-child' }),
  ]);
  const { call } = await connect(project);
  await call('manage_items', { operation: 'update', items: [{ itemId: 'edited', title: 'Mine' }] });
  await call('advance_item', { transitions: [{ itemId: 'worked', trigger: 'start' }] });
  await call('advance_item', { transitions: [{ itemId: 'part', trigger: 'start' }] });
  await call('manage_items', { operation: 'delete', itemIds: ['deleted'] });
  await call('manage_dependencies', { operation: 'delete', fromItemId: 'idle', toItemId: 'freed' });
  const report = await imported(project, [
    issue('edited', { title: 'Theirs', description: 'New' }),
    issue('worked', { status: 'closed' }),
    issue('deleted'),
    issue('epic', { status: 'in_progress', labels: ['lax'] }),
    issue('idle', { status: 'in_progress' }),
    issue('freed', {}, { idle: 'blocks' }),
  ]);
  expect(report).toMatchObject({ created: 0, updated: 2, skipped: 1, dependencies: 0 });
  await inStore(project, async (item) => {
    expect(await item('edited')).toMatchObject({ title: 'Mine', description: 'New', state: { imported: 'beads' } });
    expect((await item('worked')).role).toBe('work');
    expect((await item('idle')).role).toBe('work');
    expect((await item('epic')).tags).toEqual([]);
    expect((await item('freed')).unmet).toBe(0);
    await expect(item('deleted')).rejects.toThrow('was deleted');
  });
  expect(await imported(project, [issue('idle', { title: 'Elsewhere' })], 'other.jsonl')).toMatchObject({ created: 1 });
  await inStore(project, (item) => expect(item('idle')).rejects.toThrow(/ambiguous.*Elsewhere/));
});

test('it finds the one source, lists several, and refuses foreign and oversized files', async () => {
  const files = { '.beads/issues.jsonl': lines([issue('a')]), 'notes.txt': '\nhello', huge: '' };
  const project = scratchProject({ files });
  truncateSync(path.join(project.dir, 'huge'), 300 * 1024 * 1024);
  expect((await taskorch(project, ['import', 'huge'])).stderr).toContain('at most 256 MiB');
  expect((await taskorch(project, ['import', 'notes.txt'])).stderr).toContain('notes.txt:2:');
  expect(existsSync(storeOf(project))).toBe(false);
  expect((await taskorch(project, ['import'])).stdout).toContain('1 created');
  project.write('.taskmaster/tasks/tasks.json', '{"tasks":[]}');
  expect((await taskorch(project, ['import'])).stderr).toMatch(/imported none.*Task Master.*Beads/s);
});

test('dates are read in their common spellings, and impossible ones are not', () => {
  const spellings = ['2025-03-04T13:05:00.000123Z', '2025-03-04 14:05+01:00', '3/4/2025 1:05 PM', '04.03.2025 13:05'];
  for (const text of [...spellings, 'Tue, 04 Mar 2025 13:05:00 GMT', 'March 4, 2025, 1:05pm', 1741093500]) {
    expect(timeOf(text), String(text)).toBe(Date.UTC(2025, 2, 4, 13, 5));
  }
  for (const text of ['2025-02-30', 'task 1', '', null]) expect(timeOf(text)).toBeUndefined();
});
