import { expect, test } from 'vitest';
import { serveHttp } from '../support/http.ts';
import { scratchProject } from '../support/scratch.ts';

const config = `
checks:
  unit: { run: "exit 1" }
work_item_schemas:
  risky: { approval: start }
  tested: { checks: [unit] }
  noted: { notes: [{ key: plan, role: queue, required: true }] }
`;

test('cards say what holds them, and the held filter finds the same ones', async () => {
  const server = await serveHttp(scratchProject({ config }));
  const token = await server.token('person');
  const get = (path) => server.request('GET', `/api/v1/${path}`, token);
  const post = (path, body) => server.request('POST', `/api/v1/${path}`, token, body);
  const call = async (tool, args) => (await server.post(tool, args, token)).body;
  const create = async (items, parentId) =>
    (await call('manage_items', { operation: 'create', parentId, items })).items.map(({ id }) => id);
  const types = ['risky', 'risky', 'tested', 'noted'];
  const [risky, rejected, tested, noted] = await create(types.map((type) => ({ title: type, type })));
  const [child] = await create([{ title: 'Child' }], risky);
  await post('trust', { digest: (await get('trust')).body.digest });
  await call('advance_item', { itemId: rejected, trigger: 'start' });
  await post(`items/${rejected}/reject`, { reason: 'Too wide' });
  await call('advance_item', { itemId: tested, trigger: 'complete' });

  const holds = async (query) =>
    Object.fromEntries((await get(`dashboard/board?${query}`)).body.rows.map(({ id, hold }) => [id, hold?.text]));
  const held = {
    [risky]: 'Needs approval to start',
    [child]: `Its ancestor ${risky} needs approval to start`,
    [rejected]: 'Rejected: Too wide',
    [tested]: 'Check unit failed',
  };
  expect(await holds('held=true')).toEqual(held);
  expect(await holds('')).toEqual({ ...held, [noted]: 'Notes to write: plan' });
  expect(Object.keys(await holds('type=noted&priority=medium'))).toEqual([noted]);
  expect((await get(`dashboard/tree?root=${risky}`)).body.rows).toMatchObject([{ id: risky }, { id: child, level: 2 }]);
  for (const query of ['lane=nope', 'limit=51', 'offset=-1', 'priority=urgent', 'colour=red'])
    expect((await get(`dashboard/board?${query}`)).status, query).toBe(400);
});
