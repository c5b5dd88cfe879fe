import { execFileSync, spawn } from 'node:child_process';
import { existsSync, readdirSync, statSync, utimesSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { endStrays, handleOf, newMark } from '../../../plugin/features/run/agents/strays.ts';
import { agentsProject, isAlive, untilGone } from './project.ts';

const onLinux = test.runIf(process.platform === 'linux');

test('an agent gets its brief on stdin, knows its item, and reaches the store with `taskorch`', async () => {
  const misleading = { CLAUDECODE: '1', CODEX_THREAD_ID: 'x', GIT_INDEX_FILE: '/none', ZX_PREFIX: 'exit 9;' };
  const project = await agentsProject(undefined, { ...misleading, PATH: '/usr/bin:/bin' });
  vi.stubEnv('TASKORCH_ROOT', project.dir);
  const prompt = '$(touch owned) `touch owned`; \'"\n';
  const script = `cat > ../in; env > ../env; taskorch call manage_items '{"operation":"create","items":[{"title":"New"}]}'`;
  expect(await project.start(script, { prompt })).toMatchObject({ ending: 'exited', cause: undefined });
  expect(project.read('../in')).toBe(prompt);
  expect(project.read('../env').split('\n')).toEqual(
    expect.arrayContaining(['TASKORCH_ITEM_ID=abc', 'TASKORCH_ITEM_ROLE=work', 'TASKORCH_RUN_ACTOR=run-1']),
  );
  expect(project.read('../env')).not.toMatch(/^(CLAUDECODE|CODEX_THREAD_ID|GIT_INDEX_FILE|TASKORCH_ROOT)=/m);
  expect(project.call.workspace.hasStore()).toBe(true);
  expect(execFileSync('git', ['ls-files', '--others'], { cwd: project.dir, env: project.env }).length).toBe(0);
});

test('each way to end is told apart', async () => {
  const { start } = await agentsProject();
  const prompt = 'x'.repeat(2 ** 22);
  expect(await start('echo Finished', { prompt })).toMatchObject({ ending: 'exited', said: 'Finished' });
  expect(await start('echo Oops >&2; exit 3')).toMatchObject({ cause: 'The agent exited with 3: Oops.' });
  expect(await start('kill -9 $$')).toMatchObject({ ending: 'crashed', cause: 'The agent was ended by SIGKILL.' });
  expect(await start('no-such-agent')).toMatchObject({
    ending: 'not-started',
    cause: expect.stringContaining('no-such-agent'),
  });
  expect(await start('true', { workdir: '/no/such/folder' })).toMatchObject({ ending: 'not-started' });
  expect(await start('exit 75')).toMatchObject({ ending: 'rate-limited' });
  const slow = 'trap "echo rate limit; exit 75" TERM; sleep 100 & wait';
  expect(await start(slow, { timeoutMs: 500 })).toMatchObject({ ending: 'timed-out' });
  expect(await start('sleep 100', { signal: AbortSignal.timeout(200) })).toMatchObject({ ending: 'cancelled' });
});

test('an agent that ignores the request to stop is killed, with its children', async () => {
  const project = await agentsProject();
  const stop = new AbortController();
  const running = project.start('trap "" TERM; sleep 100 & echo $! > pid; wait', { signal: stop.signal });
  await vi.waitFor(() => expect(project.read('pid')).toMatch(/\d\n/), 30_000);
  stop.abort();
  expect(await running).toMatchObject({ ending: 'cancelled' });
  await untilGone(project.read('pid'));
});

onLinux('children end with the agent, also one that left its group and holds its output open', async () => {
  const project = await agentsProject();
  await project.start(
    `env -i sleep 200 & echo $! > plain; setsid sh -c 'echo $$ > apart; exec sleep 200' & until [ -s apart ]; do sleep 0.05; done`,
  );
  await untilGone(project.read('plain'));
  await untilGone(project.read('apart'));
});

test('no agent runs unless its handle could be stored', async () => {
  const project = await agentsProject();
  const onStart = () => new Promise((_, fail) => setTimeout(fail, 200, new Error('The store is full')));
  await expect(project.start('touch ran', { onStart })).rejects.toThrow('The store is full');
  expect(existsSync(path.join(project.dir, 'ran'))).toBe(false);
});

test('strays are ended, and a process that only has the same id is not', async () => {
  const sleeper = (env = {}) => {
    const child = spawn('/bin/sleep', ['100'], { detached: true, stdio: 'ignore', env });
    onTestFinished(() => void child.kill('SIGKILL'));
    return child.pid as number;
  };
  const mark = newMark();
  const [agent, stranger, marked] = [sleeper(), sleeper(), sleeper({ [mark]: '1' })];
  endStrays({ ...handleOf(stranger, newMark()), birth: 'earlier' });
  endStrays({ ...handleOf(stranger, newMark()), host: 'another machine' });
  endStrays(JSON.parse(JSON.stringify(handleOf(agent, mark))));
  await untilGone(agent);
  if (process.platform === 'linux') await untilGone(marked);
  expect(isAlive(stranger)).toBe(true);
});

test('a flood costs bounded memory and disk, and its last line is still read', async () => {
  const project = await agentsProject();
  const before = process.resourceUsage().maxRSS;
  const flood = `echo FIRST; head -c 600000000 /dev/zero; echo; echo '{"type":"result","total_cost_usd":0.5}'`;
  expect(await project.start(flood)).toMatchObject({ ending: 'exited', cost: 0.5 });
  expect((process.resourceUsage().maxRSS - before) / 1024).toBeLessThan(300);
  const file = path.join(project.transcripts, 'one.log');
  expect(statSync(file).size).toBeLessThan(11 * 2 ** 20);
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(project.read(file).replaceAll('\0', '')).toMatch(/^Go\..*FIRST.*bytes are left out.*total_cost_usd/s);
});

test('transcripts go after 30 days', async () => {
  const project = await agentsProject();
  for (const days of [29, 31]) {
    const [file, time] = [path.join(project.transcripts, `${days}.log`), new Date(Date.now() - days * 86_400_000)];
    project.write(file, 'Old');
    utimesSync(file, time, time);
  }
  await project.start('true');
  expect(readdirSync(project.transcripts).sort()).toEqual(['29.log', 'one.log']);
});
