import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { ALLOW_RULE, prepareAllowRule } from '../../plugin/features/clients/allow-rule.ts';
import { taskorch, taskorchInTerminal } from '../support/cli.ts';
import { type Project, scratchProject } from '../support/scratch.ts';

const FILE = '.claude/settings.json';
const RULE = JSON.stringify(ALLOW_RULE);
const settingsOf = ({ dir }: Project) => readFileSync(path.join(dir, FILE), 'utf8');

test.each([
  ['{}', `{"permissions": { "allow": [${RULE}] }}`],
  ['{\r\n\t"model": "x"\r\n}', `{\r\n\t"permissions": { "allow": [${RULE}] },\r\n\t"model": "x"\r\n}`],
  ['{"permissions":{"deny":["Bash"]}}', `{"permissions":{"allow": [${RULE}], "deny":["Bash"]}}`],
  ['{"permissions":{"allow":[]}}', `{"permissions":{"allow":[${RULE}]}}`],
  ['{"permissions":{"allow":[\n  "Read"\n]}}', `{"permissions":{"allow":[\n  ${RULE},\n  "Read"\n]}}`],
])('the rule is one insertion into %j, made once', (before, after) => {
  const project = scratchProject({ git: false, files: { [FILE]: before } });
  prepareAllowRule(project.dir).add();
  expect(settingsOf(project)).toBe(after);
  expect(prepareAllowRule(project.dir).add).toBeUndefined();
});

test.each(['{"a":', '[]', '{"permissions":{"allow":"Read"}}'])(
  '%s is refused before anything is written',
  async (text) => {
    const project = scratchProject({ files: { [FILE]: text } });
    expect((await taskorch(project, ['init', '--allow-tools'])).stderr).toMatch(/settings\.json.*Nothing was written/);
    expect(project.git('status', '--porcelain')).toBe('');
  },
);

test('the flag also serves a project that has its config', async () => {
  const project = scratchProject({ config: '' });
  const { stdout } = await taskorch(project, ['init', '--allow-tools', '--json']);
  expect(JSON.parse(stdout)).toMatchObject({ kept: true, allowed: { status: 'added' } });
  expect(JSON.parse(settingsOf(project))).toEqual({ permissions: { allow: [ALLOW_RULE] } });
});

test.each([
  ['y', true],
  ['', false],
  [undefined, false],
])('without the flag, the answer %j adds it: %s', async (answer, added) => {
  const project = scratchProject();
  project.write(path.join(project.env.HOME, '.claude/settings.json'), '{}');
  const args = ['init', '--preset', 'solo'];
  const { code, stdout } = await (answer === undefined
    ? taskorch(project, args)
    : taskorchInTerminal(project, args, [answer]));
  expect([code, stdout.includes('allow rule?')]).toEqual([0, answer !== undefined]);
  expect(existsSync(path.join(project.dir, FILE))).toBe(added);
});
