import { availableParallelism } from 'node:os';
import { defineConfig, type Plugin } from 'vitest/config';
import { VALIDATOR, validatorSource } from './scripts/validators.mjs';

/** Suites that are slow, or need more than Node and git. `npm run test:full` runs them. */
export const HEAVY = [
  'test/install',
  'test/host',
  'test/postgres',
  'test/browser',
  'test/runners',
  'test/durability/long',
];

const validators: Plugin = {
  name: 'validators',
  resolveId: (id) => (VALIDATOR.test(id) ? `\0${id}` : undefined),
  load: (id) => (id.startsWith('\0') && VALIDATOR.test(id.slice(1)) ? validatorSource(id.slice(1)) : undefined),
};

export default defineConfig({
  plugins: [validators],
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
