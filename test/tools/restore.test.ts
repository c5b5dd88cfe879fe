import { expect, test } from 'vitest';
import { serve } from '../support/server.ts';

const remove = (server, id) => server.call('manage_items', { operation: 'delete', itemIds: [id], recursive: true });
const restore = (server, id) => server.call('manage_items', { operation: 'restore', itemIds: [id] });
const failure = (text) => ({ failures: [{ error: expect.stringMatching(text) }] });

test('brings back what was deleted together, with its notes and dependencies, and nothing else', async () => {
  const server = await serve();
  const parent = await server.create();
  const child = await server.create({ parentId: parent });
  const earlier = await server.create({ parentId: parent });
  const waiting = await server.create();
  await server.link(child, waiting);
  await server.note(child, 'plan', 'Use tokens');
  await remove(server, earlier);
  expect(await remove(server, parent)).toMatchObject({ deleted: 2 });
  expect(await restore(server, child)).toMatchObject(failure(/Restore that first/));
  expect(await restore(server, parent)).toMatchObject({ restored: 2, descendantsRestored: 1 });
  expect(await restore(server, parent)).toMatchObject(failure(/not deleted/));
  expect((await server.error('query_items', { operation: 'get', itemId: earlier })).message).toContain('was deleted');
  expect(JSON.stringify(await server.call('query_notes', { operation: 'list', itemId: child }))).toContain('plan');
  expect(await server.advance(waiting, 'start')).toMatchObject({ applied: false, blockers: [{ fromItemId: child }] });
  expect((await server.history(child, { limit: 2 })).map(({ kind }) => kind)).toEqual(['restored', 'deleted']);
});

test('reopens a finished parent, and refuses whole a restore that would close a cycle', async () => {
  const server = await serve();
  const parent = await server.create();
  const child = await server.create({ parentId: parent });
  await remove(server, child);
  expect(await server.advance(parent, 'complete')).toMatchObject({ applied: true });
  await restore(server, child);
  expect((await server.get(parent)).role).toBe('work');

  const [a, b, c] = [await server.create(), await server.create(), await server.create()];
  await server.link(a, b);
  await server.link(b, c);
  await remove(server, b);
  await server.link(c, a);
  expect(await restore(server, b)).toMatchObject(failure(/cycle|circular/i));
  expect(await server.history(b, { limit: 1 })).toMatchObject([{ kind: 'deleted' }]);
});
