import { expect, test } from 'vitest';
import { serve } from '../support/server.ts';
import { sql, storeOf } from '../support/store-file.ts';

const CONFIG = `
checks:
  notify: { run: exit 3 }
on_cascade:
  all_tasks_complete: [notify]
`;

test('no crash can part a move from its stored reply, and a replay has what handlers added', async () => {
  const { project, create, advance } = await serve(CONFIG);
  const child = await create({ parentId: await create() });
  // From here on the store refuses a request that has no reply yet, which is what a crash would leave behind.
  await sql(storeOf(project), "INSERT INTO requests (key, at) VALUES ('unanswered', 9000000000000)");
  await sql(storeOf(project), 'CREATE UNIQUE INDEX one_unanswered ON requests ((reply IS NULL)) WHERE reply IS NULL');

  const first = await advance(child, 'complete', { requestId: 'once' });
  expect(first.cascadeEvents.at(-1).handlerFailures).toMatchObject([{ name: 'notify', exitCode: 3 }]);
  expect(await advance(child, 'complete', { requestId: 'once' })).toEqual(first);
});
