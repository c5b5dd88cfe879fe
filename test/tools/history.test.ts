import { expect, test } from 'vitest';
import { serve } from '../support/server.ts';
import { sql, storeOf } from '../support/store-file.ts';

const query = (server, args = {}) => server.call('query_items', { operation: 'history', ...args });

test('lists writes newest first, filters, pages, outlives a delete and cannot be rewritten', async () => {
  const server = await serve();
  const parent = await server.create();
  const id = await server.create({ parentId: parent });
  await server.note(id, 'plan', 'a'.repeat(35_000));
  await server.note(id, 'plan', 'Shorter');
  await server.call('manage_items', { operation: 'delete', itemIds: [parent], recursive: true });
  const all = await server.history(id);
  expect(all.map(({ kind }) => kind)).toEqual(['deleted', 'note', 'note', 'created']);
  const [rest] = await server.history(id, { kind: 'note', limit: 1, bodyOffset: all[1].nextBodyOffset });
  expect(all[1].previousBody + rest.previousBody).toBe('a'.repeat(35_000));
  expect(await query(server, { ancestorId: parent, limit: 2 })).toMatchObject({ total: 6, nextOffset: 2 });
  expect(await query(server, { since: '2999-01-01T00:00:00Z' })).toMatchObject({ total: 0 });

  const store = storeOf(server.project);
  for (const statement of ['DELETE FROM history RETURNING n', "UPDATE history SET kind = 'approved' RETURNING n"])
    await expect(sql(store, statement)).rejects.toThrow(/append/);
  expect(await server.history(id)).toEqual(all);

  await sql(
    store,
    `WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < 1100)
     INSERT INTO history (at, kind, config, detail) SELECT i, 'refill', '', '{}' FROM s RETURNING n`,
  );
  expect(await query(server)).toMatchObject({ total: 1050, totalIsLowerBound: true, nextOffset: 50 });
  expect(await query(server, { offset: 1100 })).toMatchObject({ total: 1106, returned: 6 });
});

test("shows a schema that weakens its trait's note at once, and records it once", async () => {
  const config = (notes) => `
traits:
  careful: { notes: [{ key: plan, role: queue, required: true, minLength: 50 }] }
work_item_schemas:
  task: { default_traits: [careful], notes: [${notes}] }
`;
  const server = await serve(config(''));
  await server.create();
  server.project.setConfig(config('{ key: plan, role: queue, required: true }'));
  const dropped = ['schema task: note plan (minLength)'];
  expect((await query(server)).pendingConfigChange).toEqual({ dropped });
  await server.create();
  await server.create();
  const reply = await query(server, { kind: 'config' });
  expect(reply.entries).toMatchObject([{ dropped }]);
  expect(reply.pendingConfigChange).toBeUndefined();
});
