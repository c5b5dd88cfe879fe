import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { TASKORCH } from '../../plugin/project/installation.ts';
import { CATALOG, folderOf } from '../../plugin/ways-in/cli/frame/catalog.ts';
import { commandHelp } from '../../plugin/ways-in/cli/help.ts';
import { parse } from '../../plugin/ways-in/cli/main.ts';
import { taskorch } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';

const tooWide = (text) => text.split('\n').filter((line) => line.length > 80);

test('the overview lists every command once, in groups, within 80 columns', async () => {
  const { code, stdout } = await taskorch(scratchProject({ git: false }), ['--help']);
  expect(code).toBe(0);
  expect(tooWide(stdout)).toEqual([]);
  expect(stdout).toContain('Move in and out:\n  import');
  expect(stdout.match(/(?<=^ {2})\w+/gm).sort()).toEqual(Object.keys(CATALOG).sort());
});

test.each(Object.entries(CATALOG))('%s exists, its help fits, and its examples parse', (name, spec) => {
  expect(existsSync(`${import.meta.dirname}/../../plugin/ways-in/cli/commands/${folderOf(name)}/${name}.ts`)).toBe(
    true,
  );
  expect(tooWide(commandHelp(name, spec).replaceAll(TASKORCH, 'taskorch'))).toEqual([]);
  expect(spec.examples.length).toBeGreaterThan(0);
  for (const example of spec.examples) {
    const call = example.replace(/ [<>|].*/, '');
    const words = execFileSync('sh', ['-c', `printf '%s\\n' ${call}`], { encoding: 'utf8' });
    const [command, ...argv] = words.trimEnd().split('\n');
    expect(command).toBe(name);
    expect(() => parse(name, spec, argv)).not.toThrow();
  }
});
