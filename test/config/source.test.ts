import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { configPath } from '../../plugin/config/file.ts';
import { configSource } from '../../plugin/config/source.ts';
import { scratchProject } from '../support/scratch.ts';
import { GATED } from './load.ts';

function watch(config?: string) {
  const project = scratchProject({ git: false, config });
  return { project, source: configSource(project.dir), file: configPath(project.dir) };
}

test('each save holds from the next call, and an unchanged file is not read again', async () => {
  const { project, source, file } = watch();
  expect(await source.current()).toMatchObject({ file, exists: false, fingerprint: 'none' });
  for (const run of ['a', 'b', 'c']) {
    project.setConfig(`checks: { test: ${run} }`);
    const [first, second] = await Promise.all([source.current(), source.current()]);
    expect(first.config.checks.get('test')?.run).toBe(run);
    expect(second).toBe(first);
    expect(await source.current()).toBe(first);
  }
});

test('config.yml is read until there is a config.yaml', async () => {
  const { project, source } = watch();
  project.write('.taskorchestrator/config.yml', GATED);
  expect((await source.current()).config.schemas.has('bug')).toBe(true);
  project.setConfig('cascade: confirm');
  expect(await source.current()).toMatchObject({
    config: { confirmCascades: true },
    problems: [{ message: expect.stringContaining('config.yml') }],
  });
});

test.each<[string, (file: string) => void]>([
  ['not a regular file', (file) => mkdirSync(file)],
  ['target is missing', (file) => symlinkSync('gone.yaml', file)],
  ['cannot be read', (file) => symlinkSync(file, file)],
])('fails closed: %s', async (cause, make) => {
  const { source, file } = watch();
  mkdirSync(dirname(file));
  make(file);
  expect((await source.current()).error).toContain(cause);
});

test.each([
  ['emptied', ''],
  ['cut short', GATED.slice(0, GATED.indexOf('flows'))],
  ['removed', undefined],
])('a file that is %s in the middle of a save keeps its gates', async (_, partial) => {
  const { project, source, file } = watch(GATED);
  await source.current();
  if (partial === undefined) rmSync(file);
  else project.setConfig(partial);
  setTimeout(() => project.setConfig(`${GATED}cascade: confirm\n`), 150);
  const { config } = await source.current();
  expect([config.schemas.has('bug'), config.confirmCascades]).toEqual([true, true]);
});

test('a file that stays removed is gone', async () => {
  const { source, file } = watch(GATED);
  await source.current();
  rmSync(file);
  expect((await source.current()).exists).toBe(false);
});
