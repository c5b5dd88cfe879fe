import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { configPath } from '../../plugin/config/file.ts';
import { PRESETS, presetText } from '../../plugin/config/presets.ts';
import { launcherPath } from '../../plugin/project/installation.ts';
import { findTestChecks } from '../../plugin/project/test-checks.ts';
import { findTestCommand } from '../../plugin/project/test-command.ts';
import { taskorch, taskorchInTerminal } from '../support/cli.ts';
import { type Project, scratchProject } from '../support/scratch.ts';
import { clean } from './load.ts';

const NODE = { 'package.json': '{"scripts":{"test":"node --test"}}' };
const PLACEHOLDER = { 'package.json': '{"scripts":{"test":"echo Error: no test specified && exit 1"}}' };

const written = (project: Project) => clean(readFileSync(configPath(project.dir)));
const trustsAnything = (project: Project) => existsSync(join(project.env.XDG_STATE_HOME ?? '', 'taskorch', 'trust'));

test.each<[string | undefined, Record<string, string>]>([
  ['npm test', NODE],
  ['pnpm test', { ...NODE, 'pnpm-lock.yaml': '' }],
  ['yarn test', { 'package.json': '\ufeff{"packageManager":"yarn@4.0.0","scripts":{"test":"jest"}}' }],
  ['cargo test', { ...PLACEHOLDER, 'Cargo.toml': '' }],
  ['go test ./...', { 'go.mod': '', 'package.json': '{broken' }],
  ['pytest', { 'pyproject.toml': '[tool.pytest.ini_options]' }],
  ['uv run pytest', { 'pytest.ini': '', 'uv.lock': '' }],
  ['./gradlew test', { gradlew: '' }],
  ['gradle test', { 'build.gradle.kts': '' }],
  ['mvn test', { 'pom.xml': '' }],
  ['./mvnw test', { 'pom.xml': '', mvnw: '' }],
  ['cargo test --workspace', { 'Cargo.toml': '[package]\n[workspace]\n' }],
  ['make test', { Makefile: 'all:\n\tcc a.c\ntest: all\n\t./a.out\n' }],
  [undefined, { ...PLACEHOLDER, Makefile: 'test := no\n' }],
])('finds the test command %s', (command, files) => {
  expect(findTestCommand(scratchProject({ git: false, files }).dir)?.run).toBe(command);
});

test.each([...PRESETS.keys()])('the %s preset loads, with and without a test command', (name) => {
  const { schemas, flows, checks, traits } = clean(
    presetText(name, [{ name: 'test', run: 'go test ./...', cwd: '.' }]),
  );
  expect([...schemas.keys()]).toEqual([
    'feature',
    'task',
    'bug-fix',
    'default',
    'project',
    'milestone',
    'container',
    'observation',
  ]);
  expect(checks.get('test')).toMatchObject({ run: 'go test ./...', tests: 'auto', env: { CI: 'true' } });
  expect(flows.get('with_review_flow')).toMatchObject({ checks: ['test'], confirm: true });
  expect(traits.has('security-review')).toBe(name !== 'solo');
  expect(clean(presetText(name, [])).checks.size).toBe(0);
});

test.each(['team', 'strict'])('the %s preset guides security and migration reviews', (name) => {
  const { traits } = clean(presetText(name, []));
  const guided = { required: true, guidance: expect.stringMatching(/\w/) };
  const verdict = { ...guided, role: 'review', verdict: true, skill: 'review-quality' };
  expect(traits.get('security-review')?.notes).toMatchObject([verdict]);
  expect(traits.get('migration-review')?.notes).toMatchObject([{ ...guided, role: 'queue' }, verdict]);
});

test('without a terminal it writes solo and trusts nothing', async () => {
  const project = scratchProject({ files: NODE });
  const { code, stdout } = await taskorch(project, ['init', '--json']);
  expect(code).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({ preset: 'solo', trusted: false, next: expect.stringMatching(/trust$/) });
  expect(written(project).checks.get('test')?.run).toBe('npm test');
  expect(trustsAnything(project)).toBe(false);
});

test('in a terminal it asks until it understands, and trusts what it wrote', async () => {
  const project = scratchProject({ files: NODE });
  const { stdout } = await taskorchInTerminal(project, ['init'], ['strcit', '3']);
  expect(stdout).toContain('Did you mean "strict"?');
  expect(written(project).schemas.get('feature')).toMatchObject({ approval: ['finish'], summary: { minLength: 300 } });
  expect(trustsAnything(project)).toBe(true);
});

test('with no test command it says how to add one', async () => {
  const project = scratchProject();
  expect((await taskorch(project, ['init', '--preset', 'Team'])).stdout).toContain('No test command was found');
  expect(written(project).traits.has('reviewed')).toBe(true);
});

test.each(['config.yaml', 'config.yml'])('it leaves an existing %s alone', async (name) => {
  const file = `.taskorchestrator/${name}`;
  const project = scratchProject({ files: { [file]: '# mine' } });
  expect(await taskorch(project, ['init'])).toMatchObject({ code: 1, stderr: expect.stringContaining(name) });
  expect(project.git('status', '--porcelain')).toBe('');
});

