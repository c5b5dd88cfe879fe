import { expect, test } from 'vitest';
import { taskorch, taskorchInTerminal } from '../support/cli.ts';
import { serveHttp } from '../support/http.ts';
import { scratchProject } from '../support/scratch.ts';

async function follow(url, token, headers = {}) {
  const response = await fetch(`${url}/api/v1/events`, { headers: { authorization: `Bearer ${token}`, ...headers } });
  expect(response.headers.get('content-type')).toBe('text/event-stream');
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let text = '';
  /** The events up to the one that names `last`, or to the end of the stream. */
  return async (last = undefined) => {
    while (!(last && text.includes(last) && text.endsWith('\n\n'))) {
      const { done, value } = await reader.read();
      if (done) break;
      text += value;
    }
    return [...text.matchAll(/^id: (\d+)\ndata: (.*)$/gm)].map(([, id, data]) => ({ id, ...JSON.parse(data) }));
  };
}

test('events follow every process, resume, keep to their roots, and end', async () => {
  const project = scratchProject();
  const s = await serveHttp(project);
  const agent = await s.token('agent');
  const create = async (...items) => (await s.post('manage_items', { operation: 'create', items }, agent)).body.items;
  const [ours, theirs] = (await create({ title: 'Ours' }, { title: 'Theirs' })).map(({ id }) => id);
  const limited = await s.token('read', { name: 'limited', roots: [ours] });
  const all = await follow(s.url, agent);
  const some = await follow(s.url, limited);

  await taskorch(project, ['call', 'advance_item', JSON.stringify({ itemId: ours, trigger: 'start' })]);
  const [moved] = await all(ours);
  expect(moved).toMatchObject({ kind: 'moved', itemId: ours });

  const link = { fromItemId: theirs, toItemId: ours };
  await s.post('manage_dependencies', { operation: 'create', dependencies: [link] }, agent);
  await create(...Array.from({ length: 250 }, (_, n) => ({ title: `Item ${n}`, parentId: theirs })));
  const [{ id: last }] = await create({ title: 'Last', parentId: ours });
  const live = await all(last);
  expect(live.filter(({ kind }) => kind === 'created')).toHaveLength(251);
  const resumed = await follow(s.url, agent, { 'last-event-id': moved.id });
  expect(await resumed(last)).toEqual(live.slice(1));
  for (const after of ['x', '-1', '999999'])
    expect((await s.request('GET', `/api/v1/events?after=${after}`, agent)).status).toBe(400);

  const seen = await some(last);
  expect(seen[0]).toMatchObject({ kind: 'moved', to: 'work' });
  expect(new Set(seen.map(({ itemId }) => itemId))).toEqual(new Set([ours, last]));
  expect(JSON.stringify(seen)).not.toContain(theirs);

  const { tokens } = JSON.parse((await taskorch(project, ['token', 'list', '--json'])).stdout);
  await taskorchInTerminal(project, ['token', 'revoke', tokens.find(({ name }) => name === 'limited').id]);
  await create({ title: 'Too late', parentId: ours });
  expect(await some()).toEqual(seen);
  expect(await s.stop()).toBe(0);
  expect((await all()).length).toBeGreaterThan(live.length);
});
