/** Finds what an agent left running. A process id alone proves nothing, since the system gives it out again. */

import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { isRecord } from '../../../rules/model/freeform.ts';

/** All that a later runner needs to end an agent. It is JSON. */
export interface AgentHandle {
  host: string;
  pid: number;
  /** When that process started, in the system's own terms. */
  birth?: string;
  /** A variable that all its descendants inherit, also those that leave its process group. */
  mark: string;
}

const MARK = /^TASKORCH_AGENT_[0-9A-F]{24}$/;
const HAS_PROC = process.platform === 'linux';
/** A process may start another between being found and being ended. */
const MOST_SWEEPS = 5;

/** The name is what differs, so that a run inside an agent adds its mark and replaces none. */
export const newMark = (): string => `TASKORCH_AGENT_${randomBytes(12).toString('hex').toUpperCase()}`;

function inProc(path: string): string | undefined {
  try {
    return readFileSync(`/proc/${path}`, 'latin1');
  } catch {
    return undefined; // It has ended, or is another user's.
  }
}

function birthOf(pid: number): string | undefined {
  if (process.platform === 'win32') return undefined;
  if (!HAS_PROC) {
    const env = { ...process.env, LC_ALL: 'C', TZ: 'UTC' };
    return spawnSync('ps', ['-o', 'lstart=', '-p', String(pid)], { encoding: 'utf8', env }).stdout?.trim() || undefined;
  }
  const stat = inProc(`${pid}/stat`);
  // The program's name comes before, in brackets, and may hold anything.
  const ticks = stat?.slice(stat.lastIndexOf(')') + 2).split(' ')[19];
  return ticks && `${inProc('sys/kernel/random/boot_id')?.trim()}/${ticks}`;
}

export const handleOf = (pid: number, mark: string): AgentHandle => ({
  host: hostname(),
  pid,
  birth: birthOf(pid),
  mark,
});

function kill(pid: number): void {
  try {
    process.kill(pid, 'SIGKILL');
  } catch {
    // It has already ended.
  }
}

export function endMarked(mark: string): void {
  for (let sweep = 0; HAS_PROC && sweep < MOST_SWEEPS; sweep++) {
    const found = readdirSync('/proc')
      .filter((name) => /^\d+$/.test(name) && inProc(`${name}/environ`)?.includes(`${mark}=1\0`))
      .map(Number)
      .filter((pid) => pid !== process.pid);
    if (!found.length) return;
    found.forEach(kill);
  }
}

/** Ends what an earlier runner left. The handle comes from the store, which an import may have filled with anything. */
export function endStrays(handle: unknown): void {
  if (!isRecord(handle) || handle.host !== hostname()) return;
  const { pid, birth, mark } = handle;
  if (typeof pid === 'number' && Number.isInteger(pid) && pid > 1 && birth && birthOf(pid) === birth) kill(-pid);
  if (typeof mark === 'string' && MARK.test(mark)) endMarked(mark);
}
