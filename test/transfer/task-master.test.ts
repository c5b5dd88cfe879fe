import path from 'node:path';
import { expect, test } from 'vitest';
import { read } from '../../plugin/features/transfer/readers/task-master.ts';
import { taskorch } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';

function planOf(content) {
  const bytes = typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content);
  return read(path.join(scratchProject({ git: false, files: { 'tasks.json': bytes } }).dir, 'tasks.json'));
}
const task = (id, more = {}) => ({ id, title: `Step ${id}`, ...more });
const idsOf = (plan) => plan.items.map((item) => item.sourceId);
function linksOf(plan) {
  const idOf = (key) => plan.items.find((item) => item.key === key).sourceId;
  return plan.links.map((link) => `${idOf(link.fromKey)}>${idOf(link.toKey)}`);
}

test('each tag has a root, and a legacy file is the tag master', async () => {
  const tagged = await planOf({ master: { tasks: [task(1)] }, next: { tasks: [task(1, { status: 'done' })] }, v: 2 });
  expect(tagged.items).toMatchObject([
    { title: 'master', role: 'queue', metadata: { file: { v: 2 } } },
    { aliases: ['master:1'] },
    { title: 'next', role: 'terminal' },
    { aliases: ['next:1'] },
  ]);
  expect(idsOf(tagged)).toEqual([undefined, '1', undefined, '1']);
  expect((await planOf({ tasks: [task('1')] })).items[1].key).toBe(tagged.items[1].key);
});

test('statuses, priorities, notes and fields with no place', async () => {
  const statuses = ['todo', 'In Progress', 'review', 'COMPLETED', 'cancelled', 'deferred', 'constructor', null];
  const plan = await planOf({ tasks: statuses.map((status, at) => task(at, { status })) });
  const roles = plan.items.slice(1).map((item) => (item.cancelled ? 'cancelled' : item.role));
  expect(roles).toEqual(['queue', 'work', 'review', 'terminal', 'cancelled', 'blocked', 'queue', 'queue']);
  expect(plan.warnings).toEqual([expect.stringContaining('"constructor"')]);
  const odd = { priority: 'critical', Details: 'Dig', test_strategy: ['Look'], updatedAt: 'soon', source: 'prd' };
  const [, item] = (await planOf({ tasks: [task(1, { ...odd, parentId: 'undefined', subtasks: null })] })).items;
  expect(item).toMatchObject({ priority: 'high', notes: [{ body: 'Dig' }, { key: 'test-strategy', body: '- Look' }] });
  expect(item.metadata).toEqual({ priority: 'critical', updatedAt: 'soon', ownSource: 'prd' });
});

test('float, missing and repeated ids, plain strings, nulls and three levels', async () => {
  const plan = await planOf(`{"tasks": [null, {"id": 3, "title": "A", "status": "done", "subtasks": [
    {"id": 3.1, "title": "B", "subtasks": [{"id": 1, "title": "C"}]}, "Plain",
    {"id": 3.10, "title": "D"}, {"id": 11, "title": "E", "dependencies": [3.10, "3.1"]}]}, {"id": "3", "title": "F"}]}`);
  expect(idsOf(plan)).toEqual([undefined, '3', '3.1', '3.1.1', '3.2', '3.10', '3.11', '3']);
  expect(new Set(plan.items.map((item) => item.key)).size).toBe(8);
  expect(plan.items[4]).toMatchObject({ title: 'Plain', role: 'terminal' });
  expect(linksOf(plan)).toEqual(['3.10>3.11', '3.1>3.11']);
  expect(plan).toMatchObject({
    skipped: 1,
    warnings: [expect.stringMatching(/entry 1/), expect.stringMatching(/again/)],
  });
});

test('a bare dependency means the sibling, else the task', async () => {
  const subtasks = [task(1, { dependencies: [1] }), task(3, { dependencies: ['1, 2', 99] })];
  const plan = await planOf({ tasks: [task(1), task(2), task(5, { subtasks }), task(6, { dependencies: '1,5.3,1' })] });
  expect(linksOf(plan)).toEqual(['1>5.1', '5.1>5.3', '2>5.3', '1>6', '5.3>6']);
  expect(plan.warnings).toEqual([expect.stringMatching(/5\.3 depends on 99/)]);
});

test('UTF-16 is read, and a broken or foreign file is refused with its line', async () => {
  const saved = Buffer.from('\ufeff{"tasks":\r\n[{"id":1,"title":"Crème"}]}', 'utf16le');
  expect((await planOf(saved)).items[1].title).toBe('Crème');
  await expect(planOf('{"tasks": [\n{"id": 1},\n{"id": 2, "ti')).rejects.toThrow(/json:3: the JSON is cut off/);
  await expect(planOf('{"tasks": [\n{"id": 1 "a": 2}\n]}')).rejects.toThrow(/json:2: .*comma expected/);
  await expect(planOf({ name: 'other' })).rejects.toThrow(/json:1: there is no "tasks"/);
});

test('the command brings in a cycle, and a second import adds nothing', async () => {
  const tasks = [task(1, { dependencies: [2], subtasks: ['Plain'] }), task(2, { dependencies: [1] })];
  const project = scratchProject({ files: { 'tasks.json': JSON.stringify({ tasks }) } });
  const report = async () => JSON.parse((await taskorch(project, ['import', 'tasks.json', '--json'])).stdout);
  expect(await report()).toMatchObject({ format: 'task-master', created: 4, dependencies: 1 });
  expect(await report()).toMatchObject({ created: 0, unchanged: 4 });
});