test('an unknown preset writes nothing', async () => {
  const project = scratchProject();
  expect((await taskorch(project, ['init', '--preset', 'taem'])).code).toBe(2);
  expect(project.git('status', '--porcelain')).toBe('');
});

const PACKAGE = NODE['package.json'];

test.each<[string, Record<string, string>, string[]]>([
  [
    'npm workspaces',
    { 'package.json': '{"workspaces":["libs/*/*"]}', 'libs/a/b/package.json': PACKAGE, 'libs/a/c/package.json': '{}' },
    ['test: npm test in libs/a/b'],
  ],
  [
    'pnpm workspaces',
    {
      'pnpm-workspace.yaml': 'packages: ["p/**", "!p/old"]',
      'p/a/package.json': PACKAGE,
      'p/b/package.json': PACKAGE,
      'p/old/package.json': PACKAGE,
    },
    ['test-p-a: pnpm test in p/a', 'test-p-b: pnpm test in p/b'],
  ],
  [
    'a workspace with a script of its own',
    {
      'package.json': '{"workspaces":{"packages":["p/*"]},"scripts":{"test":"jest"}}',
      'yarn.lock': '',
      'p/a/package.json': PACKAGE,
      'api/go.mod': '',
    },
    ['test: yarn test in .', 'test-api: go test ./... in api'],
  ],
  [
    'several languages',
    {
      'web/package.json': PACKAGE,
      'web/node_modules/package.json': PACKAGE,
      'services/ml/pytest.ini': '',
      'java/pom.xml': '',
      'java/core/pom.xml': '',
      'examples/one/go.mod': '',
      'scratch/go.mod': '',
      '.gitignore': 'scratch/',
    },
    ['test-java: mvn test in java', 'test-services-ml: pytest in services/ml', 'test-web: npm test in web'],
  ],
])('finds the tests of %s', (_name, files, expected) => {
  const { checks } = findTestChecks(scratchProject({ files }).dir);
  expect(checks.map(({ name, run, cwd }) => `${name}: ${run} in ${cwd}`)).toEqual(expected);
});

test("folders' names stay text", async () => {
  const folders = ['ab: #c', 'a b c', `it's "$&" $(x)`, '1.10', 'true', '*x', '日本', '中文', ':x', 'checks: [test]'];
  const files = Object.fromEntries([...folders, 'a\\b'].map((folder) => [`${folder}/package.json`, PACKAGE]));
  const project = scratchProject({ files });
  expect((await taskorch(project, ['init'])).stdout).toContain('The tests in "a\\b" have no check');
  const { checks, flows } = written(project);
  expect([...checks.values()].map(({ cwd }) => cwd)).toEqual(folders.sort());
  expect(flows.get('default_flow')?.checks).toEqual([...checks.keys()]);
});

const scripted = (test: string) => scratchProject({ files: { 'package.json': JSON.stringify({ scripts: { test } }) } });

test.each([
  ['test "$CI" = true', '60', /It passed/],
  ['echo broken; exit 3', '60', /broken\nIt failed with exit code 3/],
  ['sleep 100', '1', /had not ended after 1 s/],
])('in a terminal it tries `%s` and says how it went', async (script, wait, said) => {
  const outcome = await taskorchInTerminal(scripted(script), ['init', '--preset', 'solo', '--wait', wait]);
  expect(outcome).toMatchObject({ code: 0, stdout: expect.stringMatching(said) });
});

test('it runs nothing without a terminal, or with --wait 0', async () => {
  const [unseen, skipped] = [scripted('touch ran'), scripted('touch ran')];
  expect((await taskorch(unseen, ['init', '--wait', 'soon'])).stderr).toContain('whole seconds');
  await taskorch(unseen, ['init'], { env: { TASKORCH_TRUST: '1' } });
  await taskorchInTerminal(skipped, ['init', '--preset', 'solo', '--wait', '0']);
  for (const project of [unseen, skipped]) expect(project.git('status', '--porcelain')).toBe('?? .taskorchestrator/');
});

test('Ctrl-C ends the trial, and leaves the config written and trusted', async () => {
  const project = scripted('echo $$ > pid; exec sleep 100');
  const args = [
    '--require',
    join(import.meta.dirname, '../support/terminal.cjs'),
    launcherPath,
    'init',
    '--preset=solo',
  ];
  const child = spawn(process.execPath, args, { cwd: project.dir, env: { ...project.env, TEST_ANSWERS: '[]' } });
  const closed = once(child, 'close');
  await expect.poll(() => existsSync(join(project.dir, 'pid')), { timeout: 20_000 }).toBe(true);
  child.kill('SIGINT');
  expect((await closed)[0]).toBe(130);
  expect(written(project).checks.size).toBe(1);
  expect(trustsAnything(project)).toBe(true);
});
