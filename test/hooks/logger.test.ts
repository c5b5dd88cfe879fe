import { existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { taskorch } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';

const HEADER = 'timestamp,event,target_type,target_id,target_name,current_status,suggested_status,flow,automatic';

const event = (more = {}) => ({
  event: 'all_tasks_complete',
  targetType: 'feature',
  targetId: '9c1f03ab',
  targetName: 'Sign-in',
  currentStatus: 'work',
  suggestedStatus: 'terminal',
  flow: 'default_flow',
  automatic: true,
  ...more,
});

const send = (project, payload, name = 'cascade-logger') =>
  taskorch(project, ['hook', name], { stdin: JSON.stringify(payload) });
const log = (project, cascadeEvents, more = {}) =>
  send(project, { tool_response: JSON.stringify({ results: [{ cascadeEvents }] }), ...more });
const read = (project, file) => readFileSync(join(project.dir, '.claude/metrics', file), 'utf8');
const csv = (project) => read(project, 'cascade-events.csv');
const summary = (project) => JSON.parse(read(project, 'cascade-summary.json'));

const reply = { results: [{ cascadeEvents: [event()] }] };
const blocks = [{ type: 'text', text: JSON.stringify(reply) }];

test.each([
  ['JSON text', { tool_response: JSON.stringify(reply) }],
  ['text blocks', { tool_response: blocks }],
  ['a whole MCP result', { tool_response: { content: blocks, structuredContent: reply } }],
  ['the older tool_output', { tool_output: { data: { cascadeEvents: [event()] } } }],
])('an event in %s is logged once, in a folder that git ignores', async (_, payload) => {
  const project = scratchProject();
  expect(await send(project, payload)).toEqual({ code: 0, stdout: '', stderr: '' });
  expect(csv(project).replace(/\d{4}-[\d-]+T[\d:.]+Z/, 'TIME')).toBe(
    `${HEADER}\nTIME,all_tasks_complete,feature,9c1f03ab,Sign-in,work,terminal,default_flow,true\n`,
  );
  expect(project.git('status', '--porcelain')).toBe('');
});

test('awkward titles stay one cell of text, and the summary counts their rows', async () => {
  const project = scratchProject();
  const cells = {
    '=1+1': "'=1+1",
    '+1': "'+1",
    '-1': "'-1",
    ' @SUM(A1)': "' @SUM(A1)",
    'a, "b"\nc': '"a, ""b""\nc"',
  };
  const titled = Object.keys(cells).map((targetName) => event({ targetName }));
  await log(project, [...titled, event({ event: 'child_reopened', flow: '__proto__', automatic: false })]);
  for (const cell of Object.values(cells)) expect(csv(project)).toContain(`,9c1f03ab,${cell},work,`);
  expect(summary(project)).toEqual({
    total_events: 6,
    automatic_events: 5,
    manual_events: 1,
    auto_percentage: 83.3,
    by_event: { all_tasks_complete: 5, child_reopened: 1 },
    by_flow: { default_flow: 5, ['__proto__']: 1 },
  });
});

test('loggers at the same time lose no row', async () => {
  const project = scratchProject();
  const batches = Array.from({ length: 12 }, (_, run) => Array.from({ length: 50 }, (_, row) => `${run}.${row}`));
  await Promise.all(
    batches.map((ids) =>
      log(
        project,
        ids.map((targetId) => event({ targetId })),
      ),
    ),
  );
  const [header, ...rows] = csv(project).trim().split('\n');
  expect(header).toBe(HEADER);
  expect(rows.map((row) => row.split(',')[3]).sort()).toEqual(batches.flat().sort());
  expect(summary(project).total_events).toBe(600);
});

test('a worktree logs to the main checkout', async () => {
  const project = scratchProject({ config: '' });
  project.git('worktree', 'add', '-b', 'side', '../side');
  await log(project, [event()], { cwd: join(project.dir, '../side') });
  expect(summary(project).total_events).toBe(1);
  expect(existsSync(join(project.dir, '../side/.claude'))).toBe(false);
});

test('it can be turned off', async () => {
  const project = scratchProject({ config: 'hooks: { cascade_logger: false }' });
  await log(project, [event()]);
  expect(existsSync(join(project.dir, '.claude'))).toBe(false);
});

test('a log that is a link is not written through', async () => {
  const project = scratchProject({ files: { 'precious.txt': 'mine' } });
  mkdirSync(join(project.dir, '.claude/metrics'), { recursive: true });
  symlinkSync('../../precious.txt', join(project.dir, '.claude/metrics/cascade-events.csv'));
  expect(await log(project, [event()])).toMatchObject({ code: 0, stderr: expect.stringContaining("can't be written") });
  expect(readFileSync(join(project.dir, 'precious.txt'), 'utf8')).toBe('mine');
});
