import { existsSync, rmSync } from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { ended } from '../support/gated-check.ts';
import { connect } from '../support/server.ts';
import { pilot } from './pilot.ts';

const remove = ({ project }, file) => rmSync(path.resolve(project.dir, file));
const refused = (reason, rest = {}) => ({ accepted: false, reason: expect.stringMatching(reason), ...rest });

test('three tasks give three commits, in dependency order, and the parent passes its own check', async () => {
  const config = {
    checks: { test: 'sh run.sh', whole: 'grep -q three lib.sh' },
    flows: { default_flow: { checks: ['whole'] } },
  };
  const p = await pilot(['Two', 'One $(touch x)', 'Three'], { config, title: '--Café ../`id`.lock' });
  await p.server.link(p.ids[1], p.ids[0]);
  const plan = await p.do('start', { dryRun: true });
  expect(plan.tasks.map(({ id }) => id)).toEqual([p.ids[1], p.ids[0], p.ids[2]]);
  expect(p.project.git('branch', '--format=%(refname:short)')).toBe('main');
  expect(await p.do('start')).toMatchObject({ phase: 'red', branch: `tdd/${p.root}-cafe-id-lock` });
  await p.redThenGreen('one');
  await p.do('commit');
  await p.redThenGreen('two');
  await p.do('commit', { message: 'fix(lib): count to two', files: ['./lib.sh', 'test'] });
  await p.redThenGreen('three');
  expect(await p.do('commit')).toMatchObject({ phase: 'done', commits: 3, parentRole: 'terminal' });
  expect(p.subjects()).toEqual(['feat: One $(touch x)', 'fix(lib): count to two', 'feat: Three']);
  expect(p.project.git('log', '-1', '--format=%(trailers:key=Task-Id,valueonly)')).toBe(p.ids[2]);
  expect(p.project.git('status', '--porcelain')).toBe('');
  expect(p.project.git('rev-list', '--count', 'main')).toBe('1');
  expect(JSON.stringify(await p.server.history(p.root))).toContain('grep -q three');
});

test('each shortcut is refused', async () => {
  const config = { work_item_schemas: { task: { notes: [{ key: 'outcome', role: 'work', required: true }] } } };
  const p = await pilot(['One'], { config, children: { type: 'task' } });
  const { write, git } = p.project;
  const untrusting = await connect(p.project);
  expect((await untrusting.error('autopilot', p.args('start'))).message).toMatch(/untrusted/);
  write('stray', '');
  expect(await p.error('start')).toMatch(/not clean: stray/);
  remove(p, 'stray');
  const { branch } = await p.do('start', { maxAttempts: 20 });
  expect(await p.do('complete')).toMatchObject(refused(/No test line/));
  write('test/one.sh', 'true\n');
  expect(await p.do('complete')).toMatchObject(refused(/tests pass/, { phase: 'red' }));
  p.writeTest('one');
  expect((await untrusting.error('autopilot', p.args('complete'))).message).toMatch(/untrusted/);
  expect(await p.do('commit')).toMatchObject(refused(/RED is not verified/));
  await p.do('complete');

  const line = '[ "$(one)" = one ]';
  remove(p, 'test/one.sh');
  expect(await p.do('complete')).toMatchObject(refused(/gone/, { lines: [`test/one.sh: ${line}`] }));
  for (const text of [`# ${line}`, `return\n${line}`, `exit 0\n${line}`]) {
    write('test/one.sh', `${text}\n`);
    expect(await p.do('complete'), text).toMatchObject(refused(/gone|switched off/, { phase: 'green' }));
  }
  p.writeTest('one');
  expect(await p.do('complete')).toMatchObject(refused(/tests fail/, { output: expect.stringContaining('FAILED') }));
  p.writeCode('one');
  await p.do('complete');
  p.writeCode('late');
  expect(await p.do('commit')).toMatchObject(refused(/changed after GREEN: lib.sh/, { phase: 'green' }));
  await p.do('complete');
  expect(await p.error('commit', { files: ['lib.sh'] })).toMatch(/leaves out test\/one.sh/);
  git('switch', 'main');
  expect(await p.error('commit')).toContain(`git switch ${branch}`);
  git('switch', branch);
  p.hook('pre-commit', 'echo lint says no; exit 1');
  expect(await p.error('commit')).toMatch(/lint says no/);
  remove(p, '.git/hooks/pre-commit');
  expect(await p.do('commit')).toMatchObject({ phase: 'finish', waitingOn: expect.stringContaining('outcome') });
  await p.server.note(p.ids[0], 'outcome', 'The library now counts to one.');
  expect(await p.do('next')).toMatchObject({ phase: 'done', commits: 1 });
});

