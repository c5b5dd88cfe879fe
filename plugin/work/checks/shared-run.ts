/** One run for all who ask for the same thing at once, which outlives a call that its host has given up on. */

import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { RunBoard } from '../../checks/run-board.ts';
import { digestOf } from '../../rules/text/digest.ts';
import { type Call, perCall } from '../call/call.ts';
import { withProgress } from './command.ts';

const POLL_MS = 250;
/** How long a run waits for the repeat of a call that timed out. */
const RETURN_MS = 60_000;

type Work<T> = (signal?: AbortSignal) => Promise<T>;

/** How often a call has asked for each run. A retry is a run of its own, which the repeat's retry joins. */
const askedBy = perCall(() => new Map<string, number>());

/** Makes the run. Nothing, if the caller left first: it then goes on for as long as anybody wants it. */
function lead<T>(call: Call, board: RunBoard<T>, work: Work<T>): Promise<T | undefined> {
  const { signal, hasTimedOut } = call.caller;
  const stop = new AbortController();
  return new Promise((resolve, reject) => {
    const review = (): void => {
      board.renewLock();
      if (!signal?.aborted) return;
      if (board.isWanted()) resolve(undefined);
      else stop.abort();
    };
    const onCancel = (): void => {
      if (hasTimedOut?.()) board.expectReturn(RETURN_MS);
      review();
    };
    const timer = setInterval(review, POLL_MS * 4);
    signal?.addEventListener('abort', onCancel);
    const end = (value?: T): T | undefined => {
      clearInterval(timer);
      signal?.removeEventListener('abort', onCancel);
      const whole = stop.signal.aborted ? undefined : value;
      board.unlock(whole);
      return whole;
    };
    work(stop.signal).then(
      (value) => resolve(end(value)),
      (error: unknown) => {
        end();
        reject(error);
      },
    );
  });
}

/** Waits for another's run. Nothing, if that ended with no result or the caller left. */
async function follow<T>({ caller }: Call, board: RunBoard<T>, runId: string): Promise<T | undefined> {
  board.want();
  board.noteReturn();
  while (board.isUnderWay(runId) && !caller.signal?.aborted) {
    board.want();
    await sleep(POLL_MS);
  }
  if (caller.signal?.aborted && caller.hasTimedOut?.()) board.expectReturn(RETURN_MS);
  board.stopWanting();
  return board.resultOf(runId);
}

async function obtain<T>(
  call: Call,
  board: RunBoard<T>,
  name: string,
  work: Work<T>,
  takes: (left: T) => boolean,
): Promise<T> {
  const { signal, hasTimedOut, progress } = call.caller;
  let value: T | undefined;
  while (value === undefined) {
    call.stopIfCancelled();
    value = board.takeLeft();
    if (value !== undefined && takes(value)) break;
    const runId = board.lockOrFind();
    if (runId) progress?.(`Joined the run of ${name} that is under way`);
    value = await (runId ? follow(call, board, runId) : lead(call, board, work));
  }
  // The call may yet time out in a later check. Its repeat must not start over, or it would never get further.
  const result = value;
  const leave = (): void => void (hasTimedOut?.() && board.leave(result));
  if (signal?.aborted) leave();
  else if (signal) leftBy(call).push(leave);
  return result;
}

const leftBy = perCall(({ caller }) => {
  const steps: (() => void)[] = [];
  caller.signal?.addEventListener('abort', () => {
    for (const step of steps) step();
  });
  return steps;
});

/**
 * The result of `work`, which must survive JSON. `identity` is all that the result rests on. Without one, as where no
 * snapshot says which files these are, another's run may be of other code, so this one is made alone. `takes` says whether
 * a result that was left by a call that timed out will do.
 */
export async function sharedRun<T>(
  call: Call,
  name: string,
  identity: unknown[] | undefined,
  work: Work<T>,
  takes: (left: T) => boolean = () => true,
): Promise<T> {
  const { git } = call.workspace.location;
  const value = await withProgress(call.caller, name, () => {
    if (!git || !identity) return work(call.caller.signal);
    const key = digestOf(identity).slice(0, 32);
    const nth = (askedBy(call).get(key) ?? 0) + 1;
    askedBy(call).set(key, nth);
    return obtain(
      call,
      new RunBoard<T>(join(git.commonDir, 'taskorchestrator', 'runs', `${key}-${nth}`)),
      name,
      work,
      takes,
    );
  });
  call.stopIfCancelled();
  return value;
}
