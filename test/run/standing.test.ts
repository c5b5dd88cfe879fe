import { expect, test } from 'vitest';
import type { RunRecord } from '../../plugin/rules/model/run.ts';
import { taskorch } from '../support/cli.ts';
import { serveHttp } from '../support/http.ts';
import { runProject } from '../support/run-project.ts';
import { sql, storeOf } from '../support/store-file.ts';

const DAY = 86_400_000;

test("another machine's runs are told as they stand now, and only to those who may see them", async () => {
  const { project, ids, call } = await runProject({ tasks: ['a', 'b'] });
  const [other] = (await call('manage_items', { operation: 'create', items: [{ title: 'Other' }] })).items;
  const server = await serveHttp(project);
  const [reader, limited] = [await server.token('read'), await server.token('read', { roots: [ids.root] })];
  const shown = async (token = reader) => (await server.request('GET', '/api/v1/dashboard/runs', token)).body.runs;
  const status = async (...args: string[]) => (await taskorch(project, ['status', ...args])).stdout;
  async function save(scope: string, fields: Partial<RunRecord>) {
    const usual = { branch: `taskorch/${scope}`, base: 'f', agent: 'claude', startedAt: 1, active: [], waiting: [] };
    const record = { ...usual, scope, progress: { done: 0, total: 2 }, blocked: [], ...fields };
    await sql(
      storeOf(project),
      `INSERT INTO meta (key, value) VALUES ('run:${scope}', '${JSON.stringify(record)}')
       ON CONFLICT (key) DO UPDATE SET value = excluded.value RETURNING key`,
    );
  }
  const heardOf = (ago: number) => ({ token: 'secret', pid: 1, host: 'elsewhere', seenAt: Date.now() - ago });
  expect(JSON.parse(await status('--json'))).not.toHaveProperty('runs');

  await save('all', { owner: heardOf(0), cost: 4.2 });
  expect(await status()).toMatch(/A run on taskorch\/all is under way: 0 of 2 done, .*\$4\.20\.\n/);
  expect(await shown()).toMatchObject([{ state: 'running', cost: 4.2 }]);
  expect(JSON.stringify(await shown())).not.toMatch(/secret|elsewhere/);
  expect(await shown(limited)).toEqual([]);
  await save('all', { owner: heardOf(DAY), roots: [ids.root, other.id] });
  expect(await status()).toMatch(/died with work left: 0 of 3 done\.\nTo go on: .* run\n/);
  await save('all', { owner: heardOf(8 * DAY) });
  expect(await shown()).toEqual([]);

  const why = `${other.id} broke ${project.dir}/a.txt`;
  await save(ids.root, {
    endedAt: Date.now(),
    stoppedBy: 'max-cost',
    stopReason: why,
    flags: ['--agent', 'my agent'],
    blocked: [{ itemId: ids.a, title: 'Task a', why }],
    waiting: [{ itemId: ids.b, title: 'Task b', why: 'Approve it.', fix: ['approve', ids.b] }],
  });
  expect(await status()).toMatch(/was stopped by --max-cost: .*--agent 'my agent'\n/s);
  expect(await status(other.id)).not.toContain('A run');
  expect(JSON.parse(await status(ids.a, '--json')).runs).toMatchObject([{ blocked: [ids.a], stoppedBy: 'max-cost' }]);
  const [run] = await shown();
  expect(run.blocked.items[0].why).toBe(`${other.id} broke (local path)`);
  expect(run.waiting.items).toEqual([{ itemId: ids.b, title: 'Task b', why: expect.stringContaining('answered') }]);
  expect(run.again.join(' ')).toBe(`run ${ids.root} --agent 'my agent'`);
  expect(await shown(limited)).toMatchObject([{ blocked: { total: 1 } }]);
  expect(JSON.stringify(await shown(limited))).not.toContain(other.id);

  for (const itemId of [ids.a, ids.b]) await call('advance_item', { itemId, trigger: 'cancel' });
  expect(await status()).not.toContain('A run');
  expect(await shown()).toMatchObject([{ blocked: { total: 0 }, waiting: { total: 0 } }]);

  // An item can be done and still be missing from the run's branch.
  await taskorch(project, ['call', 'advance_item', JSON.stringify({ itemId: other.id, trigger: 'complete' })]);
  const lacking = { itemId: other.id, title: 'Other', why: 'Not on the branch.', fix: ['waive', other.id, 'landed'] };
  await save(other.id, { endedAt: Date.now(), progress: { done: 1, total: 1 }, waiting: [lacking] });
  expect(await status()).toContain('ended with work left: 1 of 1 done, 1 waiting.');
});
