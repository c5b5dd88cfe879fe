import { chmodSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { launcherPath, packageRoot } from '../../plugin/project/installation.ts';
import { shellWord } from '../../plugin/rules/text/printable.ts';
import { CATALOG } from '../../plugin/ways-in/cli/frame/catalog.ts';
import { run, taskorch } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';

/** `a taskorch export` is a noun, `taskorch hook:` a message's prefix, and `<!-- taskorch` a mark in a file. */
const BARE = new RegExp(
  `(?<![\\w/.-]|\\ba |<!-- |--no-install )taskorch\\s+(?:(?:${Object.keys(CATALOG).join('|')}|COMMAND)\\b(?!:)|--\\w|\\$?\\{)`,
  'g',
);
const COMMENT = /^\s*(\/\/|\/?\*).*/gm;

test('no source, skill, agent or preset spells a bare command, which a plugin install could not run', () => {
  const bare = ['plugin', 'skills', 'agents', 'hooks', 'schemas']
    .flatMap((top) => readdirSync(path.join(packageRoot, top), { recursive: true }).map((file) => `${top}/${file}`))
    // Completion is for a command that is on the PATH. The other two write files that must suit any machine.
    .filter((file) => /\.\w+$/.test(file) && !/completion[\\/]|clients[\\/](starter|opencode-plugin)\.ts/.test(file))
    .flatMap((file) => {
      const text = readFileSync(path.join(packageRoot, file), 'utf8');
      return ((file.startsWith('plugin') ? text.replace(COMMENT, '') : text).match(BARE) ?? []).map(
        (found) => `${file}: ${found}`,
      );
    });
  expect(bare, 'Start each with TASKORCH of plugin/project/installation.ts, or in a skill with the launcher.').toEqual(
    [],
  );
  expect(`Run \`taskorch trust\`, or taskorch \${fix}.`.match(BARE)).toHaveLength(2);
});

test('a command is plain only where the PATH leads to this installation, and otherwise runs as printed', async () => {
  const project = scratchProject({ config: 'checks: 5\n', files: { 'other/taskorch': '#!/bin/sh\nexit 9\n' } });
  chmodSync(path.join(project.dir, 'other/taskorch'), 0o755);
  expect((await taskorch(project, ['status'])).stdout).toContain(': taskorch schemas validate');

  const [ours, ...rest] = project.env.PATH.split(path.delimiter);
  for (const folders of [
    rest.filter((folder) => !existsSync(path.join(folder, 'taskorch'))),
    [path.join(project.dir, 'other'), ours, ...rest],
  ]) {
    const env = { ...project.env, PATH: folders.join(path.delimiter) };
    const printed = /fix it: (.*)/.exec((await taskorch(project, ['status'], { env })).stdout)?.[1];
    expect(printed).toBe(`node ${shellWord(launcherPath)} schemas validate`);
    const { stdout, stderr } = await run('sh', ['-c', printed], { cwd: project.dir, env });
    expect(stdout + stderr).toContain('config.yaml');
  }
});
