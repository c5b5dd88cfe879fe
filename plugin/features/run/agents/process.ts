/** An agent's process, from its start until nothing of it is left. */

import { type ChildProcess, spawn } from 'node:child_process';
import { Writable } from 'node:stream';
import { $, type Options, quote } from 'zx/core';
import { forCmd } from '../../../checks/cmd-script.ts';
import { closePipesSoon, endWithUs, signalGroup } from '../../../checks/process-group.ts';
import { spawnTree } from '../../../checks/windows-tree.ts';
import { LONGEST_TIMER_MS } from '../../../rules/text/limits.ts';
import { type AgentHandle, endMarked, handleOf } from './strays.ts';

export interface Start {
  line: string;
  cwd: string;
  env: NodeJS.ProcessEnv;
  /** A variable of `env`. See `newMark`. */
  mark: string;
  input: string;
  timeoutMs?: number;
  signal?: AbortSignal;
  stopSignal?: 'SIGINT';
  /** The agent waits until this has returned. */
  onStart?(handle: AgentHandle): unknown;
  onOutput(stream: 'stdout' | 'stderr', chunk: Buffer): void;
}

export interface End {
  code?: number;
  signal?: string;
  stopped?: 'timed-out' | 'cancelled';
  /** Why there was no process. */
  error?: unknown;
}

const WINDOWS = process.platform === 'win32';
const GRACE_MS = 2000;

/** If the runner dies before its watcher is there and the handle is stored, the pipe closes and no agent starts. */
const AWAIT_LEAVE = 'read _ <&3 || exit 126; exec 3<&-\n';

/** zx would keep all output in memory. */
function forgetful(): NonNullable<Options['store']> {
  const none = () => Object.assign([] as string[], { push: () => 0 });
  return { stdout: none(), stderr: none(), stdall: none() };
}

function begin({ line, cwd, env, input }: Start) {
  const inTree = (script: string): ChildProcess => spawnTree(forCmd(script), cwd, env, true);
  // Every option that a ZX_ variable could set is given here.
  const shell = $({
    cwd,
    env,
    input,
    quote,
    shell: true,
    prefix: WINDOWS ? '' : AWAIT_LEAVE,
    postfix: '',
    spawn: WINDOWS ? (inTree as typeof spawn) : spawn,
    stdio: ['pipe', 'pipe', 'pipe', 'pipe'],
    store: forgetful(),
    detached: true,
    preferLocal: false,
    timeout: undefined,
    nothrow: true,
    quiet: true,
    verbose: false,
  });
  // As a template with nothing to fill in, since the line is a script and not one word.
  return shell(Object.assign([line], { raw: [line] }));
}

/** Throws only what `onStart` throws, and leaves no process behind. */
export async function runProcess(start: Start): Promise<End> {
  const { mark, signal, timeoutMs = LONGEST_TIMER_MS } = start;
  if (signal?.aborted) return { stopped: 'cancelled' };
  const running = begin(start);
  const { child } = running;
  // An agent need not read its input.
  for (const stream of child?.stdio ?? []) stream?.on('error', () => {});
  if (child?.pid === undefined) return { error: (await running).cause };

  const stopWatching = endWithUs(child.pid, `${mark}=1`);
  for (const name of ['stdout', 'stderr'] as const) child[name]?.on('data', (chunk) => start.onOutput(name, chunk));

  let stopped: End['stopped'];
  let isOver = false;
  const endAll = (): void => {
    if (isOver) return;
    isOver = true;
    clearTimeout(timer);
    signalGroup(child, 'SIGKILL');
    endMarked(mark);
    stopWatching();
    timer = closePipesSoon(child);
  };
  const stop = (why: End['stopped']): void => {
    if (stopped || isOver) return;
    stopped = why;
    signalGroup(child, start.stopSignal ?? 'SIGTERM');
    clearTimeout(timer);
    timer = setTimeout(endAll, GRACE_MS);
  };
  const cancel = (): void => stop('cancelled');
  let timer = setTimeout(() => stop('timed-out'), Math.min(timeoutMs, LONGEST_TIMER_MS));
  signal?.addEventListener('abort', cancel);
  // The shell dies at once when it is stopped, while the agent under it may still be telling what it spent.
  child.once('exit', () => stopped || endAll());

  try {
    await start.onStart?.(handleOf(child.pid, mark));
    const leave = child.stdio[3];
    if (leave instanceof Writable) leave.end('\n');
    const ended = await running;
    return { code: ended.exitCode ?? undefined, signal: ended.signal ?? undefined, stopped };
  } finally {
    signal?.removeEventListener('abort', cancel);
    endAll();
    await running;
    clearTimeout(timer);
  }
}
