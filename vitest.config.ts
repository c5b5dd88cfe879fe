import { availableParallelism } from 'node:os';
import { defineConfig, type Plugin } from 'vitest/config';

/** Suites that need more than Node and git. `npm run test:full` runs them. */
export const HEAVY = ['test/install', 'test/host'];

const VALIDATOR = 'virtual:config-validator';

const configValidator: Plugin = {
  name: 'config-validator',
  resolveId: (id) => (id === VALIDATOR ? `\0${id}` : undefined),
  async load(id) {
    if (id !== `\0${VALIDATOR}`) return undefined;
    const { validatorSource } = await import('./scripts/config-validator.mjs');
    return validatorSource();
  },
};

export default defineConfig({
  plugins: [configValidator],
  test: {
    include: ['test/**/*.test.ts'],
    exclude: ['**/node_modules/**', ...HEAVY.map((folder) => `${folder}/**`)],
    // Most of a test's time is spent waiting for the processes that it started.
    maxWorkers: availableParallelism() + 1,
    globalSetup: 'test/support/build.ts',
    // Only there to end a hang: most tests start real processes, on machines of any speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
