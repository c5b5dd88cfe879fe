import path from 'node:path';
import { expect, test } from 'vitest';
import { recognise } from '../../plugin/features/transfer/import/detect.ts';
import { read } from '../../plugin/features/transfer/readers/github.ts';
import { taskorch } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';
import { connect } from '../support/server.ts';

const issue = (number, more = {}, repository = 'acme/app') => ({
  number,
  title: `Fix ${number} in ${repository}`,
  url: `https://github.com/${repository}/issues/${number}`,
  state: 'OPEN',
  ...more,
});
const nodes = (...list) => ({ nodes: list, totalCount: list.length });
const saved = (bytes) => path.join(scratchProject({ git: false, files: { 'i.json': bytes } }).dir, 'i.json');
const planOf = (issues) => read(saved(JSON.stringify(issues)));
const piping = (project) => async (issues) =>
  JSON.parse((await taskorch(project, ['import', '-', '--json'], { stdin: JSON.stringify(issues) })).stdout);

test('states, labels, milestones and comments, from a file that PowerShell saved', async () => {
  const comment = { author: { login: 'bot' }, body: 'Seen', url: `${issue(1).url}#issuecomment-77` };
  const issues = [
    issue(4, { url: 'https://github.com/acme/app/pull/4' }),
    issue(3, { state: 'CLOSED', stateReason: 'NOT_PLANNED' }),
    issue(2, { state: 'CLOSED', stateReason: 'COMPLETED' }),
    issue(1, { body: 'Café', labels: [{ name: 'prio:p1' }], milestone: { title: 'v2' }, comments: [comment] }),
  ];
  const file = saved(Buffer.from(`\ufeff${JSON.stringify(issues, null, 2)}`, 'utf16le'));
  expect(recognise(file).format).toBe('github');
  const { items, skipped } = await read(file);
  expect(items).toMatchObject([
    { sourceId: '#1', role: 'queue', description: 'Café', priority: 'high', tags: ['prio:p1', 'milestone:v2'] },
    { role: 'terminal' },
    { role: 'terminal', cancelled: true, statusLabel: 'not planned' },
  ]);
  expect([items[1].cancelled, skipped]).toEqual([undefined, 1]);
  expect(items[0].notes).toMatchObject([{ key: 'comment-77', body: 'Seen', author: { id: 'bot' } }]);
});

test.each([[[{ number: 1 }]], [[{ title: 'A' }, { title: 'A' }]], [[{ url: issue(1).url }]], [issue(1)], [[]]])(
  'reads %j',
  async (issues) => {
    expect(recognise(saved(JSON.stringify(issues))).format).toBe('github');
    expect((await planOf(issues)).items).toHaveLength([issues].flat().length);
  },
);

test('says when gh left something out', async () => {
  const many = (length) => Array.from({ length }, (_, at) => issue(at + 1));
  expect((await planOf(many(30))).warnings.join()).toContain('--limit');
  expect((await planOf(many(31))).warnings).toEqual([]);
  const cut = issue(1, { subIssues: { nodes: [issue(2)], totalCount: 120 } });
  expect((await planOf([cut, issue(2)])).warnings.join()).toContain('1 of the 120');
  await expect(planOf([{ body: 'A' }])).rejects.toThrow('number,title,url');
});

test('links come from either end, and a list with fewer fields takes nothing away', async () => {
  const project = scratchProject();
  const pipe = piping(project);
  const issues = [
    issue(1, { subIssues: nodes(issue(2)), body: 'Whole' }),
    issue(2, { blocking: nodes(issue(3)), labels: [{ name: 'bug' }] }),
    issue(3, { parent: issue(1), blockedBy: nodes(issue(2), issue(2, {}, 'acme/lib')) }),
    issue(4, { state: 'CLOSED', stateReason: 'NOT_PLANNED' }),
  ];
  expect(await pipe(issues)).toMatchObject({ format: 'github', created: 5, dependencies: 2 });
  expect(await pipe(issues)).toMatchObject({ created: 0, updated: 0, unchanged: 5, dependencies: 0 });
  const fewer = [issue(1), issue(2), issue(3), issue(4, { state: 'CLOSED' })];
  expect(await pipe(fewer)).toMatchObject({ created: 0, updated: 0, unchanged: 4 });
  const s = await connect(project);
  const { id } = await s.get('#1');
  expect([(await s.get('2')).parentId, (await s.get('acme/app#3')).parentId]).toEqual([id, id]);
  expect(JSON.stringify(await s.call('get_blocked_items'))).toContain('Fix 2 in acme/lib');
  expect(await pipe([issue(2, { state: 'CLOSED', stateReason: 'COMPLETED' })])).toMatchObject({ updated: 1 });
  expect((await s.get('#2')).role).toBe('terminal');
});

test("two repositories' issue 12 stay apart, with or without a url", async () => {
  const project = scratchProject();
  const pipe = piping(project);
  const [app, lib] = [issue(12), issue(12, {}, 'acme/lib')];
  const bare = ({ number, title }) => [{ number, title }];
  expect(await pipe(bare(app))).toMatchObject({ created: 1 });
  expect(await pipe(bare(lib))).toMatchObject({ created: 1, updated: 0 });
  expect(await pipe([app])).toMatchObject({ created: 0, updated: 1 });
  expect(await pipe([{ ...lib, url: issue(12, {}, 'acme/lib').url }])).toMatchObject({ created: 0, updated: 1 });
  expect(await pipe([{ ...app, title: lib.title }])).toMatchObject({ created: 0, updated: 1 });
  const s = await connect(project);
  expect((await s.get('acme/lib#12')).id).not.toBe((await s.get('acme/app#12')).id);
  expect((await s.error('query_items', { operation: 'get', itemId: '#12' })).message).toContain('ambiguous');
});

test('a pipe that is empty or cut short is refused as stdin', async () => {
  const project = scratchProject({ git: false });
  const refusal = async (stdin) => (await taskorch(project, ['import', '-'], { stdin })).stderr;
  expect(await refusal('')).toContain('Nothing came on stdin');
  expect(await refusal('[{"number": 1, "title": "A"},\n{"numb')).toMatch(/(?<!\/)stdin:2: the JSON is cut off/);
});

test('JSON is recognised in a double-byte code page, and its wrapping is named', () => {
  expect(recognise(saved(Buffer.from('[{"body": "\x95\x5c", "number": 1}]', 'latin1'))).format).toBe('github');
  const json = JSON.stringify([issue(1)]);
  expect(() => recognise(saved(`\`\`\`json\n${json}\n\`\`\``))).toThrow('no code fence');
  expect(() => recognise(saved(`// Ours\n${json}`))).toThrow('no comment');
});
