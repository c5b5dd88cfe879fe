import path from 'node:path';
import { expect, test } from 'vitest';
import { read } from '../../plugin/features/transfer/readers/backlog.ts';
import { taskorch } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';
import { connect } from '../support/server.ts';

const task = (id, more = '', body = '') =>
  `---\nid: ${id}\n${/^title/m.test(more) ? '' : `title: Do ${id}\n`}${more}\n---\n${body}`;
const under = (files) => Object.fromEntries(Object.entries(files).map(([name, text]) => [`backlog/${name}`, text]));
const planOf = (files) => read(path.join(scratchProject({ git: false, files: under(files) }).dir, 'backlog'));
const itemOf = async (text) => (await planOf({ 'tasks/task-1 - a.md': text })).items[0];

test('folders and statuses give the roles, and what is no task is named', async () => {
  const plan = await planOf({
    'config.yml': 'statuses: [Offen, Läuft, Fertig]',
    'tasks/task-1.md': task('task-1', 'status: to do'),
    'tasks/task-2.md': task('task-2', 'Status: IN PROGRESS'),
    'tasks/task-3.md': task('task-3', 'status: Läuft'),
    'tasks/task-4.md': task('task-4', 'status: Fertig'),
    'tasks/task-10.md': task('task-10', "status: Won't Do"),
    'tasks/readme.md': 'Our tasks.',
    'completed/task-5.md': task('task-5', 'status: To Do'),
    'drafts/draft-1.md': task('draft-1'),
    'archive/tasks/task-6.md': task('task-6', 'status: To Do'),
    'archive/tasks/task-7.md': task('task-7', 'status: Done'),
    'decisions/decision-1.md': task('decision-1'),
  });
  expect(plan.items.map((item) => (item.cancelled ? 'cancelled' : item.role)).join(' ')).toBe(
    'queue work work terminal cancelled terminal blocked cancelled terminal',
  );
  for (const name of ['readme.md', 'decisions', 'Läuft']) expect(plan.warnings.join()).toContain(name);
});

test.each([
  ['assignee: @ana', { metadata: { assignee: '@ana' } }],
  ['assignee: [@ana, "@b, @c", @d]', { metadata: { assignee: ['@ana', '@b, @c', '@d'] } }],
  ['assignee:\n  - @ana\nreporter: @b', { metadata: { assignee: ['@ana'], reporter: '@b' } }],
  ['title: Fix: the door', { title: 'Fix: the door' }],
  ['title: Fix #12', { title: 'Fix #12' }],
  ['title: [UI] Door', { title: '[UI] Door' }],
  ['title: 1.10', { title: '1.10' }],
  ['title: >-\n  Two\n  lines\nassignee: @ana', { title: 'Two lines' }],
  ['priority: Critical\nlabels: a, b', { priority: 'high', tags: ['a', 'b'], metadata: { priority: 'Critical' } }],
  ['created_date: 2025-03-04 05:06', { createdAt: Date.UTC(2025, 2, 4, 5, 6) }],
  ['created_date: someday', { metadata: { created_date: 'someday' } }],
])('front matter %j', async (more, expected) => {
  expect(await itemOf(task('task-1', more))).toMatchObject(expected);
});

test('sections become notes however the file was saved, and headings in code or markers stay text', async () => {
  const body = `Café\n\`\`\`\n## Notes\n\`\`\`\n## Why\nso\n## ACCEPTANCE CRITERIA\n<!-- AC:BEGIN -->\n- [x] #1 opens\n<!-- AC:END -->
## Implementation Notes\n<!-- SECTION:NOTES:BEGIN -->\n## Description\ninner\n<!-- SECTION:NOTES:END -->\n`;
  const text = task('task-1', '', body);
  const saved = [
    `\ufeff\n${text.replaceAll('\n', '\r\n')}`,
    Buffer.from(`\ufeff${text}`, 'utf16le'),
    Buffer.from(text, 'latin1'),
  ];
  for (const bytes of [text, ...saved]) {
    expect(await itemOf(bytes)).toMatchObject({
      description: 'Café\n```\n## Notes\n```\n## Why\nso',
      notes: [
        { key: 'acceptance-criteria', role: 'queue', body: '- [x] #1 opens' },
        { key: 'implementation-notes', role: 'work', body: '## Description\ninner' },
      ],
    });
  }
});

test.each([
  ['---\nid: task-1\ntitle: Cu', /task-1 - a\.md\D+3/],
  ['---\nid: task-1\nid: task-2\n---\n', /task-1 - a\.md\D+3/],
  ['<html>', /task-1 - a\.md\D+1/],
])('refuses %j with its line', async (text, message) => {
  await expect(itemOf(text)).rejects.toThrow(message);
});

test('ids in any case or used twice are linked, and a second import adds nothing', async () => {
  const project = scratchProject({
    files: under({
      'tasks/task-1.md': task('TASK-1', 'title: Live'),
      'completed/task-1.md': task('task-1', 'title: Old\nstatus: Done'),
      'tasks/task-2.md': task('task-2', 'dependencies: [task-001, task-99]'),
      'tasks/task-3.md': task('task-3'),
      'tasks/task-3.1.md': task('task-3.1', 'dependencies: [2]'),
    }),
  });
  const run = async () => JSON.parse((await taskorch(project, ['import', 'backlog', '--json'])).stdout);
  const report = await run();
  expect(report).toMatchObject({ format: 'backlog', created: 5, dependencies: 2 });
  expect(report.warnings.join()).toContain('task-99');
  expect(await run()).toMatchObject({ created: 0, updated: 0, unchanged: 5 });
  const s = await connect(project);
  expect(await s.get('completed:task-1')).toMatchObject({ title: 'Old', role: 'terminal' });
  expect((await s.get('task-3.1')).parentId).toBe((await s.get('task-3')).id);
  expect(JSON.stringify(await s.call('get_blocked_items'))).toContain('Live');
});

test('a page that cannot be read is skipped, and the others come in', async () => {
  const plan = await planOf({
    'tasks/task-1.md': task('task-1'),
    'tasks/task-2 - notes.md': '# Only a heading',
    'tasks/task-3.md': '---\nid: task-3\nid: task-4\n---\n',
    'tasks/task-5.md': '',
  });
  expect(plan).toMatchObject({ items: [{ sourceId: 'task-1' }], skipped: 3 });
  expect(plan.warnings.join()).toMatch(/task-2 - notes\.md:1.*task-3\.md:3.*task-5\.md:1/);
});

test.each([
  ['DRAFT-2', 'task-8', ['DRAFT-8', 'task-1'], undefined],
  ['DRAFT-2', '8', ['DRAFT-8', 'task-1'], undefined],
  ['DRAFT-8', 'task-8', ['task-1'], undefined],
  ['DRAFT-2', 'task-8', ['DRAFT-8', 'BACK-8'], 'back-8@'],
  ['DRAFT-2', 'draft-8', ['DRAFT-8', 'task-8'], 'draft-8@'],
  ['task-2', 'DRAFT-8', ['task-8'], undefined],
  ['BUG-2', 'task-8', ['BUG-8', 'task-1'], undefined],
  ['BUG-2', '8', ['BUG-8', 'task-1'], 'bug-8@'],
])('in %s, %s among %j means %s', async (id, dependency, others, blocker) => {
  const files = Object.fromEntries(others.map((other) => [`tasks/${other}.md`, task(other)]));
  const { links } = await planOf({ ...files, [`tasks/${id}.md`]: task(id, `dependencies: [${dependency}]`) });
  expect(links[0]?.fromKey).toBe(blocker);
});
