import { test } from 'vitest';
import { connect, serve } from '../support/server.ts';
import { raceToCloseRings } from './cycles.ts';

test('two processes that add opposite dependencies at once make no cycle', async () => {
  const left = await serve();
  await raceToCloseRings(left, await connect(left.project));
});
