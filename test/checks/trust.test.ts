import { expect, test } from 'vitest';
import { taskorch, taskorchInTerminal } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';

const config = 'checks: { test: npm test }';

async function trusted(project, options = {}) {
  const { stdout } = await taskorch(project, ['trust', '--list', '--json'], options);
  return JSON.parse(stdout)
    .checks.filter((check) => check.trusted)
    .map((check) => check.name);
}

test('it takes a terminal and a yes', async () => {
  const project = scratchProject({ config });
  const piped = await taskorch(project, ['trust'], { stdin: 'y\n' });
  expect(piped).toMatchObject({ code: 1, stderr: expect.stringMatching(/needs a terminal.*launcher\.cjs'? trust/s) });
  for (const answers of [['n'], [''], []]) expect((await taskorchInTerminal(project, ['trust'], answers)).code).toBe(1);
  expect(await trusted(project)).toEqual([]);

  const agreed = await taskorchInTerminal(project, ['trust'], ['y']);
  expect(agreed).toMatchObject({ code: 0, stdout: expect.stringContaining('$ npm test') });
  expect(await trusted(project)).toEqual(['test']);
  expect(project.git('status', '--porcelain', '--ignored')).toBe('');

  expect((await taskorchInTerminal(project, ['trust', '--revoke'])).code).toBe(0);
  expect(await trusted(project)).toEqual([]);
});

test('it holds for the exact text and cwd, in this project and its worktrees', async () => {
  const project = scratchProject({ config });
  await taskorchInTerminal(project, ['trust'], ['y']);
  project.git('worktree', 'add', '-b', 'side', '../side');
  project.git('clone', '.', '../clone');
  expect(await trusted(project, { cwd: '../side' })).toEqual(['test']);
  expect(await trusted(project, { cwd: '../clone' })).toEqual([]);
  project.setConfig('checks: { test: npm test -- a, moved: { run: npm test, cwd: web }, renamed: npm test }');
  expect(await trusted(project)).toEqual(['renamed']);
});

test('nothing in a command can hide', async () => {
  const run = `npm test\r\x1b[2K${'\n'.repeat(80)}echo${' '.repeat(300)}hidden\u202e`;
  const project = scratchProject({ config: `checks: { test: ${JSON.stringify(run)} }` });
  const { stdout } = await taskorchInTerminal(project, ['trust'], ['n']);
  expect(stdout).toContain('$ npm test⟨U+000D⟩⟨U+001B⟩[2K⟨80 newlines⟩echo⟨300 spaces⟩hidden⟨U+202E⟩');
});

test("a broken config can't be trusted", async () => {
  const project = scratchProject({ config: 'checks: [' });
  const { code, stderr } = await taskorchInTerminal(project, ['trust'], ['y']);
  expect(code).toBe(1);
  expect(stderr).toMatch(/config\.yaml:\d+/);
});

test('writers at the same time lose nothing', async () => {
  const names = ['a', 'b', 'c', 'd'];
  const project = scratchProject();
  // With no config in the main checkout, each worktree reads its own, and all share one trust.
  for (const name of names) {
    project.git('worktree', 'add', '-b', name, `../${name}`);
    project.write(`../${name}/.taskorchestrator/config.yaml`, `checks: { ${name}: echo ${name} }`);
  }
  await Promise.all(names.map((name) => taskorchInTerminal(project, ['trust'], ['y'], { cwd: `../${name}` })));
  project.setConfig(`checks: { ${names.map((name) => `${name}: echo ${name}`).join(', ')} }`);
  expect(await trusted(project)).toEqual(names);
});
