// Claude Code installs plugins with scripts off, so better-sqlite3 arrives without its binary. Where Node has no
// SQLite of its own, one process runs the skipped install script. Files in the package's folder tell the others.

import { closeSync, existsSync, openSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { launcherPath } from '../../project/installation.ts';
import { Fault, messageOf } from '../../rules/text/fault.ts';
import { goTo } from '../../rules/text/printable.ts';

interface Rebuild {
  /** `due`: this attempt has not been started. */
  state: 'due' | 'running' | 'ended';
  /** The attempt's files, less their extension. */
  stem: string;
}

/** Past this, a live process with the recorded id is taken to be another one. */
const LONGEST_REBUILD_MS = 30 * 60_000;

function isRunning(pidFile: string): boolean {
  if (Date.now() - statSync(pidFile).mtimeMs > LONGEST_REBUILD_MS) return false;
  const pid = Number(readFileSync(pidFile, 'utf8'));
  try {
    if (pid) process.kill(pid, 0);
    return true;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}

/** Attempts are numbered, so that taking over from one that was killed is also one exclusive create. */
export function latestRebuild(folder: string): Rebuild {
  for (let attempt = 1; ; attempt++) {
    const stem = path.join(folder, `taskorch-rebuild-abi${process.versions.modules}-${attempt}`);
    if (!existsSync(`${stem}.pid`)) return { state: 'due', stem };
    const running = isRunning(`${stem}.pid`);
    if (existsSync(`${stem}.ended`)) return { state: 'ended', stem };
    if (running) return { state: 'running', stem };
  }
}

function start(folder: string, stem: string): void {
  try {
    writeFileSync(`${stem}.pid`, String(process.pid), { flag: 'wx' });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return;
    throw error;
  }
  // Loaded late: every process that opens a store loads this file, and almost none gets here.
  const { spawn }: typeof import('node:child_process') = createRequire(launcherPath)('node:child_process');
  const log = openSync(`${stem}.log`, 'w');
  const ended = `${path.basename(stem)}.ended`;
  const child = spawn(`npm run install && echo ok > ${ended} || echo failed > ${ended}`, {
    cwd: folder,
    // The binary must be made for this Node, whichever is first on the PATH.
    env: { ...process.env, PATH: [path.dirname(process.execPath), process.env.PATH].join(path.delimiter) },
    shell: true,
    detached: true,
    windowsHide: true,
    stdio: ['ignore', log, log],
  });
  closeSync(log);
  child.on('error', (error) => {
    writeFileSync(`${stem}.log`, error.message);
    writeFileSync(`${stem}.ended`, 'failed');
  });
  child.unref();
  if (child.pid) writeFileSync(`${stem}.pid`, String(child.pid));
}

/** Starts the rebuild if it is due, and says where it stands. For when no driver loads. */
export function rebuildFault(folder: string, { state, stem }: Rebuild): Fault {
  const failed = (cause: string): Fault =>
    new Fault(
      'DATABASE_ERROR',
      `SQLite's binary could not be built for Node ${process.versions.node}: ${cause}\n` +
        'Use Node 22.16 or later, which needs none; or install Python, make and a C++ compiler, then run: ' +
        `${goTo(folder)} && npm run install`,
    );
  try {
    if (state === 'ended') {
      const end = readFileSync(`${stem}.log`, 'utf8').trim().slice(-600);
      return failed(`see ${stem}.log, which ends:\n${end}`);
    }
    if (state === 'due') start(folder, stem);
  } catch (error) {
    return failed(messageOf(error));
  }
  return new Fault(
    'DATABASE_ERROR',
    `SQLite's binary is being built for Node ${process.versions.node}. This happens once, and takes from a few seconds ` +
      `to a few minutes. Try again shortly; no restart is needed. Progress: ${stem}.log`,
    'transient',
  );
}
