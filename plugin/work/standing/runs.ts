/** Whether the process that owns a run still lives. */
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import type { RunRecord } from '../../rules/model/run.ts';

/** A runner renews `seenAt` at least this often. */
export const RUN_HEARTBEAT_MS = 15_000;
const SILENCE_MS = 6 * RUN_HEARTBEAT_MS;
/** A process that has ended keeps its id until its parent asks for it. */
const ENDED = 'ended';

function startOnLinux(pid: number): string {
  const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
  // The fields follow the program's name, which may hold spaces and brackets.
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  if (fields[0] === 'Z') return ENDED;
  return `${readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim()}:${fields[19]}`;
}

function startByPs(pid: number): string | undefined {
  const env = { PATH: process.env.PATH, LC_ALL: 'C', TZ: 'UTC' };
  const { stdout } = spawnSync('ps', ['-o', 'state=', '-o', 'lstart=', '-p', String(pid)], { env, timeout: 2000 });
  const [state, ...start] = String(stdout ?? '')
    .trim()
    .split(/\s+/);
  return state?.startsWith('Z') ? ENDED : start.join(' ') || undefined;
}

/** Tells a process from a later one with its id. This is what an owner's `startedAt` holds. */
export function startOfProcess(pid: number): string | undefined {
  try {
    if (process.platform === 'win32') return undefined;
    return process.platform === 'linux' ? startOnLinux(pid) : startByPs(pid);
  } catch {
    return undefined;
  }
}

function exists(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** Where the process can't be told for certain, its silence decides. */
export function isLive({ owner }: Pick<RunRecord, 'owner'>, now: number): boolean {
  if (!owner) return false;
  const wasHeard = now - owner.seenAt < SILENCE_MS;
  if (owner.host !== hostname()) return wasHeard;
  if (!exists(owner.pid)) return false;
  const start = startOfProcess(owner.pid);
  if (start === ENDED) return false;
  return start && owner.startedAt ? start === owner.startedAt : wasHeard;
}
