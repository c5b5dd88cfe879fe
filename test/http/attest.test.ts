import { existsSync, rmSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { taskorch, taskorchInTerminal } from '../support/cli.ts';
import { serveHttp } from '../support/http.ts';
import { scratchFolder, scratchProject } from '../support/scratch.ts';
import { connect } from '../support/server.ts';

const RUN = 'touch "$RAN" && test -z "$TASKORCH_TOKEN" && test -f built';
const CONFIG = `
work_item_schemas:
  tested: { checks: [test] }
  reviewed: { checks: [test], notes: [{ key: verdict, role: review, required: false }] }
  signed: { checks: [test], approval: finish }
  formatted: { checks: [format] }
checks:
  test: '${RUN}'
  format: echo more >> source
on_cascade: { first_task_started: [test] }
`;
const [A, B] = ['a'.repeat(40), 'b'.repeat(40)];

async function setUp() {
  const project = scratchProject({ config: CONFIG, files: { source: '' } });
  const ran = path.join(scratchFolder(), 'ran');
  const env = { TASKORCH_TRUST: '1', RAN: ran };
  const [server, s] = await Promise.all([
    serveHttp(project, { env, args: ['--attested'] }),
    connect(project, { env: { ...env, TASKORCH_ATTESTED: '1' } }),
  ]);
  const ci = await server.token('attest', { name: 'ci' });
  const send = async (route, token, body = undefined) => {
    const response = await fetch(`${server.url}/api/v1/${route}`, {
      method: body ? 'POST' : 'GET',
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
      body: body && JSON.stringify(body),
    });
    return { status: response.status, body: await response.json() };
  };
  const post = async (id, commit, { token = ci, round = 0, ...result } = {}) => {
    const results = [{ name: 'test', run: RUN, cwd: '.', status: 'passed', ...result }];
    return (await send(`items/${id}/attestation`, token, { commit, round, results })).status;
  };
  const started = async (type, fields = {}) => {
    const id = await s.create({ type, ...fields });
    await s.advance(id, 'start', { workdir: '/on/another/machine' });
    return id;
  };
  const attest = (id, extra = {}) =>
    taskorch(project, ['attest', id, '--server', server.url], { env: { ...env, TASKORCH_TOKEN: ci, ...extra } });
  return { project, server, s, ran, send, post, started, attest };
}

test('taskorch attest posts what trusted checks did on a clean commit', async () => {
  const { project, server, s, ran, send, started, attest } = await setUp();
  const id = await started('tested');
  const agent = await server.token('agent', { name: 'worker' });
  const finish = async (commit) =>
    (await send('tools/advance_item', agent, { itemId: id, trigger: 'complete', commit })).body.results[0];
  const first = project.git('rev-parse', 'HEAD');
  expect((await finish(first)).error).toContain(`taskorch attest ${id}`);
  expect(await attest(id, { TASKORCH_TRUST: '' })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('not trusted'),
  });
  project.write('built', '');
  expect((await attest(id)).stderr).toContain('differs from its commit: built');
  expect(existsSync(ran)).toBe(false);

  rmSync(path.join(project.dir, 'built'));
  expect((await attest(id)).code).toBe(1);
  expect((await finish(first)).error).toContain('failed (exit 1)');
  project.write('built', '');
  project.git('add', 'built');
  project.git('commit', '-m', 'Build');
  const commit = project.git('rev-parse', 'HEAD');
  expect((await attest(id)).code).toBe(0);
  expect(await finish(commit)).toMatchObject({ newRole: 'terminal' });
  expect((await s.call('get_context', { itemId: id })).evidence).toMatchObject([{ commit, attestedBy: 'ci' }]);

  const rewritten = await attest(await started('formatted'));
  expect([rewritten.code, rewritten.stdout]).toEqual([1, expect.stringContaining('it changed source')]);
});

test('evidence counts for one item, commit, command and round', async () => {
  const { project, server, s, ran, send, post, started } = await setUp();
  const id = await started('reviewed');
  const other = await started('tested');
  for (const scope of ['read', 'agent', 'person'])
    expect(await post(id, A, { token: await server.token(scope, { name: scope }) })).toBe(403);
  const limited = await server.token('attest', { name: 'limited', roots: [other] });
  expect(await post(id, A, { token: limited })).toBe(404);
  expect((await send(`items/${id}/attestation`, limited)).status).toBe(404);
  expect(await post(id, A, { run: 'true' })).toBe(409);
  expect(await post(id, 'main')).toBe(400);
  expect((await s.advance(id, 'start', { commit: A })).failedChecks).toMatchObject([{ status: 'unattested' }]);

  await post(id, A);
  expect((await s.advance(id, 'start')).error).toContain('No commit is named');
  expect((await s.advance(id, 'start', { commit: B })).applied).toBe(false);
  expect((await s.advance(other, 'complete', { commit: A })).applied).toBe(false);
  await post(id, A, { status: 'failed' });
  expect((await s.advance(id, 'start', { commit: A })).applied).toBe(false);
  await post(id, A);
  expect(await s.call('run_checks', { itemId: id })).toMatchObject({ commit: A, checks: [{ status: 'passed' }] });
  expect((await s.advance(id, 'start', { commit: A })).newRole).toBe('review');
  await post(id, B);
  expect((await s.advance(id, 'complete', { commit: B })).error).toContain('rework');

  await s.advance(id, 'rework');
  expect((await s.advance(id, 'start', { commit: A })).error).toContain('since the item was last reworked');
  expect(await post(id, A)).toBe(409);
  await post(id, A, { round: 1 });
  await s.advance(id, 'start', { commit: A });
  for (const trigger of ['block', 'resume']) await s.advance(id, trigger);
  expect((await s.advance(id, 'complete')).newRole).toBe('terminal');
  await s.advance(id, 'reopen');
  expect((await s.advance(id, 'complete', { commit: A })).applied).toBe(false);

  const parent = await s.create({ type: 'reviewed' });
  const child = await s.create({ parentId: parent });
  expect((await s.advance(child, 'start')).cascadeEvents[0].handlerFailures).toMatchObject([{ status: 'unattested' }]);
  await post(parent, A);
  expect((await s.advance(parent, 'start', { commit: A })).newRole).toBe('review');
  const [event] = (await s.advance(child, 'complete')).cascadeEvents;
  expect(event).toMatchObject({ applied: false, waitingOn: { checks: ['test'] } });
  expect(event.nextStep).toContain(`taskorch attest ${parent}`);
  await post(parent, B);
  expect((await s.call('complete_tree', { rootId: parent, commit: B })).summary.completed).toBe(1);

  const signed = await started('signed');
  await post(signed, A);
  expect((await s.advance(signed, 'complete', { commit: A })).awaitingApproval).toBe('finish');
  const approved = await taskorchInTerminal(project, ['approve', signed], ['y'], { env: { TASKORCH_ATTESTED: '1' } });
  expect(approved.stdout).toContain(A);
  expect((await s.get(signed)).role).toBe('terminal');
  expect(existsSync(ran)).toBe(false);

  const head = project.git('rev-parse', 'HEAD');
  expect(await post(other, head, { token: limited })).toBe(200);
  const local = await connect(project, { env: { TASKORCH_TRUST: '1', RAN: ran } });
  expect((await local.advance(other, 'complete', { commit: head })).failedChecks).toMatchObject([{ status: 'failed' }]);
});
