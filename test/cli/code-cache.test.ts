import { cpSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { packageRoot } from '../../plugin/project/installation.ts';
import { run } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';

test('compiled code is kept, used again, and replaced when it is damaged', async () => {
  const copy = scratchProject();
  const loader = path.join(copy.dir, 'code-cache.cjs');
  cpSync(path.join(packageRoot, 'plugin/code-cache.cjs'), loader);
  copy.write('dist/chunk-A.cjs', `exports.word = () => 'ready';${' '.repeat(5000)}`);
  copy.write('dist/cli.cjs', "console.log(require('./chunk-A.cjs').word());");
  const dist = path.join(copy.dir, 'dist');
  const load = `require(process.argv[1]).loadBundled(process.argv[2], 'cli.cjs', 'cli')`;
  const start = async () =>
    expect(await run(process.execPath, ['-e', load, loader, dist], { cwd: copy.dir, env: copy.env })).toEqual({
      code: 0,
      stdout: 'ready\n',
      stderr: '',
    });

  await start();
  const caches = readdirSync(dist).filter((name) => name.endsWith('.v8'));
  expect(caches).toEqual([expect.stringMatching(/^chunk-A/)]);
  const cache = path.join(dist, caches[0]);
  const { ino } = statSync(cache);
  await start();
  expect(statSync(cache).ino).toBe(ino);

  const whole = readFileSync(cache);
  for (const damaged of [Buffer.alloc(0), whole.subarray(0, 100)]) {
    writeFileSync(cache, damaged);
    await start();
    expect(statSync(cache).size).toBeGreaterThan(100);
  }
});
