/** `taskorch run`: from the preflight to the pull request. */

import { randomUUID } from 'node:crypto';
import { trace } from '../../project/trace.ts';
import type { RunRecord, RunWatcher } from '../../rules/model/run.ts';
import { runHoldOf } from '../../rules/model/state.ts';
import { conflict, messageOf } from '../../rules/text/fault.ts';
import { LONGEST_TIMER_MS } from '../../rules/text/limits.ts';
import { Call } from '../../work/call/call.ts';
import { record as recordEntry } from '../../work/call/journal.ts';
import type { Workspace } from '../../work/call/workspace.ts';
import { RUN_HEARTBEAT_MS } from '../../work/standing/runs.ts';
import { type Preflight, preflight } from './before/preflight.ts';
import { openBranch, recoverBranch, sweep, takeOver } from './before/take-over.ts';
import { clearTrial, tryChecks } from './before/trial.ts';
import { isComplete, type Outcome, outcomeOf } from './outcome.ts';
import { checkPullRequest, openPullRequest } from './pull-request.ts';
import { Schedule } from './schedule.ts';
import { MINUTE_MS, type RunOptions } from './sitting/options.ts';
import { ALL, runBranch } from './sitting/scope.ts';
import { Sitting } from './sitting/sitting.ts';

export interface RunResult extends Outcome {
  record: RunRecord;
  /** All in scope is done and on the branch, and nothing that was asked for has failed. */
  isSuccess: boolean;
  pullRequest?: string;
}

function blankRecord({ scope, roots, head, headBranch, agent }: Preflight): RunRecord {
  const origin = { scope, roots, branch: runBranch(scope), base: head, baseBranch: headBranch, agent: agent.name };
  return { ...origin, startedAt: Date.now(), progress: { done: 0, total: 0 }, active: [], blocked: [], waiting: [] };
}

/** Starts the heartbeat and the limits that end agents. Returns what calls them off. */
function keepTime(sitting: Sitting, interrupt: AbortSignal): () => void {
  const { maxMinutes } = sitting.options;
  const stop = () => sitting.halt('interrupted', 'The same command goes on from here.');
  if (interrupt.aborted) stop();
  interrupt.addEventListener('abort', stop);
  const heartbeat = setInterval(() => {
    if (sitting.record.owner) sitting.record.owner.seenAt = Date.now();
    void sitting.publish();
  }, RUN_HEARTBEAT_MS);
  const timeUp = () => sitting.halt('max-minutes', `--max-minutes is ${maxMinutes}.`);
  const deadline = maxMinutes && setTimeout(timeUp, Math.min(maxMinutes * MINUTE_MS, LONGEST_TIMER_MS));
  return () => {
    interrupt.removeEventListener('abort', stop);
    clearInterval(heartbeat);
    clearTimeout(deadline);
  };
}

async function workThrough(sitting: Sitting, { open, checks, head, headBranch }: Preflight): Promise<void> {
  const fail = (error: unknown): undefined => {
    trace(String(error instanceof Error ? error.stack : error));
    sitting.halt('error', messageOf(error));
  };
  try {
    await recoverBranch(sitting);
    await clearTrial(sitting);
    await sweep(sitting);
    if (open.length === 0) return;
    await openBranch(sitting, head, headBranch);
    const paysAgents = open.some((item) => item.children === 0 && item.role !== 'blocked' && !runHoldOf(item)?.worked);
    if (paysAgents && checks.length) await tryChecks(sitting, checks);
    await new Schedule(sitting).run(fail);
    await sitting.branch.letGo();
    await sweep(sitting);
  } catch (error) {
    fail(error);
  }
}

async function conclude(sitting: Sitting, hadWork: boolean): Promise<Outcome> {
  const { record } = sitting;
  const call = await sitting.call();
  const outcome = await call.read((tx) => outcomeOf(tx, sitting));
  // A limit that was met by the last of the work has stopped nothing.
  if (isComplete(outcome) && record.stoppedBy !== 'error')
    Object.assign(record, { stoppedBy: undefined, stopReason: undefined });
  const { blocked, waiting } = outcome;
  Object.assign(record, { blocked, waiting, active: [], owner: undefined, endedAt: Date.now() });
  const { scope, branch, stoppedBy, stopReason: reason } = record;
  const step = { step: 'ended', branch, stoppedBy, reason, cost: sitting.purse.spent || undefined } as const;
  if (hadWork) await call.write((tx) => recordEntry(tx, 'run', scope === ALL ? null : scope, step));
  await sitting.publish();
  return outcome;
}

export async function runPlan(
  workspace: Workspace,
  options: RunOptions,
  watcher: RunWatcher,
  interrupt: AbortSignal,
): Promise<RunResult> {
  const call = await Call.begin(workspace);
  const found = await preflight(call, options);
  if (found.untrusted) throw conflict(found.untrusted);
  if (options.pr) await checkPullRequest(call, (kind, text) => watcher.event({ at: Date.now(), kind, text }));
  const record = { ...blankRecord(found), flags: options.flags };
  const sitting = new Sitting(workspace, options, found.agent, record, randomUUID().slice(0, 8), watcher);
  await takeOver(sitting);
  const hasWork = found.open.length > 0;
  for (const warning of found.warnings) sitting.say('warning', warning);
  if (!hasWork) sitting.say('info', 'Nothing is left to do.');
  const callOff = keepTime(sitting, interrupt);
  await workThrough(sitting, found).finally(callOff);
  const outcome = await conclude(sitting, hasWork);
  const result = { ...outcome, record, isSuccess: isComplete(outcome) && !record.stoppedBy };
  if (!options.pr || interrupt.aborted) return result;
  try {
    const call = await sitting.call({ signal: interrupt });
    return { ...result, pullRequest: await openPullRequest(call, record, (...said) => sitting.say(...said)) };
  } catch (error) {
    for (const line of messageOf(error).split('\n')) sitting.say('warning', line);
    return { ...result, isSuccess: false };
  }
}
