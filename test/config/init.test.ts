import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { configPath } from '../../plugin/config/file.ts';
import { PRESETS, presetText } from '../../plugin/config/presets.ts';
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
  ['make test', { Makefile: 'all:\n\tcc a.c\ntest: all\n\t./a.out\n' }],
  [undefined, { ...PLACEHOLDER, Makefile: 'test := no\n' }],
])('finds the test command %s', (command, files) => {
  expect(findTestCommand(scratchProject({ git: false, files }).dir)).toBe(command);
});

test.each([...PRESETS.keys()])('the %s preset loads, with and without a test command', (name) => {
  const { schemas, flows, checks, traits } = clean(presetText(name, 'go test ./...'));
  expect([...schemas.keys()]).toEqual(['feature', 'task', 'bug-fix', 'container', 'observation']);
  expect(checks.get('test')?.run).toBe('go test ./...');
  expect(flows.get('with_review_flow')).toMatchObject({ checks: ['test'], confirm: true });
  expect(traits.has('security-review')).toBe(name !== 'solo');
  expect(clean(presetText(name, undefined)).checks.size).toBe(0);
});

test.each(['team', 'strict'])('the %s preset guides security and migration reviews', (name) => {
  const { traits } = clean(presetText(name, 'npm test'));
  const guided = { required: true, guidance: expect.stringMatching(/\w/) };
  const verdict = { ...guided, role: 'review', skill: 'review-quality' };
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
