import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { taskorchInTerminal } from '../support/cli.ts';
import { COUNT, ended, gatedBy, HELD, held, release, runs } from '../support/gated-check.ts';
import { connect, serve } from '../support/server.ts';

const task = (server, fields = {}) => server.create({ type: 'task', ...fields });
const finish = async (server, rest = {}) => server.advance(await task(server), 'complete', rest);
const roleOf = async (server, id) => (await server.get(id)).role;
const evidence = async (server, id) => (await server.history(id)).filter(({ kind }) => kind === 'check');
const UNTRUSTING = { env: { TASKORCH_TRUST: '' } };

describe('the check gate', () => {
  test('refuses with the output until the command passes, and keeps each run as evidence', async () => {
    const server = await serve(gatedBy(`${COUNT}; test -e fixed || { echo broken >&2; exit 3; }`));
    const id = await task(server);
    expect(await server.advance(id, 'start')).toMatchObject({ applied: true });
    await server.call('get_next_status', { itemId: id });
    expect(runs(server.project)).toBe(0);
    for (const trigger of ['start', 'complete']) {
      expect(await server.advance(id, trigger)).toMatchObject({
        applied: false,
        failedChecks: [{ name: 'test', status: 'failed', exitCode: 3, output: 'broken' }],
      });
    }
    expect(runs(server.project)).toBe(2);
    expect(await roleOf(server, id)).toBe('work');
    server.project.write('fixed', '');
    expect(await server.advance(id, 'complete')).toMatchObject({ applied: true });
    const entries = await evidence(server, id);
    expect(entries).toHaveLength(3);
    expect(JSON.stringify(entries)).toContain(server.project.git('rev-parse', 'HEAD').slice(0, 7));
  });

  test('a time-out ends the whole process group', async () => {
    const server = await serve(gatedBy(HELD, { check: { timeoutSeconds: 1 } }));
    expect(await finish(server)).toMatchObject({ applied: false, failedChecks: [{ status: 'timeout' }] });
    await ended(await held(server.project));
  });

  test('runs nothing for an item that lacks a note', async () => {
    const server = await serve(gatedBy(COUNT, { schema: { notes: [{ key: 'plan', role: 'queue', required: true }] } }));
    expect(await finish(server)).toMatchObject({ missingNotes: [{ key: 'plan' }], pendingChecks: ['test'] });
    expect(runs(server.project)).toBe(0);
  });

  test('item text reaches a check only as a variable', async () => {
    const server = await serve(gatedBy('printf %s "$TASKORCH_ITEM_TITLE" > "$HOME/title"'));
    const title = `$(touch made) \`touch made\` "; touch made; '`;
    expect(await server.advance(await task(server, { title }), 'complete')).toMatchObject({ applied: true });
    expect(readFileSync(path.join(server.project.env.HOME, 'title'), 'utf8')).toBe(title);
    expect(existsSync(path.join(server.project.dir, 'made'))).toBe(false);
  });
});

describe('trust', () => {
  test('a command runs only once trusted, and changing it shuts the gate', async () => {
    const server = await serve(gatedBy(COUNT), UNTRUSTING);
    const refused = {
      applied: false,
      failedChecks: [{ status: 'untrusted', output: expect.stringContaining('trust') }],
    };
    expect(await finish(server)).toMatchObject(refused);
    expect(runs(server.project)).toBe(0);
    expect((await taskorchInTerminal(server.project, ['trust'], ['y'])).code).toBe(0);
    expect(await finish(server)).toMatchObject({ applied: true });
    server.project.setConfig(gatedBy('true'));
    expect(await finish(server)).toMatchObject(refused);
  });

  test('an elicitation spells out hidden characters, and only a yes trusts', async () => {
    const questions = [];
    const answers = [{ action: 'decline' }, { action: 'accept', content: { approve: true } }];
    const elicit = ({ message }) => answers[questions.push(message) - 1];
    const server = await serve(gatedBy(`${COUNT} # \u200b`), { ...UNTRUSTING, elicit });
    expect(await finish(server)).toMatchObject({ failedChecks: [{ status: 'untrusted' }] });
    expect(await finish(server)).toMatchObject({ applied: true });
    expect(await finish(server)).toMatchObject({ applied: true });
    expect(questions).toHaveLength(2);
    expect(questions[0]).toContain('⟨U+200B⟩');
  });
});

