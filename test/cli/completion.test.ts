import { expect, test } from 'vitest';
import { TOOLS } from '../../plugin/tools/registry.ts';
import { CATALOG } from '../../plugin/ways-in/cli/frame/catalog.ts';
import { run, taskorch } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';

test('bash completes commands, flags, names, choices and files', async () => {
  const project = scratchProject({ git: false, files: { 'my tasks.json': '{}' } });
  const { stdout: script } = await taskorch(project, ['completion', '/bin/bash']);
  const expected = {
    '': [...Object.keys(CATALOG), 'help', '--help', '--version'],
    st: ['status', 'statusline'],
    '--v': ['--version'],
    'help ex': ['export'],
    'import --d': ['--dry-run'],
    'import --json my': ['my tasks.json'],
    'export --format ': ['jsonl', 'markdown'],
    'export --format = m': ['markdown'],
    'export --format =': ['jsonl', 'markdown'],
    'export --format markdown m': ['my tasks.json'],
    'init --preset s': ['solo', 'strict'],
    'init --client c': ['cursor', 'codex', 'claude-desktop'],
    'log --kind ov': ['override'],
    'call ': TOOLS.map(({ name }) => name),
    'call get_context ': [],
    'hook gu': ['guard'],
    'schemas v': ['view', 'validate'],
    'completion ': ['bash', 'zsh', 'fish'],
    'reject 9c1f --reason ': [],
    'unknown ': [],
  };
  const tabs = Object.keys(expected).map((line) => {
    const words = line.split(' ').map((word) => `'${word}'`);
    return `COMP_WORDS=(taskorch ${words.join(' ')}); COMP_CWORD=${words.length}; _taskorch; (IFS=,; echo "\${COMPREPLY[*]}")`;
  });
  const { stdout, stderr } = await run('bash', [], {
    stdin: script + tabs.join('\n'),
    env: project.env,
    cwd: project.dir,
  });
  expect(stderr).toBe('');
  const offers = stdout.split('\n').map((line) => line.split(',').filter(Boolean));
  expect(Object.fromEntries(Object.keys(expected).map((line, index) => [line, offers[index]]))).toEqual(expected);
});

test('zsh and fish get every command, flag and tool, and another shell is refused', async () => {
  const project = scratchProject({ git: false });
  const [zsh, fish, other] = await Promise.all(
    ['zsh', 'fish', 'csh'].map((shell) => taskorch(project, ['completion', shell])),
  );
  for (const [name, { flags = {} }] of Object.entries(CATALOG)) {
    for (const flag of [...Object.keys(flags), 'help']) {
      expect(zsh.stdout).toMatch(new RegExp(` ${name}\\) _arguments .*'--${flag}[=[]`));
      expect(fish.stdout).toContain(`'__taskorch_in ${name}' -l ${flag} `);
    }
  }
  for (const { stdout } of [zsh, fish]) expect(stdout).toContain(TOOLS.map(({ name }) => name).join(' '));
  expect(other).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining('bash, zsh, fish') });
});
