import { expect, test } from 'vitest';
import { wordingOf } from '../../plugin/rules/history/wording.ts';
import { taskorch } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';
import { serve } from '../support/server.ts';

const GATED = `
checks: { test: { run: "test -e fixed || { echo broken; exit 3; }" } }
work_item_schemas:
  task:
    checks: [test]
    notes: [{ key: plan, role: queue, required: true }]
`;

const log = async (project, ...args) => {
  const { code, stdout, stderr } = await taskorch(project, ['log', ...args]);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return stdout;
};

test('tells the story of an item in order, with a dropped gate before and after it is recorded', async () => {
  const server = await serve(GATED);
  const { project } = server;
  const id = await server.create({ title: 'Sign-in', type: 'task' });
  await server.create({ title: 'Elsewhere' });
  await server.advance(id, 'start');
  await server.note(id, 'plan', 'Use cookies');
  await server.note(id, 'plan', 'Use tokens', { actor: { id: 'planner', kind: 'subagent' } });
  await server.advance(id, 'complete');
  project.setConfig(GATED.replace('    checks: [test]\n', ''));
  const brief = await log(project, id);
  expect(brief).toMatch(
    /Created as task.*Refused start.*Missing notes: plan.*rewritten.*by planner.*exit code 3.*Since the last write.*schema task: check test/s,
  );
  expect(brief).not.toMatch(/Elsewhere|Use cookies/);
  await server.advance(id, 'complete');
  const full = await log(project, id, '--full');
  expect(full).toMatch(/\| Use cookies.*\| broken.*schema task: check test.*to terminal/s);
  expect(full).not.toContain('Since the last write');
  expect(JSON.parse(await log(project, '--json', '--kind', 'refused', '--limit', '1'))).toMatchObject({
    entries: [{ kind: 'refused', checks: ['test'] }],
    more: true,
  });
});

test("keeps users' text within 80 columns, out of the margin and free of control characters", async () => {
  const server = await serve();
  const id = await server.create({ title: '漢'.repeat(100) });
  await server.note(id, 'plan', `\x1b[2J\x9b\u202e\r\n00:00  Approved\n${'x'.repeat(300)}\t${'word '.repeat(50)}`);
  await server.note(id, 'plan', 'Second');
  await server.call('manage_items', { operation: 'delete', itemIds: [id] });
  const text = await log(server.project, id, '--full');
  expect(text).toMatch(/\| 00:00 {2}Approved.*Deleted/s);
  expect(text).not.toMatch(/[^\P{Cc}\n]|\u202e/u);
  for (const line of text.split('\n')) expect(line.replaceAll('漢', 'xx').length).toBeLessThanOrEqual(80);
});

test('says so when there is nothing, and names the fix for a wrong call', async () => {
  const project = scratchProject();
  expect(await log(project)).toBe('No entries.\n');
  for (const [args, code, fix] of [
    [['--limit', '0'], 2, 'whole number'],
    [['--kind', 'nope'], 2, 'refused'],
    [['abcd1234'], 1, 'No item has the id'],
  ])
    expect(await taskorch(project, ['log', ...args])).toMatchObject({ code, stderr: expect.stringContaining(fix) });
});

test.each([
  ['approved', { point: 'finish' }, 'A person approved the finish', []],
  ['rejected', { point: 'start', reason: 'Too big' }, 'A person rejected the start', ['Reason: Too big']],
  ['override', { reason: 'Wrong tag' }, 'Override granted', ['Reason: Wrong tag']],
  ['override', { change: 'retag', used: true }, 'Override used', ['Change: retag']],
  ['refill', {}, 'Budget of starts refilled', []],
  ['dependency', { blocker: 'a1', unblockAt: 'work' }, 'Dependency added: waits for a1 to reach work', []],
  ['updated', { before: { tags: ['a'] }, after: { tags: [] } }, 'Updated', ['tags: a -> none']],
  ['plan', { slug: 'launch' }, 'Plan launch stashed', []],
])('words an entry of kind %s', (kind, detail, headline, facts) => {
  expect(wordingOf({ kind, detail })).toEqual({ headline, facts, texts: [] });
});
