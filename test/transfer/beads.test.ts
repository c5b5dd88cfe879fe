import path from 'node:path';
import { expect, test } from 'vitest';
import { read } from '../../plugin/features/transfer/readers/beads.ts';
import { taskorch } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';
import { connect } from '../support/server.ts';

const issue = (id, more = {}) => JSON.stringify({ id, title: `Fix ${id}`, status: 'open', ...more });
const links = (...pairs) => ({ dependencies: pairs.map(([type, depends_on_id]) => ({ type, depends_on_id })) });
const projectOf = (lines) => scratchProject({ git: false, files: { 'issues.jsonl': lines.join('\r\n') } });
const planOf = (...lines) => read(path.join(projectOf(lines).dir, 'issues.jsonl'));

test('priorities, statuses, notes and comments', async () => {
  const levels = await planOf(...[0, 1, 2, 'P3', 4].map((priority, at) => issue(`a-${at}`, { priority })));
  expect(levels.items.map((item) => item.priority)).toEqual(['high', 'high', 'medium', 'low', 'low']);
  const comments = [
    { id: 7, author: 'bot', text: 'Seen', created_at: '2025-01-02T00:00:00Z' },
    { id: 7, text: 'Again' },
    {},
  ];
  const more = {
    status: 'Closed',
    close_reason: 'Shipped',
    design: 'Small',
    labels: ['ui'],
    assignee: 'bot',
    comments,
  };
  const { items } = await planOf(issue('a-1', more), '', issue('a-2', { status: 'in_progress' }));
  expect(items).toMatchObject([{ role: 'terminal', summary: 'Shipped', tags: ['ui'] }, { role: 'work' }]);
  expect(items[0].metadata).toEqual({ assignee: 'bot', comments: [{}] });
  expect(items[0].notes).toMatchObject([
    { key: 'design' },
    { key: 'comment-7', author: { id: 'bot' }, createdAt: Date.UTC(2025, 0, 2) },
    { key: 'comment-7-2', body: 'Again' },
  ]);
});

test('forward links, several parents, dotted ids and tombstones', async () => {
  const plan = await planOf(
    issue('a-1', links(['parent-child', 'A-2'], ['parent-child', 'a-3'], ['blocks', 'a-4'], ['blocks', 'a-5'])),
    issue('a-2', links(['related', 'a-3'])),
    issue('a-3', links(['related', 'a-2'])),
    issue('a-3.1.1'),
    issue('a-4'),
    issue('a-5', { status: 'tombstone' }),
  );
  expect(plan.items.map((item) => item.parentKey)).toEqual(['a-2', undefined, undefined, 'a-3', undefined]);
  expect(plan.links.map((link) => `${link.fromKey} ${link.type} ${link.toKey}`)).toEqual([
    'a-4 BLOCKS a-1',
    'a-3 RELATES_TO a-1',
    'a-2 RELATES_TO a-3',
  ]);
  expect(plan.skipped).toBe(1);
  expect(plan.warnings.join('\n')).toMatch(/tombstones\): a-5.*links to a-5.*several parents/s);
});

test('in a git conflict the newest version wins, on either side', async () => {
  const newer = { title: 'Newer', updated_at: '2025-03-01T09:00:00-05:00' };
  const older = { title: 'Older', updated_at: '2025-03-01T12:00:00Z' };
  const ours = [issue('a-1', newer), issue('a-2', older), issue('a-3', older)];
  const theirs = [issue('a-1', older), issue('a-2', newer), issue('a-3', { ...newer, status: 'tombstone' })];
  const project = projectOf(['<<<<<<< HEAD', ...ours, '||||||| base', '=======', ...theirs, '>>>>>>> topic']);
  const plan = await read(path.join(project.dir, 'issues.jsonl'));
  expect(plan.items.map((item) => item.title)).toEqual(['Newer', 'Newer']);
  const { stdout } = await taskorch(project, ['import', 'issues.jsonl', '--json']);
  expect(JSON.parse(stdout)).toMatchObject({ format: 'beads', created: 2, skipped: 1 });
});

test('a cut or foreign line is refused by number, and a record of another kind is skipped', async () => {
  await expect(planOf(issue('a-1'), '', '{"id":"a-2","ti')).rejects.toThrow(/jsonl:3: the JSON is cut off/);
  await expect(planOf(issue('a-1'), '{"level":"info"}')).rejects.toThrow(/jsonl:2: this is no Beads issue/);
  expect(await planOf(issue('a-1'), '{"_type":"memory","key":"k"}')).toMatchObject({ skipped: 1 });
});

test('one array is read like lines, and keywords in any spelling', async () => {
  const plan = await planOf(
    '[',
    `${issue('a-1', { status: 'ＣＬＯＳＥＤ' })},`,
    issue('a-2', links(['Blocks.', 'a-1'])),
    ']',
  );
  expect(plan).toMatchObject({ items: [{ role: 'terminal' }, { role: 'queue' }], links: [{ type: 'BLOCKS' }] });
  await expect(planOf('[', `${issue('a-1', links(['blocks', 'a-2']))},`, '7]')).rejects.toThrow(
    /jsonl:3: this is no Beads/,
  );
  await expect(planOf('{"id":"a-1",}')).rejects.toThrow(/property name expected/);
});

test('the command recognises an array of issues', async () => {
  const project = projectOf(['[', issue('a-1', { issue_type: 'bug' }), ']']);
  const { stdout } = await taskorch(project, ['import', 'issues.jsonl', '--json']);
  expect(JSON.parse(stdout)).toMatchObject({ format: 'beads', created: 1 });
});

test('only what Beads would offer is ready, and a deferred issue can be resumed', async () => {
  const project = projectOf([
    issue('a-1', { defer_until: '2999-05-01T00:00:00Z' }),
    issue('a-1.1'),
    issue('a-2', { defer_until: '2020-05-01T00:00:00Z' }),
    issue('a-3', { pinned: true }),
    issue('a-4', { ephemeral: true }),
    issue('a-5', { is_template: true }),
    issue('a-5.1'),
    issue('a-6', { issue_type: 'molecule' }),
    issue('a-6.1', { pinned: false }),
    issue('a-7', { issue_type: 'merge-request' }),
    issue('a-8', { ephemeral: true, status: 'closed' }),
  ]);
  expect((await taskorch(project, ['import'])).stdout).toContain('(deferred): a-1.');
  const s = await connect(project);
  const ready = async () =>
    [...new Set(JSON.stringify(await s.call('get_next_item', { limit: 20 })).match(/(?<=Fix )a-[\d.]+/g))].sort();
  expect(await ready()).toEqual(['a-2', 'a-6.1']);
  expect([(await s.get('a-1')).statusLabel, (await s.get('a-8')).role]).toEqual([
    'deferred until 2999-05-01',
    'terminal',
  ]);
  await s.call('advance_item', { itemId: 'a-1', trigger: 'resume' });
  await taskorch(project, ['import']);
  expect(await ready()).toContain('a-1.1');
});
