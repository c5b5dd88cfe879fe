import path from 'node:path';
import { expect, test } from 'vitest';
import { packageRoot } from '../../plugin/project/installation.ts';
import { nodeBinary } from '../host/claude.ts';
import { run } from '../support/cli.ts';

test.each([
  [24, 'node'],
  [20, 'portable'],
] as const)("the store's tests pass on Node %i with the %s driver", async (node, driver) => {
  const vitest = path.join(packageRoot, 'node_modules/vitest/vitest.mjs');
  const { code, stdout, stderr } = await run(
    nodeBinary(node),
    [vitest, 'run', 'test/store', ...(node === 20 ? ['test/durability/kill'] : [])],
    {
      cwd: packageRoot,
      env: { PATH: process.env.PATH, NO_COLOR: '1', TASKORCH_SQLITE: driver },
    },
  );
  expect(code, stdout + stderr).toBe(0);
});
