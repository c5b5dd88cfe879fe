import { readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { taskorch, taskorchInTerminal } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';
import { LOGIN, plainTicks, SPEC, tick, tracking } from './plans.ts';

const files = { [SPEC]: tick(LOGIN, 'T001'), 'package.json': '{"scripts":{"test":"node -e 0"}}' };
const progress = async (project) => JSON.parse((await taskorch(project, ['status', '--json'])).stdout).progress;
const complete = (id: string) => ['call', 'advance_item', JSON.stringify({ itemId: id, trigger: 'complete' })];

test('the two commands of the docs page track a spec-kit plan', async () => {
  const page = readFileSync('docs/plans.md', 'utf8');
  const commands = (/```sh\n([^`]*)\n```/.exec(page)?.[1] ?? '').split('\n');
  expect(commands).toHaveLength(2);
  const project = scratchProject({ files });
  for (const command of commands) expect((await taskorchInTerminal(project, command.split(' ').slice(1))).code).toBe(0);
  expect(await progress(project)).toMatchObject({ done: 1, total: 3 });
  expect((await taskorch(project, complete('T002'))).stdout).toMatch(/"applied": ?true/);
  expect(plainTicks(readFileSync(path.join(project.dir, SPEC), 'utf8'))).toBe(tick(LOGIN, 'T001', 'T002'));
});

test('init offers to track a plan, and without a terminal gives the command', async () => {
  const [asked, told] = [scratchProject({ files }), scratchProject({ files })];
  const { stdout } = await taskorchInTerminal(
    asked,
    ['init', '--preset', 'solo', '--allow-tools', '--wait', '0'],
    ['y'],
  );
  expect(stdout).toContain(`Tracking ${SPEC} (spec-kit)`);
  expect((await taskorch(told, ['init'])).stdout).toMatch(/Found 1 plan: specs.*\nTo track it, run: .*import --track/);
  const env = { CLAUDECODE: '1' };
  expect((await taskorch(scratchProject({ files }), ['init'], { env })).stdout).toContain(
    'To track it, run in a terminal: ',
  );
  expect(await progress(told)).toMatchObject({ done: 0, total: 0 });
});

test.each([[[]], [['--track']]])("an agent's shell import %j brings no ticked task in as done", async (flags) => {
  const project = scratchProject({ config: '', files });
  expect((await taskorch(project, ['import', SPEC, ...flags], { env: { CLAUDECODE: '1' } })).code).toBe(0);
  expect(await progress(project)).toMatchObject({ done: 0, total: 3 });
});

test.each(['CODEX_THREAD_ID', 'GEMINI_CLI', 'OPENCODE', 'CURSOR_AGENT'])("%s marks an agent's shell", async (name) => {
  const project = scratchProject({ config: '', files });
  const { stdout } = await taskorch(project, ['import', SPEC, '--track', '--json'], { env: { [name]: '1' } });
  expect(JSON.parse(stdout).ticked).toBe(1);
});

test.each([[[]], [['--track']]])("a script's import %j brings ticked tasks in as done", async (flags) => {
  const project = scratchProject({ config: '', files });
  await taskorch(project, ['import', SPEC, '--json', ...flags]);
  expect(await progress(project)).toMatchObject({ done: 1, total: 3 });
});

test("a terminal is a person's, whatever started it", async () => {
  const project = scratchProject({ config: '', files });
  await taskorchInTerminal(project, ['import', SPEC, '--track'], [], { env: { CLAUDECODE: '1' } });
  expect(await progress(project)).toMatchObject({ done: 1, total: 3 });
});

test("claims outlast a second import, and the docs' one command takes them through the gates", async () => {
  const project = scratchProject({ config: '', files: { [SPEC]: tick(LOGIN, 'T001', 'T002') } });
  await taskorch(project, ['import', SPEC, '--track'], { env: { CLAUDECODE: '1' } });
  await taskorch(project, ['import', SPEC, '--track']);
  const { ticked, progress: before } = JSON.parse((await taskorch(project, ['status', '--all', '--json'])).stdout);
  expect(before.done).toBe(0);
  const itemIds = ticked.map(({ itemId }) => itemId);
  await taskorch(project, ['call', 'complete_tree', JSON.stringify({ itemIds })]);
  expect(await progress(project)).toMatchObject({ done: 2, total: 3 });
});

test('an untracked file is neither read nor written, and doctor names a tracked one that is gone', async () => {
  const s = await tracking();
  await taskorch(s.project, ['import', '--untrack']);
  s.edit('user model', 'user model file');
  await s.finish('T001');
  expect([s.read().includes('[ ] T001'), (await s.get('T001')).title]).toEqual([true, 'Create the user model']);
  await taskorch(s.project, ['import', path.dirname(SPEC), '--track']);
  expect(plainTicks(s.read())).toContain('[x] T001');

  rmSync(s.file);
  expect((await taskorch(s.project, ['doctor'])).stdout).toMatch(/plan specs.*is gone\.\n.*--untrack/);
  expect((await s.status()).notInPlan[0].reasons[0]).toBe(`${SPEC} is gone; its items stay`);
});

test('what is no plan is refused, and a dry run leaves nothing', async () => {
  const project = scratchProject({ files });
  const refusal = async (...args: string[]) => (await taskorch(project, ['import', ...args])).stderr;
  expect(await refusal('nowhere.md', '--track')).toContain(
    `does not exist, so there is no plan to track. This project has ${SPEC}`,
  );
  expect(await refusal('package.json', '--track')).toContain('has no tasks');
  project.write('broken.json', '{"userStories": [\n{},]}');
  expect(await refusal('broken.json', '--track')).toContain('broken.json:2:');
  expect(await refusal('../tasks.md', '--track')).toContain('outside the project');
  expect((await taskorch(project, ['import', '--track', '--dry-run'])).stdout).toContain('Would track');
  expect(await refusal('--untrack')).toContain('No plan is tracked');
});
