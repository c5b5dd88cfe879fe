import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { packageRoot } from '../../plugin/project/installation.ts';
import { nodeBinary } from '../host/claude.ts';
import { run, taskorch } from '../support/cli.ts';
import { scratchFolder, scratchProject } from '../support/scratch.ts';

const CREATE = ['manage_items', '{"operation":"create","items":[{"title":"Sign-in"}]}'];

/** A built plugin install on Node 20, with neither late package. npm has only its cache, which can be taken away. */
function pluginInstall() {
  const installation = scratchFolder();
  const at = (file: string) => path.join(installation, file);
  for (const part of [
    'dist',
    'scripts',
    ...['launcher', 'code-cache', 'late-packages'].map((name) => `plugin/${name}.cjs`),
  ]) {
    cpSync(path.join(packageRoot, part), at(part), { recursive: true });
  }
  for (const file of ['dist/o200k.bin', 'dist/o200k.cjs']) rmSync(at(file));
  mkdirSync(at('node_modules'));
  symlinkSync(path.join(packageRoot, 'node_modules/esbuild'), at('node_modules/esbuild'));
  const project = scratchProject();
  const settings = execFileSync('npm', ['config', 'get', 'cache', 'registry'], { encoding: 'utf8' });
  project.write(path.join(project.env.HOME, '.npmrc'), `${settings}\noffline=true\n`);
  const call = (args: string[], more = {}) =>
    run(nodeBinary(20), [at('plugin/launcher.cjs'), 'call', ...args], {
      cwd: project.dir,
      env: { ...project.env, ...more },
    });
  return { project, at, call, unreachable: { npm_config_cache: scratchFolder() } };
}

test('a driver that can not be fetched names the fix; then first calls work side by side, and beside the other drivers', async () => {
  const { project, at, call, unreachable } = pluginInstall();
  const refused = await call(CREATE, unreachable);
  expect(refused.stdout + refused.stderr).toMatch(/could not be fetched.*reach its registry/s);

  const launcher = path.join(packageRoot, 'plugin/launcher.cjs');
  const builtin = () =>
    run(nodeBinary(24), [launcher, 'call', ...CREATE], {
      cwd: project.dir,
      env: { ...project.env, TASKORCH_SQLITE: 'node' },
    });
  const round = () => [call(CREATE), call(CREATE), builtin(), taskorch(project, ['call', ...CREATE])];
  for (const outcome of [...(await Promise.all(round())), ...(await Promise.all([...round(), ...round()]))]) {
    expect(outcome).toMatchObject({ code: 0, stderr: '' });
  }
  const found = await call(['query_items', '{"operation":"search","query":"sign"}']);
  expect(found.stdout.match(/"title":/g)).toHaveLength(12);
  expect(readdirSync(at('node_modules')).sort()).toEqual(['@photostructure', 'esbuild', 'node-gyp-build']);
});

test('a brief fetches the vocabulary, and is still given where it can not', async () => {
  const { project, at, call, unreachable } = pluginInstall();
  const itemId = JSON.parse((await call(CREATE)).stdout).items[0].id;
  const brief = ['get_context', JSON.stringify({ itemId, brief: true })];
  const exact = await taskorch(project, ['call', ...brief]);
  expect(exact.stdout).toContain('"brief"');
  expect(await call(brief, unreachable)).toEqual(exact);
  expect(existsSync(at('dist/o200k.bin'))).toBe(false);
  expect(await call(brief)).toEqual(exact);
  expect(existsSync(at('dist/o200k.bin'))).toBe(true);
});
