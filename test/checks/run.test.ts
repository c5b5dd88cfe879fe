import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { afterEach, expect, test, vi } from 'vitest';
import { runCommand } from '../../plugin/checks/run.ts';
import { packageRoot } from '../../plugin/project/installation.ts';
import { scratchFolder } from '../support/scratch.ts';

afterEach(() => vi.unstubAllEnvs());

const check = (run: string, more = {}) => ({ name: 'test', run, cwd: '.', timeoutSeconds: 600, ...more });
const run = (command: string, options = {}) =>
  runCommand(check(command), { workdir: scratchFolder(), env: {}, ...options });
const eventually = (assertion: () => void) => vi.waitFor(assertion, { timeout: 60_000 });

/** Starts a grandchild that ignores SIGTERM, and leaves its id in the file `pid`. */
const STUBBORN = `trap '' TERM; sleep 600 & echo $! > draft; mv draft pid`;

function isAlive(workdir: string) {
  const pid = Number(readFileSync(join(workdir, 'pid'), 'utf8'));
  try {
    process.kill(pid, 0);
    // A container may have no init to reap an orphan.
    return !(existsSync('/proc') && /\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8')));
  } catch {
    return false;
  }
}

test('gives the exit code and both streams, in order and without colour', async () => {
  expect(await run('echo fine')).toMatchObject({ status: 'passed', exitCode: 0, output: 'fine' });
  expect(await run(String.raw`echo a; printf '\033[31mb\033[0m\n' >&2; echo c; exit 3`)).toMatchObject({
    status: 'failed',
    exitCode: 3,
    output: 'a\nb\nc',
  });
});

test('a command that cannot run fails with the reason', async () => {
  expect(await run('no-such-program')).toMatchObject({ status: 'failed', output: expect.stringMatching(/not found/) });
  expect(await run('echo \0')).toMatchObject({ status: 'failed', output: expect.stringMatching(/not be started/) });
  expect(await run('kill -9 $$')).toMatchObject({ status: 'failed', output: 'Ended by SIGKILL.' });
});

test("runs in the check's cwd, which must exist", async () => {
  const workdir = scratchFolder();
  const inWeb = () => runCommand(check('pwd', { cwd: 'web' }), { workdir, env: {} });
  expect(await inWeb()).toMatchObject({ status: 'failed', output: expect.stringMatching(/web does not exist/) });
  mkdirSync(join(workdir, 'web'));
  expect((await inWeb()).output).toBe(join(workdir, 'web'));
});

test('keeps only the end of a flood', async () => {
  const { output } = await run('yes flood | head -c 50000000; echo the end');
  expect(output).toHaveLength(4000);
  expect(output).toMatch(/the end$/);
});

test('stdin is what was given, or empty', async () => {
  expect(await run('cat')).toMatchObject({ status: 'passed', output: '' });
  expect((await run('cat', { stdin: '{"a":1}' })).output).toBe('{"a":1}');
  expect((await run('true', { stdin: 'x'.repeat(5_000_000) })).status).toBe('passed');
});

test('item text arrives as a variable, and our own settings do not', async () => {
  for (const name of ['TASKORCH_TRUST', 'TASKORCH_DB', 'TASKORCH_ROOT', 'AGENT_CONFIG_DIR', 'CLAUDE_PROJECT_DIR'])
    vi.stubEnv(name, 'leaked');
  const command = 'echo "$TITLE$TASKORCH_TRUST$TASKORCH_DB$TASKORCH_ROOT$AGENT_CONFIG_DIR$CLAUDE_PROJECT_DIR"';
  expect((await run(command, { env: { TITLE: '$(exit 1)\0; x' } })).output).toBe('$(exit 1); x');
});

test('a time-out ends a command that hangs', async () => {
  const result = await runCommand(check('sleep 600', { timeoutSeconds: 0.1 }), { workdir: scratchFolder(), env: {} });
  expect(result).toMatchObject({ status: 'timeout', output: expect.stringContaining('timeoutSeconds') });
});

test('a cancel ends the whole group, even if it ignores SIGTERM', async () => {
  const workdir = scratchFolder();
  const controller = new AbortController();
  const running = run(`${STUBBORN}; wait`, { workdir, signal: controller.signal });
  await eventually(() => expect(isAlive(workdir)).toBe(true));
  controller.abort();
  expect((await running).status).toBe('cancelled');
  await eventually(() => expect(isAlive(workdir)).toBe(false));
  expect((await run('touch ran', { workdir, signal: controller.signal })).status).toBe('cancelled');
  expect(existsSync(join(workdir, 'ran'))).toBe(false);
});

test('what a passing command leaves behind is ended', async () => {
  const workdir = scratchFolder();
  expect((await run(STUBBORN, { workdir })).status).toBe('passed');
  await eventually(() => expect(isAlive(workdir)).toBe(false));
});

test('a check does not outlive the process that runs it, even after kill -9', async () => {
  const workdir = scratchFolder();
  const contents = `import { runCommand } from './plugin/checks/run.ts';
    runCommand(${JSON.stringify(check(`${STUBBORN}; wait`))}, { workdir: '.', env: {} });
    console.log('started');`;
  const outfile = join(workdir, 'runner.cjs');
  buildSync({ stdin: { contents, resolveDir: packageRoot }, bundle: true, platform: 'node', outfile });
  const runner = spawn(process.execPath, [outfile], { cwd: workdir });
  await new Promise((resolve) => runner.stdout.once('data', resolve));
  await eventually(() => expect(isAlive(workdir)).toBe(true));
  runner.kill('SIGKILL');
  await eventually(() => expect(isAlive(workdir)).toBe(false));
});
