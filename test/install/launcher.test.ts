import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { packageRoot } from '../../plugin/project/installation.ts';
import { run } from '../support/cli.ts';
import { snapshot } from './snapshot.ts';

const VERSION = { code: 0, stdout: `${manifest.version}\n`, stderr: '' };

/** A clone with no bundle, which counts its builds. */
function unbuiltClone({ dependencies = true } = {}) {
  const clone = snapshot();
  const at = (file: string) => path.join(clone.dir, file);
  const edit = (file: string, change: (text: string) => string) =>
    clone.write(file, change(readFileSync(at(file), 'utf8')));
  if (dependencies) symlinkSync(path.join(packageRoot, 'node_modules'), at('node_modules'));
  edit(
    'scripts/build.mjs',
    (text) => `${text}(await import('node:fs')).writeFileSync(path.join(root, 'builds'), '.', { flag: 'a' });\n`,
  );
  const env = { ...clone.env, TASKORCH_REBUILD: undefined };
  return {
    ...clone,
    at,
    edit,
    builds: () => (existsSync(at('builds')) ? readFileSync(at('builds')).length : 0),
    launch: (...args: string[]) => run(process.execPath, [at('plugin/launcher.cjs'), ...args], { cwd: clone.dir, env }),
  };
}

test('twenty processes that start together build once, and print only their own output', async () => {
  const clone = unbuiltClone();
  const outcomes = await Promise.all(Array.from({ length: 20 }, () => clone.launch('--version')));
  expect(outcomes).toEqual(Array(20).fill(VERSION));
  expect(clone.builds()).toBe(1);
});

test('a builder that was killed holds nobody up', async () => {
  const clone = unbuiltClone();
  clone.write('dist/.building', String(spawnSync(process.execPath, ['--version']).pid));
  expect(await clone.launch('--version')).toEqual(VERSION);
});

test('a clone rebuilds when a source changes, and only then', async () => {
  const clone = unbuiltClone();
  await clone.launch('--version');
  await clone.launch('--version');
  expect(clone.builds()).toBe(1);
  clone.edit('package.json', (text) => text.replace(manifest.version, '9.9.9'));
  expect((await clone.launch('--version')).stdout).toBe('9.9.9\n');
});

test('where the new sources do not build, the previous build runs and says so', async () => {
  const clone = unbuiltClone();
  await clone.launch('--version');
  clone.edit('plugin/ways-in/cli/main.ts', (text) => `import 'a-new-dependency';\n${text}`);
  expect(await clone.launch('--version')).toEqual({
    ...VERSION,
    stderr: expect.stringMatching(/a-new-dependency.*npm ci.*previous build/s),
  });
});

test('without its dependencies it names the fix', async () => {
  const clone = unbuiltClone({ dependencies: false });
  expect(await clone.launch('mcp')).toEqual({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining(`Run "npm ci" in ${clone.dir}`),
  });
});
