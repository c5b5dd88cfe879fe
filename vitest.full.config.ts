import { defineConfig } from 'vitest/config';
import quick, { HEAVY } from './vitest.config.ts';

export default defineConfig({
  ...quick,
  test: {
    ...quick.test,
    include: HEAVY.map((folder) => `${folder}/**/*.test.ts`),
    exclude: ['**/node_modules/**'],
    testTimeout: 900_000,
    hookTimeout: 900_000,
  },
});
