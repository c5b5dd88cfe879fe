import { expect, test } from 'vitest';
import { columns, fold, shorten } from '../../plugin/ways-in/terminal/fold.ts';
import { taskorch, taskorchInTerminal } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';
import { serve } from '../support/server.ts';

const GATED = `
checks: { test: { run: "echo broken; exit 3" } }
work_item_schemas:
  release: { approval: start }
  bug: { checks: [test], notes: [{ key: cause, role: work, required: true }] }
`;

const reader =
  (project) =>
  async (...args) => {
    const { code, stdout, stderr } = await taskorch(project, args);
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    return args.includes('--json') ? JSON.parse(stdout) : stdout;
  };

test('an empty project says how to begin, and a wrong call says what is wrong', async () => {
  const project = scratchProject();
  expect(await reader(project)('status')).toContain('taskorch import');
  expect(await taskorch(project, ['next', '--limit', '0'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('whole number'),
  });
  expect(await taskorch(project, ['show', 'abcd'])).toMatchObject({ code: 1, stdout: '' });
  expect(project.git('status', '--porcelain', '--ignored')).toBe('');
});

test('tells progress, blocks, approvals, gates and evidence', async () => {
  const server = await serve(GATED);
  const read = reader(server.project);
  const parentId = await server.create({ title: 'Checkout' });
  const ids = [];
  for (const title of ['Cart', 'Coupons', 'Tax', 'Receipt']) ids.push(await server.create({ title, parentId }));
  const [cart, coupons, tax, receipt] = ids;
  const release = await server.create({ title: 'Launch', type: 'release' });
  const bug = await server.create({ title: 'Rounding', type: 'bug' });
  const free = await server.create({ title: 'Favicon' });
  await server.call('manage_dependencies', {
    operation: 'create',
    dependencies: [{ fromItemId: receipt, toItemId: tax, type: 'IS_BLOCKED_BY' }],
  });
  await server.advance(cart, 'complete');
  await server.advance(coupons, 'cancel');
  await server.advance(tax, 'block', { summary: 'No rates yet' });
  await server.advance(release, 'start');
  await server.advance(bug, 'start');
  await server.note(bug, 'cause', 'Floats hold the pennies');
  await server.advance(bug, 'complete');

  const status = await read('status');
  expect(status).toMatch(/Checkout .*█+░+ 1\/3/);
  expect(status).toMatch(new RegExp(`Blocked.*on hold: No rates yet.*waits for ${tax} Tax.*approve ${release}`, 's'));
  expect(status).not.toContain('Coupons');
  expect(await read('status', parentId, '--all', '--json')).toMatchObject({
    progress: { done: 1, total: 3 },
    counts: { cancelled: 1, blocked: 2 },
    items: [parentId, ...ids].map((id) => ({ id })),
    waiting: [{ command: 'taskorch trust' }],
  });
  expect(await read('next')).toContain(`${free}  Favicon`);
  expect(await read('show', bug)).toMatch(/│ Floats hold.*note cause +done +met.*failed \(exit 3\).*│ broken/s);
  expect((await read('show', receipt, '--json')).links).toMatchObject([{ relation: 'needs', itemId: tax }]);
  expect((await read('search', 'pennies', '--json')).hits).toMatchObject([{ itemId: bug, noteKey: 'cause' }]);
  const graph = await read('graph', parentId);
  expect(graph).toContain(`n${tax} --> n${receipt}`);
  expect(graph).not.toMatch(/Cart|Favicon/);
});

test('what a blocked parent holds is counted, and a suggested start waits for nobody', async () => {
  const project = scratchProject();
  const subtasks = [
    { id: 1, title: 'Sand', status: 'done' },
    { id: 2, title: 'Prime', status: 'pending' },
    { id: 3, title: 'Coat', status: 'pending', dependencies: [2] },
  ];
  const tasks = [
    { id: 1, title: 'Doors', status: 'pending', subtasks },
    { id: 2, title: 'Walls', status: 'deferred', subtasks },
  ];
  project.write('tasks.json', JSON.stringify({ tasks }));
  await taskorch(project, ['import', 'tasks.json']);
  expect(await reader(project)('status', '--json')).toMatchObject({
    blocked: [{ title: 'Walls', holds: 2 }, { title: 'Coat' }],
    waiting: [],
  });
});

test("users' text stays text, within 80 columns, and a long list is cut", async () => {
  const server = await serve();
  const title = 'odd \x1b[2J\x9b\u202e"] --> x <b>`%%{init}';
  const id = await server.create({ title, description: title });
  await server.note(id, 'plan', title);
  const items = Array.from({ length: 40 }, (_, at) => ({ title: '日本👩‍👩‍👧e\u0301'.repeat(at + 1), parentId: id }));
  await server.call('manage_items', { operation: 'create', items });
  const read = reader(server.project);
  const pages = await Promise.all([read('status'), read('next'), read('show', id), read('search', 'odd')]);
  const graph = await read('graph');
  for (const page of [...pages, graph]) {
    expect(page).toContain('odd');
    expect(page).not.toMatch(/[^\P{Cc}\n]|\u202e/u);
  }
  expect(Math.max(...pages.join('').split('\n').map(columns))).toBe(80);
  expect(pages[0]).toContain('… 17 more');
  expect(graph).not.toMatch(/-->|<b>|`|%%/);
  const coloured = await taskorchInTerminal(server.project, ['status'], [], { env: { NO_COLOR: '' } });
  expect(coloured.stdout).toContain('\x1b[1m');
});

test('an emoji is two columns however it is composed, and is never split', () => {
  expect(['👩‍👩‍👧', '🇳🇿', '👍🏽', '❤️', '日', 'e\u0301', 'a\u200b'].map(columns)).toEqual([2, 2, 2, 2, 2, 1, 1]);
  expect(shorten('👩‍👩‍👧'.repeat(3), 5)).toBe('👩‍👩‍👧👩‍👩‍👧…');
  expect(fold('👩‍👩‍👧'.repeat(100), 2)).toEqual(Array(100).fill('👩‍👩‍👧'));
});
