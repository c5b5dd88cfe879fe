import { readFileSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import path from 'node:path';
import { expect, test } from 'vitest';
import { saveRunRecord } from '../../plugin/store/project/runs.ts';
import { taskorch, taskorchInTerminal } from '../support/cli.ts';
import { yes } from '../support/gated-project.ts';
import { serveHttp } from '../support/http.ts';
import { serve } from '../support/server.ts';
import { textIn, tick, track } from '../support/tracked-plan.ts';
import { commit } from '../support/worktrees.ts';
import { CONFIG, projectWithRun } from './held.ts';

test("an agent's finish runs the checks, and is then a request that is no refusal", async () => {
  const s = await projectWithRun();
  const id = await s.create({ type: 'task' });
  const { tree, agent } = await s.takeUp(id);
  const worker = await agent();
  tree.write('broken', '');
  const refused = await worker.advance(id, 'complete', { workdir: s.project.dir });
  expect(refused).toMatchObject({ applied: false, failedChecks: [{ name: 'test', workdir: tree.dir }] });
  expect(refused.error).not.toMatch(/runner|release/);

  rmSync(path.join(tree.dir, 'broken'));
  expect((await worker.call('get_next_status', { itemId: id })).nextRole).toBe('terminal');
  const reply = await worker.call('advance_item', { itemId: id, trigger: 'complete', summary: 'Adds the totals.' });
  expect(reply.summary).toEqual({ total: 1, succeeded: 0, failed: 0, requested: 1 });
  expect(reply.results[0]).toMatchObject({ finishRequested: true, message: expect.stringContaining('Stop now') });
  expect(reply.results[0].error).toBeUndefined();
  const whole = await worker.call('complete_tree', { itemIds: [id] });
  expect(whole.summary).toMatchObject({ completed: 0, gateFailures: 0, requested: 1 });
  expect(await s.get(id)).toMatchObject({ role: 'work', summary: 'Adds the totals.' });
  const refusals = (await s.history(id)).filter(({ kind }) => kind === 'refused');
  expect(refusals).toHaveLength(1);
  expect(JSON.stringify(refusals)).not.toContain('merged');
  expect((await taskorch(s.project, ['log', id])).stdout).toContain('Its agent asked to finish it');
});

test('the summary of a request meets the gate when the runner finishes, and the hold then ends', async () => {
  const s = await projectWithRun();
  const id = await s.create({ type: 'summed', summary: 'Short' });
  const worker = await (await s.takeUp(id)).agent();
  expect((await worker.advance(id, 'complete')).summaryProblem).toBeDefined();
  await worker.advance(id, 'complete', { summary: 'Long enough to pass.' });
  await worker.call('claim_item', { releases: [{ itemId: id }] });
  expect((await s.runnerMoves(id, 'complete')).effects).toBeDefined();
  await s.advance(id, 'reopen');
  expect(await s.advance(id, 'complete')).toMatchObject({ applied: true });
});

test('nobody else finishes a held item or closes a held parent, until a person releases them', async () => {
  const s = await projectWithRun({ elicit: yes });
  const parent = await s.create({ title: 'Feature' });
  const id = await s.create({ title: 'Totals', parentId: parent });
  await s.hold(parent);
  await s.hold(id);
  expect((await s.call('get_next_item')).total).toBe(0);
  expect((await s.call('get_context', { itemId: id })).runNotice).toContain(` release ${id}`);
  expect((await taskorch(s.project, ['show', id])).stdout).toMatch(/held by a run/i);

  const ways = new RegExp(` run\`.* release ${id}`);
  expect(await s.advance(id, 'complete')).toMatchObject({ heldByRun: 'all', error: expect.stringMatching(ways) });
  expect((await s.call('complete_tree', { rootId: parent })).summary.completed).toBe(0);
  expect((await s.update(id, { role: 'terminal' })).failures[0].error).toMatch(ways);

  const owner = { token: 't', pid: process.pid, host: hostname(), seenAt: Date.now() };
  const active = [{ itemId: id, title: 'Totals', phase: 'working', attempt: 1, since: 0 }];
  const record = { scope: 'all', branch: 'taskorch/all', startedAt: 0, active, blocked: [], waiting: [] };
  await s.asRunner(({ db }) => saveRunRecord(db, { ...record, owner }));
  expect(await s.person(['release', parent])).toMatchObject({ code: 1, stderr: expect.stringContaining('Ctrl-C') });
  await s.asRunner(({ db }) => saveRunRecord(db, record));

  expect((await s.person(['release', id])).stdout).toContain(`freed the run's hold.\nIts work is on item-${id}`);
  const { cascadeEvents } = await s.advance(id, 'complete');
  expect(cascadeEvents.map(({ applied, waitingOn }) => [applied, waitingOn.run])).toEqual([
    [false, 'all'],
    [false, 'all'],
  ]);
  const stdin = JSON.stringify({ cwd: s.project.dir, tool_response: { results: [{ cascadeEvents }] } });
  await taskorch(s.project, ['hook', 'after-transition'], { stdin });
  expect(await s.role(parent)).toBe('queue');
  await s.person(['release', parent]);
  expect(await s.advance(parent, 'complete')).toMatchObject({ applied: true });
});

test("the runner's finish of a last task leaves its held parent open", async () => {
  const s = await projectWithRun();
  const parent = await s.create();
  const id = await s.create({ parentId: parent });
  await s.hold(parent);
  await s.takeUp(id);
  await s.runnerMoves(id, 'complete');
  expect([await s.role(id), await s.role(parent)]).toEqual(['terminal', 'work']);
  await s.runnerMoves(parent, 'complete');
  expect(await s.role(parent)).toBe('terminal');
});

test('a hold that was restored elsewhere is released with its tree', async () => {
  const s = await projectWithRun();
  const parent = await s.create();
  const id = await s.create({ parentId: parent });
  await s.hold(parent);
  await s.hold(id);
  const other = await serve(CONFIG);
  other.project.write('backup.jsonl', (await taskorch(s.project, ['export'])).stdout);
  expect((await taskorchInTerminal(other.project, ['import', 'backup.jsonl'])).code).toBe(0);
  expect((await other.advance(id, 'complete')).error).toContain(` release ${id}`);
  expect((await taskorch(other.project, ['status'])).stdout).toContain(`taskorch release ${parent}`);
  expect((await taskorchInTerminal(other.project, ['release'])).stdout).toContain(`held by a run, on item-${id}`);
  expect((await taskorchInTerminal(other.project, ['release', parent])).code).toBe(0);
  expect((await other.call('complete_tree', { rootId: parent })).summary.completed).toBe(2);
});

test('an import does not finish a held item', async () => {
  const s = await projectWithRun({ files: { 'plan.md': '# Plan\n\n- [ ] Totals\n- [ ] Taxes\n' } });
  await s.person(['import', 'plan.md']);
  const { items } = await s.call('query_items', { operation: 'search' });
  const { id } = items.find(({ title }) => title === 'Totals');
  await s.hold(id);
  tick(s.project, 'plan.md', 'Totals');
  await s.person(['import', 'plan.md']);
  expect(await s.role(id)).toBe('queue');
  await s.person(['release', id]);
  await s.person(['import', 'plan.md']);
  expect(await s.role(id)).toBe('terminal');
});

test('an approval finishes nothing, and lasts through the commit and a catch-up', async () => {
  const s = await projectWithRun();
  const id = await s.create({ type: 'signed' });
  const { tree, agent } = await s.takeUp(id);
  let asked = 0;
  const elicit = () => ({ action: ++asked && 'decline' });
  const worker = await agent('work', { elicit });
  tree.write('totals.js', 'sum');
  expect(await worker.advance(id, 'complete')).toMatchObject({ finishRequested: true });
  expect(asked).toBe(0);
  await worker.call('claim_item', { releases: [{ itemId: id }] });

  const { code, stdout } = await s.person(['approve', id], ['y']);
  expect({ code, stdout }).toMatchObject({ code: 0, stdout: expect.stringMatching(/The next `.* run` takes it on/) });
  expect(stdout).not.toContain('Also in its way');
  expect(await s.role(id)).toBe('work');
  commit(tree);
  commit(s.project, { 'other.js': 'other' });
  tree.git('rebase', '--quiet', 'main');
  expect((await s.runnerMoves(id, 'complete', tree.dir)).decision.obstacles).toEqual({});
  expect(await s.role(id)).toBe('terminal');
});

test('the dashboard approves a held item without finishing it, and REST does not finish it either', async () => {
  const s = await projectWithRun();
  const id = await s.create({ type: 'signed' });
  await s.takeUp(id);
  await s.runnerMoves(id, 'complete');
  const http = await serveHttp(s.project);
  const token = await http.token('person');
  const api = async (method, route, body = undefined) =>
    (await http.request(method, `/api/v1/${route}`, token, body)).body;
  const { digest, cautions } = await api('GET', `dashboard/waiting/${id}`);
  expect(cautions).toEqual([]);
  expect((await api('POST', `dashboard/waiting/${id}/approve`, { digest })).outcome).toMatch(/^approved.* merges it/);
  expect((await api('GET', 'dashboard/waiting')).requests).toEqual([]);
  const { results } = await api('POST', 'tools/advance_item', { itemId: id, trigger: 'complete' });
  expect(results).toMatchObject([{ applied: false, heldByRun: 'all' }]);
  expect((await s.runnerMoves(id, 'complete')).effects).toBeDefined();
});

test("a run ticks nothing in the person's checkout, and its copy of a plan undoes nothing", async () => {
  const plan = '# Plan\n\n- [ ] Add the totals\n- [ ] Add the taxes\n';
  const s = await projectWithRun({ files: { 'plan.md': plan } });
  const edited = plan.replace('the taxes', 'the taxes for Spain');
  s.project.write('plan.md', edited);
  const idOf = await track(s.project, s, 'plan.md');
  const [id, taxes] = [await idOf('totals'), await idOf('taxes')];
  const { tree, agent, envOf } = await s.takeUp(id);
  const worker = await agent();
  tick(tree, 'plan.md', 'Add the totals', 'Add the taxes');
  const edit = { session_id: 's', cwd: tree.dir, tool_input: { file_path: path.join(tree.dir, 'plan.md') } };
  const hook = await taskorch(s.project, ['hook', 'plan-edit'], { stdin: JSON.stringify(edit), env: envOf() });
  expect(hook).toEqual({ code: 0, stdout: '', stderr: '' });
  await worker.call('claim_item', { releases: [{ itemId: id }] });
  expect(await s.get(taxes)).toMatchObject({ role: 'queue', title: 'Add the taxes for Spain' });

  await s.runnerMoves(id, 'complete');
  tree.remove();
  s.project.write('plan.md', edited);
  await s.call('get_context');
  expect([await s.role(id), textIn(s.project, 'plan.md')]).toEqual(['terminal', edited]);
  tick(s.project, 'plan.md', 'Add the totals');
  expect(JSON.stringify(await s.call('get_context'))).not.toContain('not verified');
  await s.advance(id, 'reopen');
  expect(readFileSync(path.join(s.project.dir, 'plan.md'), 'utf8')).toBe(edited);
});
