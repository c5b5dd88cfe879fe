import { test } from 'vitest';
import { drain, plant } from '../fleet/drain.ts';
import { audit } from '../fleet/drain-audit.ts';
import { serve } from '../support/server.ts';

test('16 processes drain 2,000 dependent items from one SQLite file while four are killed', async () => {
  const server = await serve();
  const tree = await plant(server);
  await audit(server.project, tree, await drain(server.project, tree.rootId));
});
