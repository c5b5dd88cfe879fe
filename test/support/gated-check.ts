import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { vi } from 'vitest';

/** Counts its runs outside the checkout, so that counting changes no fingerprint. */
export const COUNT = 'echo run >> "$HOME/runs"';

/** Stays running, with a child, until `release`. */
export const HELD = `${COUNT}; sleep 600 & echo $! > "$HOME/child"; until [ -e "$HOME/go" ]; do sleep 0.05; done`;

/** A config in which items of type `task` must pass one command. */
export const gatedBy = (run, { schema = {}, check = {} } = {}) =>
  JSON.stringify({
    checks: { test: { run, ...check } },
    work_item_schemas: { task: { checks: ['test'], notes: [], ...schema } },
  });

const inHome = (project, name) => path.join(project.env.HOME, name);
const linesOf = (file) => (existsSync(file) ? readFileSync(file, 'utf8').split('\n').filter(Boolean) : []);
const soon = (condition) => vi.waitUntil(condition, { timeout: 60_000, interval: 20 });

export const runs = (project) => linesOf(inHome(project, 'runs')).length;
export const release = (project) => writeFileSync(inHome(project, 'go'), '');

/** Waits until HELD runs, and returns its child's process id. */
export const held = (project) => soon(() => Number(linesOf(inHome(project, 'child'))[0]));

/** Waits until a process is gone, or dead and not yet reaped. */
export const ended = (pid) =>
  soon(() => {
    try {
      process.kill(pid, 0);
      return /\) Z /.test(linesOf(`/proc/${pid}/stat`)[0] ?? '');
    } catch {
      return true;
    }
  });