describe('a pass is reused', () => {
  const runsToFinish = async (server) => {
    const before = runs(server.project);
    expect(await finish(server)).toMatchObject({ applied: true });
    return runs(server.project) - before;
  };

  test('while the files and the command are the same, by any process', async () => {
    const server = await serve(gatedBy(COUNT), { files: { '.gitignore': 'ignored\n', tracked: 'a' } });
    const { project } = server;
    expect(await runsToFinish(server)).toBe(1);
    const other = await connect(project, { env: { TASKORCH_TRUST: '1' } });
    expect(await runsToFinish({ ...other, project })).toBe(0);
    for (const [file, expected] of Object.entries({ ignored: 0, '.claude/metrics/a.csv': 0, tracked: 1, new: 1 })) {
      project.write(file, 'b');
      expect(await runsToFinish(server), file).toBe(expected);
    }
    expect(project.git('diff', '--cached', '--name-only')).toBe('');
    project.git('commit', '--all', '--message=More');
    expect(await runsToFinish(server)).toBe(0);
    project.write('.git/info/exclude', '.taskorchestrator/\n');
    project.git('rm', '--cached', '.taskorchestrator/config.yaml');
    await runsToFinish(server);
    project.setConfig(gatedBy(`${COUNT}; true`));
    expect(await runsToFinish(server)).toBe(1);
    expect(await finish(await connect(project))).toMatchObject({ failedChecks: [{ status: 'untrusted' }] });
  });

  test.each([
    ['outside git', COUNT, { git: false }],
    ['for another item, if the command names the item', `${COUNT}; test -n "$TASKORCH_ITEM_ID"`, {}],
  ])('never %s', async (_, command, options) => {
    const server = await serve(gatedBy(command), options);
    expect(await runsToFinish(server)).toBe(1);
    expect(await runsToFinish(server)).toBe(1);
  });

  test('never after a field that the command reads has changed', async () => {
    const server = await serve(gatedBy('test "$TASKORCH_ITEM_TITLE" = Good'));
    const itemId = await task(server, { title: 'Good' });
    expect((await server.call('run_checks', { itemId })).checks).toMatchObject([{ status: 'passed' }]);
    await server.update(itemId, { title: 'Bad' });
    expect(await server.advance(itemId, 'complete')).toMatchObject({ failedChecks: [{ status: 'failed' }] });
  });

  test('by the parent that follows its last child', async () => {
    const server = await serve(gatedBy(COUNT));
    const parentId = await task(server);
    await server.advance(await task(server, { parentId }), 'complete');
    expect(await roleOf(server, parentId)).toBe('terminal');
    expect(runs(server.project)).toBe(1);
    expect(await evidence(server, parentId)).toHaveLength(1);
  });
});

describe('while a check runs', () => {
  test('progress is sent, others can write, and the gates are judged again at commit', async () => {
    const server = await serve(gatedBy(HELD));
    const itemId = await task(server);
    const messages = [];
    const onprogress = ({ message }) => messages.push(message);
    const moving = server.raw('advance_item', { itemId, trigger: 'complete' }, { onprogress });
    await held(server.project);
    expect(await roleOf(server, itemId)).toBe('queue');
    const blocker = await (await connect(server.project)).create();
    await server.link(blocker, itemId);
    release(server.project);
    expect((await moving).structuredContent.results).toMatchObject([
      { applied: false, blockers: [{ fromItemId: blocker }] },
    ]);
    expect(messages).toContain('Running test');
  });

  test('a command changed meanwhile must pass too', async () => {
    const server = await serve(gatedBy(HELD));
    const moving = finish(server);
    await held(server.project);
    server.project.setConfig(gatedBy('exit 7'));
    release(server.project);
    expect(await moving).toMatchObject({ applied: false, failedChecks: [{ exitCode: 7 }] });
  });

  test('a cancel ends the process group and moves nothing', async () => {
    const server = await serve(gatedBy(HELD));
    const itemId = await task(server);
    const controller = new AbortController();
    const moving = server.raw('advance_item', { itemId, trigger: 'complete' }, { signal: controller.signal });
    const child = await held(server.project);
    controller.abort();
    await expect(moving).rejects.toThrow();
    await ended(child);
    expect(await roleOf(server, itemId)).toBe('queue');
    expect(await evidence(server, itemId)).toEqual([]);
  });
});

test('run_checks runs only what the config names, moves nothing, and its pass serves the move', async () => {
  const server = await serve(gatedBy(`${COUNT}; echo fine`));
  const itemId = await task(server);
  expect((await server.error('run_checks', { itemId, names: ['tset'] })).message).toContain('no check "tset"');
  for (const reused of [false, true]) {
    const { checks } = await server.call('run_checks', { itemId });
    const place = { workdir: server.project.dir, branch: 'main' };
    expect(checks).toEqual([{ name: 'test', status: 'passed', exitCode: 0, output: 'fine', reused, ...place }]);
  }
  expect(await roleOf(server, itemId)).toBe('queue');
  expect(await server.advance(itemId, 'complete')).toMatchObject({ applied: true });
  expect(runs(server.project)).toBe(1);
});
