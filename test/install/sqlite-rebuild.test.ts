import { cpSync, existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { packageRoot } from '../../plugin/project/installation.ts';
import { nodeBinary } from '../host/claude.ts';
import { run } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';

const CREATE = ['call', 'manage_items', '{"operation":"create","items":[{"title":"Sign-in"}]}'];

/** An installation on Node 20 whose better-sqlite3 does not load, with an install script that fails when told to. */
function withoutBinary() {
  const addon = 'node_modules/better-sqlite3';
  const installation = scratchProject({
    git: false,
    files: {
      [`${addon}/package.json`]: JSON.stringify({ scripts: { install: 'node install.js' } }),
      [`${addon}/index.js`]: 'throw new Error("Could not locate the bindings file")',
      [`${addon}/install.js`]: `
        const fs = require('node:fs');
        fs.appendFileSync('starts', process.pid + ' ');
        setInterval(() => {
          if (!fs.existsSync('starts')) process.exit(1);
          if (!fs.existsSync('fail')) return;
          console.error('c++: not found');
          process.exit(1);
        }, 20);`,
    },
  });
  for (const part of ['dist', 'plugin/launcher.cjs', 'plugin/code-cache.cjs']) {
    cpSync(path.join(packageRoot, part), path.join(installation.dir, part), { recursive: true });
  }
  const { dir, env } = scratchProject();
  const folder = path.join(installation.dir, addon);
  const read = (name: string) => readFileSync(path.join(folder, name), 'utf8');
  return {
    folder,
    read,
    starts: () => (existsSync(path.join(folder, 'starts')) ? read('starts').trim().split(' ').length : 0),
    fail: () => installation.write(`${addon}/fail`, ''),
    async write() {
      const launcher = path.join(installation.dir, 'plugin/launcher.cjs');
      const { stdout, stderr } = await run(nodeBinary(20), [launcher, ...CREATE], { cwd: dir, env });
      return stdout + stderr;
    },
  };
}

test('many processes start one rebuild, which outlives them; its failure comes with the log and the fix', async () => {
  const addon = withoutBinary();
  for (const reply of await Promise.all(Array.from({ length: 8 }, addon.write))) {
    expect(reply).toContain('is being built');
  }
  await expect.poll(addon.starts, { timeout: 60_000 }).toBe(1);
  expect(await addon.write()).toContain('is being built');

  addon.fail();
  await expect.poll(addon.write, { timeout: 60_000 }).toContain('could not be built');
  expect(await addon.write()).toMatch(/c\+\+: not found.*npm run install/s);
  expect(addon.starts()).toBe(1);
});

test('a rebuild that was killed is started again', async () => {
  const addon = withoutBinary();
  await addon.write();
  await expect.poll(addon.starts, { timeout: 60_000 }).toBe(1);
  process.kill(-Number(addon.read('taskorch-rebuild-abi115-1.pid')), 'SIGKILL');
  await expect.poll(() => addon.write().then(addon.starts), { timeout: 60_000 }).toBe(2);
});
