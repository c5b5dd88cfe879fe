import type { ChildProcess } from 'node:child_process';
import { resolve } from 'node:path';
import { realFolder } from '../project/checkout.ts';
import { gitEnvironment } from '../project/git-environment.ts';
import { trace } from '../project/trace.ts';
import { envOf } from '../rules/model/check.ts';
import type { Check } from '../rules/model/config.ts';
import { withRemark } from '../rules/output/excerpt.ts';
import { messageOf } from '../rules/text/fault.ts';
import { LONGEST_TIMER_MS } from '../rules/text/limits.ts';
import { Capture } from './capture.ts';
import { RunLog } from './log.ts';
import { closePipesSoon, endWithUs, signalGroup, spawnGroup } from './process-group.ts';

export interface RunOptions {
  workdir: string;
  env: Record<string, string>;
  stdin?: string;
  signal?: AbortSignal;
  /** Where to keep all the output if it fails. Without this, none is kept. */
  logFolder?: string;
}

export interface RunResult {
  status: 'passed' | 'failed' | 'timeout' | 'cancelled';
  exitCode?: number;
  /** An excerpt. */
  output: string;
  log?: string;
  durationMs: number;
}

type Outcome = Omit<RunResult, 'durationMs'>;

const GRACE_MS = 2000;

/** With these, a suite that itself runs taskorch would write to the real store, trust everything or attest itself. */
const WITHHELD = [
  'TASKORCH_TRUST',
  'TASKORCH_TOKEN',
  'TASKORCH_ATTESTED',
  'TASKORCH_RUN_ACTOR',
  'TASKORCH_DB',
  'TASKORCH_PROJECT',
  'TASKORCH_ROOT',
  'AGENT_CONFIG_DIR',
  'CLAUDE_PROJECT_DIR',
  // The `-c` options of the git command whose hook called us, which were meant for its repository.
  'GIT_CONFIG_PARAMETERS',
];

function environment(check: Check, added: Record<string, string>): NodeJS.ProcessEnv {
  // Under a git hook, a test's own `git init` and `git commit` would otherwise act on the real repository.
  const env = gitEnvironment();
  // An item's title may hold a NUL, which no variable can.
  for (const [name, value] of Object.entries(added)) env[name] = value.replaceAll('\0', '');
  for (const name of WITHHELD) delete env[name];
  for (const [name, value] of envOf(check)) if (!/^TASKORCH_/i.test(name)) env[name] = value;
  return env;
}

function supervise(child: ChildProcess, check: Check, { stdin, signal, logFolder }: RunOptions): Promise<Outcome> {
  return new Promise((settle, fail) => {
    child.on('error', fail);
    const { pid } = child;
    if (pid === undefined) return;
    const stopWatching = endWithUs(pid);

    const capture = new Capture();
    const log = logFolder ? new RunLog(logFolder, check.name) : undefined;
    for (const stream of [child.stdout, child.stderr]) {
      stream?.setEncoding('utf8').on('data', (chunk: string) => {
        capture.add(chunk);
        log?.add(chunk);
      });
    }
    // A command need not read its input.
    child.stdin?.on('error', () => {}).end(stdin);

    let stopped: 'timeout' | 'cancelled' | undefined;
    const stop = (why: 'timeout' | 'cancelled'): void => {
      if (stopped) return;
      stopped = why;
      signalGroup(child, 'SIGTERM');
      clearTimeout(timer);
      timer = setTimeout(() => signalGroup(child, 'SIGKILL'), GRACE_MS);
    };
    const cancel = (): void => stop('cancelled');
    let timer = setTimeout(() => stop('timeout'), Math.min(check.timeoutSeconds * 1000, LONGEST_TIMER_MS));
    signal?.addEventListener('abort', cancel);

    child.once('exit', () => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', cancel);
      signalGroup(child, 'SIGKILL');
      stopWatching();
      timer = closePipesSoon(child);
    });

    child.once('close', (exitCode, killedBy) => {
      clearTimeout(timer);
      const excerpt = capture.finish();
      if (stopped === 'cancelled' || (!stopped && exitCode === 0)) {
        log?.discard();
        return settle({ status: stopped ?? 'passed', ...(!stopped && { exitCode: 0 }), output: excerpt.end() });
      }
      const failure = { output: excerpt.text(), log: log?.keep() };
      if (!stopped && exitCode !== null) return settle({ status: 'failed', exitCode, ...failure });
      const remark = stopped
        ? `Stopped after ${check.timeoutSeconds} s. If it needs longer, raise the check's timeoutSeconds.`
        : `Ended by ${killedBy}.`;
      settle({ status: stopped ?? 'failed', ...failure, output: withRemark(failure.output, remark) });
    });
  });
}

async function attempt(check: Check, options: RunOptions): Promise<Outcome> {
  if (options.signal?.aborted) return { status: 'cancelled', output: '' };
  const cwd = resolve(options.workdir, check.cwd);
  if (!realFolder(cwd)) {
    return { status: 'failed', output: `The folder ${cwd} does not exist. Create it, or correct the check's cwd.` };
  }
  try {
    const child = spawnGroup(check.run, cwd, environment(check, options.env), options.stdin !== undefined);
    return await supervise(child, check, options);
  } catch (error) {
    return { status: 'failed', output: `The command could not be started: ${messageOf(error)}` };
  }
}

/** Runs a check's command, which the caller has found trusted. It never throws, and leaves no process behind. */
export async function runCommand(check: Check, options: RunOptions): Promise<RunResult> {
  const started = performance.now();
  trace(`running check ${check.name} in ${options.workdir}`);
  const outcome = await attempt(check, options);
  trace(`check ${check.name}: ${outcome.status}`);
  return { ...outcome, durationMs: Math.round(performance.now() - started) };
}
