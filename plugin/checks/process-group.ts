/** A shell command together with all that it starts, so that they can be ended as one. */
import { type ChildProcess, spawn } from 'node:child_process';
import { forCmd } from './cmd-script.ts';
import { endTree, spawnTree } from './windows-tree.ts';

const WINDOWS = process.platform === 'win32';
const DRAIN_MS = 500;

export function spawnGroup(command: string, cwd: string, env: NodeJS.ProcessEnv, withInput: boolean): ChildProcess {
  if (WINDOWS) return spawnTree(forCmd(command), cwd, env, withInput);
  // Several lines stop at the first failure. One line is left as it is: whoever writes `a; b` has asked to go on.
  const stopping = command.trim().includes('\n') ? 'set -e; ' : '';
  // One stream keeps errors in order with the rest of the output.
  return spawn(`exec 2>&1; ${stopping}${command}`, {
    cwd,
    env,
    shell: true,
    detached: true,
    stdio: [withInput ? 'pipe' : 'ignore', 'pipe', 'pipe'],
  });
}

export function signalGroup(leader: ChildProcess, signal: 'SIGINT' | 'SIGTERM' | 'SIGKILL'): void {
  try {
    if (WINDOWS) endTree(leader);
    else if (leader.pid) process.kill(-leader.pid, signal);
  } catch {
    // The group has already ended.
  }
}

const END_MARKED = `for file in $(grep -lzx -- "$2" /proc/[0-9]*/environ); do file=\${file#/proc/}; kill -s KILL "\${file%/*}"; done`;

/**
 * Ends the group if this process dies first, and where there is a /proc also every process whose environment has
 * `mark`, as NAME=value. Returns the function that calls the watch off.
 */
export function endWithUs(pid: number, mark?: string): () => void {
  // There the tree's keeper watches.
  if (WINDOWS) return () => {};
  // No handler of ours runs on `kill -9`, but the pipe that this shell waits on closes however we die.
  const script = `read _; kill -s KILL -- "-$1"${mark ? `; test -d /proc/self && ${END_MARKED}` : ''}`;
  const watcher = spawn('/bin/sh', ['-c', script, 'taskorch-watch', String(pid), ...(mark ? [mark] : [])], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  watcher.on('error', () => {});
  return () => watcher.kill('SIGKILL');
}

/** For a group that has ended. A daemon that left it may hold its pipes open for ever. */
export function closePipesSoon({ stdio }: ChildProcess): NodeJS.Timeout {
  const close = (): void => {
    for (const stream of stdio) stream?.destroy();
  };
  // In a busy process the timer can be due before the last output is read. An immediate comes after that read.
  return setTimeout(() => setImmediate(close), DRAIN_MS);
}
