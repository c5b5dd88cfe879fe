import { defineConfig } from 'vitest/config';
import quick from './vitest.config.ts';

/** The tool and gate suites again, with every scratch project in PostgreSQL. */
export default defineConfig({
  ...quick,
  test: {
    ...quick.test,
    include: [
      'test/{tools,gates,model,history}/**/*.test.ts',
      'test/fleet/{claims,leases,replay}.test.ts',
      'test/transfer/export.test.ts',
      'test/tracking/{in-step,upgrade}.test.ts',
      'test/hooks/plan-edit.test.ts',
      'test/http/{access-routes,attest,board,v3-routes}.test.ts',
    ],
    globalSetup: ['test/support/build.ts', 'test/support/postgres-run.ts'],
  },
});
