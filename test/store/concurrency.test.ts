import { expect, test } from 'vitest';
import { scratchProject } from '../support/scratch.ts';
import { connect, serve } from '../support/server.ts';
import { sql, storeOf } from '../support/store-file.ts';

const times = (count, make) => Promise.all(Array.from({ length: count }, (_, index) => make(index)));

test('four servers create the store and write at once, with no lost write or lock error', async () => {
  const project = scratchProject();
  const servers = await times(4, () => connect(project));
  const [parentId, shared, contested] = await times(4, (index) => servers[index].create());
  const children = await times(100, (index) => servers[index % 4].create({ parentId }));
  expect(new Set(children).size).toBe(100);

  await times(40, (index) => servers[index % 4].update(shared, { metadata: { [`key${index}`]: index } }));
  const { metadata } = await servers[0].get(shared);
  expect(Object.keys(typeof metadata === 'string' ? JSON.parse(metadata) : metadata)).toHaveLength(40);

  const race = await times(4, (index) => servers[index].advance(contested, 'complete'));
  expect(race.filter(({ applied }) => applied)).toHaveLength(1);

  const moves = await times(100, (index) => servers[index % 4].advance(children[index], 'complete'));
  expect(moves.filter(({ applied }) => !applied)).toEqual([]);
  const events = moves.flatMap(({ cascadeEvents = [] }) => cascadeEvents);
  expect(events.filter(({ event }) => event === 'all_tasks_complete')).toHaveLength(1);
  expect((await servers[0].get(parentId)).role).toBe('terminal');
  expect(await sql(storeOf(project), 'SELECT count(*) AS total FROM items')).toEqual([{ total: 104 }]);
  expect(await sql(storeOf(project), 'PRAGMA integrity_check')).toEqual([{ integrity_check: 'ok' }]);
});

test('an acknowledged write survives kill -9', async () => {
  const server = await serve();
  const id = await server.create({ title: 'Kept' });
  process.kill(server.pid, 'SIGKILL');
  expect((await (await connect(server.project)).get(id)).title).toBe('Kept');
});
