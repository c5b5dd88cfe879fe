/** Windows has no process group to signal. `taskkill /T` ends a tree, but only while its root is alive. */
import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { join } from 'node:path';

/** By its full path, since Windows looks in the current folder first. */
const taskkill = (): string => join(process.env.SystemRoot ?? 'C:\\Windows', 'System32', 'taskkill.exe');

/**
 * Windows ends our own children when we die, but not theirs, and a tree without its root can't be found. So the shell
 * is the child of this detached keeper, which hears the channel close however we die. It relays the output, because a
 * shell that inherits the handles of a detached process opens a console window.
 */
const KEEPER = `
const { spawn, spawnSync } = require('node:child_process');
process.exitCode = 1;
process.once('message', ({ script, env, withInput, taskkill }) => {
  const stdio = [withInput ? 'pipe' : 'ignore', 'pipe', 'pipe'];
  const shell = spawn(script, { env, shell: true, windowsHide: true, stdio });
  const end = () => {
    spawnSync(taskkill, ['/pid', String(shell.pid), '/T', '/F'], { stdio: 'ignore', windowsHide: true });
    process.exit(1);
  };
  process.once('disconnect', end);
  if (!process.connected) end();
  for (const name of ['stdout', 'stderr']) shell[name].pipe(process[name].on('error', () => {}));
  if (withInput) process.stdin.pipe(shell.stdin.on('error', () => {}));
  shell.once('exit', (code) => {
    process.off('disconnect', end);
    const leave = () => process.stdout.write('', () => process.stderr.write('', () => process.exit(code ?? 1)));
    shell.once('close', leave);
    setTimeout(leave, 500);
  });
});`;

export function spawnTree(script: string, cwd: string, env: NodeJS.ProcessEnv, withInput: boolean): ChildProcess {
  const keeper = spawn(process.execPath, ['-e', KEEPER], {
    cwd,
    // The check's own variables, NODE_OPTIONS among them, are for the check.
    env: { ...process.env, NODE_OPTIONS: '' },
    detached: true,
    windowsHide: true,
    stdio: [withInput ? 'pipe' : 'ignore', 'pipe', 'pipe', 'ipc'],
  });
  // If it could not start, its `error` event says so.
  if (keeper.pid !== undefined) keeper.send({ script, env, withInput, taskkill: taskkill() }, () => {});
  return keeper;
}

export function endTree(keeper: ChildProcess): void {
  // Windows soon gives a dead process's id to another.
  if (keeper.exitCode !== null || keeper.signalCode !== null) return;
  spawnSync(taskkill(), ['/pid', String(keeper.pid), '/T', '/F'], { stdio: 'ignore', windowsHide: true });
  // Where taskkill is missing or forbidden, the run must still end.
  keeper.kill('SIGKILL');
}
