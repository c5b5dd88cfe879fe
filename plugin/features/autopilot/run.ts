/** The state of a run. It lives in the store, so that any process can take it up. */
import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { conflict, Fault } from '../../rules/text/fault.ts';
import type { Db } from '../../store/sql/db.ts';
import { readMeta, writeMeta } from '../../store/sql/meta.ts';
import type { Call, Tx } from '../../work/call/call.ts';
import { record } from '../../work/call/journal.ts';

export interface Task {
  id: string;
  /** `finish`: the commit is made, and the item's gates are left. */
  phase: 'red' | 'green' | 'commit' | 'finish';
  attempts: number;
  /** The commit that the task began on; before the first commit, the tree. */
  base: string;
  /** The commit that its next commit will follow; empty if there is none. */
  head: string;
  /** The git trees on which the tests failed and passed. */
  red?: string;
  green?: string;
}

export interface Run {
  parentId: string;
  /** Tells this run from an earlier or later one on the same parent. */
  token: string;
  status: 'running' | 'done' | 'aborted';
  workdir: string;
  branch: string;
  check: { name: string; run: string; cwd: string };
  maxAttempts: number;
  commits: number;
  task?: Task;
}

interface Turn {
  token: string;
  pid: number;
  host: string;
  until: number;
}

/** Frees a turn whose holder can't be seen: it is on another machine, or its process id is in use again. */
const TURN_MS = 60 * 60_000;

export const runOf = async (db: Db, parentId: string): Promise<Run | undefined> =>
  JSON.parse((await readMeta(db, `autopilot:${parentId}`)) ?? 'null') ?? undefined;

/** Stores the run, with an entry in the history of its task, or else of its parent. */
export async function saveRun(tx: Tx, run: Run, step: string, detail: object = {}): Promise<void> {
  const stored = await runOf(tx.db, run.parentId);
  if (step !== 'started' && (stored?.token !== run.token || stored.status !== 'running'))
    throw conflict('Another call has ended this run. See autopilot status.');
  await writeMeta(tx.db, `autopilot:${run.parentId}`, JSON.stringify(run));
  await record(tx, 'autopilot', run.task?.id ?? run.parentId, { step, ...detail });
}

function isHeld({ pid, host, until }: Turn): boolean {
  if (until < Date.now()) return false;
  try {
    return host !== hostname() || process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

export const freeTurn = (db: Db, parentId: string): Promise<void> =>
  writeMeta(db, `autopilot:${parentId}:turn`, 'null');

/** One call at a time works on a run, with no lock on the store while git and the tests run. */
export async function inTurn<T>(call: Call, parentId: string, work: () => Promise<T>): Promise<T> {
  const key = `autopilot:${parentId}:turn` as const;
  const holder = async (db: Db): Promise<Turn | null> => JSON.parse((await readMeta(db, key)) ?? 'null');
  const mine: Turn = { token: randomUUID(), pid: process.pid, host: hostname(), until: Date.now() + TURN_MS };
  await call.write(async ({ db }) => {
    const other = await holder(db);
    if (other && isHeld(other)) {
      const message = `Another call (process ${other.pid}) is working on this run. Wait for it, then call next.`;
      throw new Fault('CONFLICT_ERROR', message, 'transient');
    }
    await writeMeta(db, key, JSON.stringify(mine));
  });
  try {
    return await work();
  } finally {
    // Not through the call, which writes nothing once it is cancelled.
    await (await call.workspace.store()).write(async (db) => {
      if ((await holder(db))?.token === mine.token) await freeTurn(db, parentId);
    });
  }
}