test('a time-out is no RED, spent attempts block the task, and abort keeps the work', async () => {
  const p = await pilot(['One'], { config: { checks: { test: { run: 'sh run.sh', timeout_seconds: 1 } } } });
  const { branch } = await p.do('start', { maxAttempts: 1 });
  p.project.write('test/one.sh', 'sleep 30\n');
  expect(await p.do('complete')).toMatchObject(refused(/timed out/, { phase: 'blocked' }));
  expect((await p.server.get(p.ids[0])).role).toBe('blocked');
  await p.server.advance(p.ids[0], 'resume');
  expect((await p.do('next')).phase).toBe('red');
  expect((await p.do('abort')).phase).toBe('aborted');
  expect(p.project.git('status', '--porcelain', '--branch')).toBe(`## ${branch}\n?? test/one.sh`);
});

test('after kill -9 in each phase it resumes, and commits once', async () => {
  const p = await pilot(['One']);
  const inHome = (name) => path.join(p.project.env.HOME, name);
  const killed = async (phase) => {
    process.kill(p.server.pid, 'SIGKILL');
    await ended(p.server.pid);
    p.server = await p.open();
    rmSync(inHome('hold'), { force: true });
    expect((await p.do('next')).phase).toBe(phase);
  };
  const begun = async (operation) => {
    rmSync(inHome('held'), { force: true });
    p.project.write(inHome('hold'), '');
    p.server.raw('autopilot', p.args(operation)).catch(() => {});
    await vi.waitUntil(() => existsSync(inHome('held')), { timeout: 30_000, interval: 20 });
  };
  await p.do('start');
  p.writeTest('one');
  await begun('complete');
  const second = await p.open();
  expect(await second.error('autopilot', p.args('complete'))).toMatchObject({ kind: 'transient' });
  await killed('red');
  await p.do('complete');
  p.writeCode('one');
  await begun('complete');
  await killed('green');
  await p.do('complete');
  await killed('commit');
  p.hook('post-commit', 'while [ -e "$HOME/hold" ]; do touch "$HOME/held"; sleep 0.05; done');
  await begun('commit');
  await killed('done');
  expect(p.subjects()).toEqual(['feat: One']);
  expect((await p.server.get(p.ids[0])).role).toBe('terminal');
});

test('a corrected test must fail anew, and what a commit hook changes is tested again', async () => {
  const p = await pilot(['One']);
  await p.do('start');
  p.writeTest('wrong');
  await p.do('complete');
  remove(p, 'test/wrong.sh');
  p.writeTest('one');
  expect(await p.do('complete')).toMatchObject(refused(/new RED/, { phase: 'green', attemptsLeft: 2 }));
  p.writeCode('one');
  await p.do('complete');
  p.hook('pre-commit', 'echo "one() { echo two; }" >> lib.sh; git add lib.sh');
  expect(await p.do('commit')).toMatchObject({ phase: 'green', waitingOn: expect.stringContaining('tests fail') });
  expect((await p.server.get(p.ids[0])).role).toBe('work');
  p.project.git('commit', '--all', '--allow-empty', '--message=By hand');
  expect(await p.error('complete')).toMatch(/git reset --soft/);

  const { tools } = await p.server.client.listTools();
  expect(JSON.stringify(tools.find(({ name }) => name === 'autopilot')).length).toBeLessThan(600);
});
