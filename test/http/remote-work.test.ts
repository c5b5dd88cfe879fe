import path from 'node:path';
import { expect, test } from 'vitest';
import { taskorch } from '../support/cli.ts';
import { COUNT, gatedBy, runs } from '../support/gated-check.ts';
import { serveHttp } from '../support/http.ts';
import { scratchProject } from '../support/scratch.ts';
import { commit } from '../support/worktrees.ts';

/** A plain server, and an agent that has started an item on it and has a clone of its own. */
async function setUp() {
  const project = scratchProject({ config: gatedBy(`${COUNT}; test ! -e broken`) });
  const server = await serveHttp(project, { env: { TASKORCH_TRUST: '1' } });
  const [agent, ci] = [await server.token('agent'), await server.token('attest')];
  const dir = path.join(project.dir, '..', 'clone');
  project.git('clone', '--quiet', '.', dir);
  const clone = {
    write: (file, text) => project.write(path.join(dir, file), text),
    git: (...args) => project.git('-C', dir, ...args),
  };
  const call = async (tool, args) => (await server.post(tool, args, agent)).body;
  const { id } = (await call('manage_items', { operation: 'create', items: [{ title: 'Remote', type: 'task' }] }))
    .items[0];
  const advance = async (trigger, rest = {}) =>
    (await call('advance_item', { itemId: id, trigger, ...rest })).results[0];
  await advance('start');
  const env = { TASKORCH_TRUST: '1', TASKORCH_TOKEN: ci };
  const attest = () => taskorch(project, ['attest', id, '--server', server.url], { cwd: dir, env });
  return { project, clone, id, call, advance, attest };
}

test('a plain server does not pass a remote agent’s work on its own files, and takes an attestation', async () => {
  const { project, clone, id, call, advance, attest } = await setUp();
  const bad = commit(clone, { broken: '' });
  for (const rest of [{}, { commit: bad }])
    expect(await advance('complete', rest)).toMatchObject({
      applied: false,
      error: expect.stringContaining(`taskorch attest ${id}`),
    });
  expect((await call('run_checks', { itemId: id })).checks).toMatchObject([{ status: 'unattested' }]);
  expect(runs(project)).toBe(0);
  expect((await attest()).code).toBe(1);
  expect(await advance('complete', { commit: bad })).toMatchObject({ failedChecks: [{ status: 'failed' }] });
  clone.git('mv', 'broken', 'mended');
  const good = commit(clone);
  expect((await attest()).code).toBe(0);
  expect(await advance('complete', { commit: good })).toMatchObject({ applied: true });
});

test('it runs the check where its folder has the commit, or the change was made in it', async () => {
  const pulled = await setUp();
  const head = commit(pulled.clone, { code: '' });
  pulled.project.git('pull', '--quiet', '../clone', 'main');
  expect(await pulled.advance('complete', { commit: head })).toMatchObject({ applied: true });

  const local = await setUp();
  local.project.write('broken', '');
  expect(await local.advance('complete')).toMatchObject({ failedChecks: [{ status: 'failed' }] });
  expect([runs(pulled.project), runs(local.project)]).toEqual([1, 1]);
});
