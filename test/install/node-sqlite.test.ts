import path from 'node:path';
import { expect, test } from 'vitest';
import { packageRoot } from '../../plugin/project/installation.ts';
import { nodeBinary } from '../host/claude.ts';
import { run } from '../support/cli.ts';

test("the store's tests pass on Node 24 with node:sqlite", async () => {
  const vitest = path.join(packageRoot, 'node_modules/vitest/vitest.mjs');
  const { code, stdout, stderr } = await run(nodeBinary(24), [vitest, 'run', 'test/store'], {
    cwd: packageRoot,
    env: { PATH: process.env.PATH, NO_COLOR: '1', TASKORCH_SQLITE: 'node' },
  });
  expect(code, stdout + stderr).toBe(0);
});
