import { createHash } from 'node:crypto';
import { chmodSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { launcherPath } from '../../plugin/project/installation.ts';
import { taskorch, taskorchInTerminal } from '../support/cli.ts';
import { COUNT, gatedBy, runs } from '../support/gated-check.ts';
import { serveHttp } from '../support/http.ts';
import { scratchProject } from '../support/scratch.ts';
import { connect, serve } from '../support/server.ts';

const finish = async (s) => s.advance(await s.create({ type: 'task' }), 'complete');
const inHome = (project, name) => path.join(project.env.HOME, name);

/** How many runs it takes to finish one more item. */
async function runsToFinish(project, s) {
  const before = runs(project);
  expect(await finish(s)).toMatchObject({ applied: true });
  return runs(project) - before;
}

test('with reuse: false, a pass on the same files does not count', async () => {
  const s = await serve(gatedBy(COUNT));
  expect([await runsToFinish(s.project, s), await runsToFinish(s.project, s)]).toEqual([1, 0]);
  s.project.setConfig(gatedBy(COUNT, { check: { reuse: false } }));
  expect([await runsToFinish(s.project, s), await runsToFinish(s.project, s)]).toEqual([1, 1]);
});

test('a change to an input runs the check again, and a change to another ignored file does not', async () => {
  const inputs = ['.env', 'data/**/*.{csv,tsv}', 'cache', '$MODE'];
  const s = await serve(gatedBy(COUNT, { check: { inputs } }), { files: { '.gitignore': '.env\ndata\ncache\n' } });
  const { project } = s;
  await finish(s);
  for (const [file, content, expected] of [
    ['.env', 'A=1', 1],
    ['.env', 'A=2', 1],
    ['.env', 'A=2', 0],
    ['data/deep/rows.tsv', '1', 1],
    ['data/deep/notes.txt', '1', 0],
    ['cache/a/b', '1', 1],
  ]) {
    project.write(file, content);
    expect(await runsToFinish(project, s), file).toBe(expected);
  }
  const other = (env) => connect(project, { env: { TASKORCH_TRUST: '1', ...env } });
  expect(await runsToFinish(project, await other({ UNRELATED: 'x' }))).toBe(0);
  expect(await runsToFinish(project, await other({ MODE: 'x' }))).toBe(1);
});

test('env reaches the command as written, and a change to it needs trust and a run again', async () => {
  const config = (env) => `
checks: { test: { run: '${COUNT}; echo "$V|$W" > "$HOME/seen"', env: { ${env} } } }
work_item_schemas: { task: { checks: [test] } }`;
  const s = await serve(config('V: 1.10, W: $HOME'), { env: { TASKORCH_TRUST: '' } });
  const { project } = s;
  const trust = async () => (await taskorchInTerminal(project, ['trust'], ['y'])).stdout;
  expect(await trust()).toContain('with V=1.10');
  expect(await runsToFinish(project, s)).toBe(1);
  expect(readFileSync(inHome(project, 'seen'), 'utf8')).toBe('1.10|$HOME\n');

  project.setConfig(config('W: $HOME, V: 1.10'));
  expect(await finish(s)).toMatchObject({ applied: true });
  project.setConfig(config('V: no'));
  expect((await finish(s)).error).toContain('with its env');
  const asked = [];
  const elicit = ({ message }) => asked.push(message) && { action: 'decline' };
  expect(await finish(await connect(project, { elicit }))).toMatchObject({ applied: false });
  expect(asked[0]).toContain('with V=no');
  await trust();
  expect(await runsToFinish(project, s)).toBe(1);
  expect(readFileSync(inHome(project, 'seen'), 'utf8')).toBe('no|\n');
});

test('a command with no env has the trust record that the first release gave it', async () => {
  const project = scratchProject({ config: gatedBy('true') });
  await taskorchInTerminal(project, ['trust'], ['y']);
  const released = createHash('sha256').update('["true","."]').digest('hex');
  expect(readdirSync(project.env.XDG_STATE_HOME, { recursive: true }).join()).toContain(`${released}.json`);
});

const THIRD_TIME = `${COUNT}; test $(wc -l < "$HOME/runs") -ge 3`;

test.each([
  [1, false, 2],
  [5, true, 3],
])('with retries: %i, a check that fails twice lets the item finish: %s', async (retries, applied, count) => {
  const s = await serve(gatedBy(THIRD_TIME, { check: { retries } }));
  expect(await finish(s)).toMatchObject({ applied });
  expect(runs(s.project)).toBe(count);
});

test('attest honours env and retries, and its result counts for that env alone', async () => {
  const config = (V) => gatedBy(`test "$V" = a && { ${THIRD_TIME}; }`, { check: { env: { V }, retries: 2 } });
  const project = scratchProject({ config: config('a') });
  const server = await serveHttp(project, { args: ['--attested'] });
  const s = await connect(project, { env: { TASKORCH_ATTESTED: '1' } });
  const [id, token] = [await s.create({ type: 'task' }), await server.token('attest')];
  const commit = project.git('rev-parse', 'HEAD');
  const attest = (env) =>
    taskorch(project, ['attest', id, '--server', server.url], { env: { TASKORCH_TOKEN: token, ...env } });
  expect((await attest()).stderr).toContain('with V=a');
  expect(await attest({ TASKORCH_TRUST: '1' })).toMatchObject({ code: 0 });
  expect(runs(project)).toBe(3);

  const route = `/api/v1/items/${id}/attestation`;
  const [{ name, run, cwd }] = (await server.request('GET', route, token)).body.checks;
  const results = [{ name, run, cwd, status: 'passed' }];
  const withoutEnv = await server.request('POST', route, token, { commit, round: 0, results });
  expect(withoutEnv.body.error.message).toContain("config's env");

  project.setConfig(config('b'));
  expect((await s.advance(id, 'complete', { commit })).error).toContain('Nothing is attested');
  project.setConfig(config('a'));
  expect(await s.advance(id, 'complete', { commit })).toMatchObject({ applied: true });
});

test('several lines stop at the first failure, and one line does not', async () => {
  const s = await serve();
  for (const [run, applied] of [
    ['false\ntrue\n', false],
    ['true\r\nfalse\r\ntrue', false],
    ['set +e\nfalse\ntrue\n', true],
    ['false || true\nif false; then exit 1; fi\n', true],
    ['false; true', true],
    ['false; true\n', true],
  ]) {
    s.project.setConfig(gatedBy(run));
    expect(await finish(s), run).toMatchObject({ applied });
  }
});

test("called from a git hook, a check's and a handler's own git leave the repository alone", async () => {
  const ownRepository = (name) =>
    `mkdir "$HOME/${name}" && cd "$HOME/${name}" && git init -q && touch stray && git add stray && git commit -qm Stray`;
  const s = await serve(
    JSON.stringify({
      checks: { test: ownRepository('check'), handler: ownRepository('handler') },
      work_item_schemas: { task: { checks: ['test'] } },
      on_cascade: { all_tasks_complete: ['handler'] },
    }),
  );
  const { project } = s;
  const parentId = await s.create({ type: 'feature' });
  const id = await s.create({ type: 'task', parentId });
  await s.advance(id, 'start');
  const move = JSON.stringify({ itemId: id, trigger: 'complete' });
  project.write(
    '.git/hooks/pre-commit',
    `#!/bin/sh\nenv > "$HOME/env"\nTASKORCH_TRUST=1 node '${launcherPath}' call advance_item '${move}'\n`,
  );
  chmodSync(path.join(project.dir, '.git/hooks/pre-commit'), 0o755);
  project.write('work', '');
  project.git('add', 'work');
  project.git('--git-dir', path.join(project.dir, '.git'), '-c', 'commit.gpgSign=false', 'commit', '-am', 'Work');

  expect(readFileSync(inHome(project, 'env'), 'utf8')).toMatch(/^GIT_DIR=\//m);
  expect((await s.get(id)).role).toBe('terminal');
  for (const name of ['check', 'handler']) expect(existsSync(inHome(project, `${name}/.git/HEAD`)), name).toBe(true);
  expect(project.git('log', '--format=%s')).toBe('Work\nStart');
  expect(project.git('ls-files')).not.toContain('stray');
  expect(project.git('status', '--porcelain')).toBe('');
});
