/** A shell command together with all that it starts, so that they can be ended as one. */
import { type ChildProcess, spawn, spawnSync } from 'node:child_process';

const WINDOWS = process.platform === 'win32';

/** cmd runs only the first line of what it is given, and has no `set -e`, so the lines are chained. */
export function forCmd(command: string): string {
  let [script, joint] = ['', ' && '];
  for (const line of command
    .replace(/\^\r?\n/g, '')
    .split('\n')
    .map((one) => one.trim())) {
    if (/^set [+-]e$/.test(line)) joint = line === 'set +e' ? ' & ' : ' && ';
    // A comment would swallow the rest of the chain.
    else if (line && !/^(#|::|@?rem(\s|$))/i.test(line)) script += `${script && joint}(${line})`;
  }
  return script;
}

/** Several lines stop at the first failure. One line is left as it is: whoever writes `a; b` has asked to go on. */
function scriptOf(command: string): string {
  const severalLines = command.trim().includes('\n');
  if (WINDOWS) return severalLines ? forCmd(command) : command;
  // One stream keeps errors in order with the rest of the output.
  return `exec 2>&1; ${severalLines ? 'set -e; ' : ''}${command}`;
}

export function spawnGroup(command: string, cwd: string, env: NodeJS.ProcessEnv, withInput: boolean): ChildProcess {
  return spawn(scriptOf(command), {
    cwd,
    env,
    shell: true,
    detached: !WINDOWS,
    windowsHide: true,
    stdio: [withInput ? 'pipe' : 'ignore', 'pipe', 'pipe'],
  });
}

export function signalGroup(pid: number, signal: 'SIGTERM' | 'SIGKILL'): void {
  try {
    if (WINDOWS) spawnSync('taskkill', ['/pid', String(pid), '/T', '/F'], { stdio: 'ignore', windowsHide: true });
    else process.kill(-pid, signal);
  } catch {
    // The group has already ended.
  }
}

/** Ends the group if this process dies first. Returns the function that calls the watch off. */
export function endWithUs(pid: number): () => void {
  if (WINDOWS) {
    const end = (): void => signalGroup(pid, 'SIGKILL');
    process.once('exit', end);
    return () => process.off('exit', end);
  }
  // No handler of ours runs on `kill -9`, but the pipe that this shell waits on closes however we die.
  const watcher = spawn('/bin/sh', ['-c', 'read _; kill -s KILL -- "-$1"', 'taskorch-watch', String(pid)], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  watcher.on('error', () => {});
  return () => watcher.kill('SIGKILL');
}
