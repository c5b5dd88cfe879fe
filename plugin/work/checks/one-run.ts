/** One run of a check as evidence, and all that its result rests on. */

import { inputsDigest } from '../../checks/inputs.ts';
import { logFolder, removeLog } from '../../checks/log.ts';
import { runCommand } from '../../checks/run.ts';
import type { Snapshot } from '../../rules/model/change.ts';
import type { Check } from '../../rules/model/config.ts';
import type { Item } from '../../rules/model/item.ts';
import { digestOf } from '../../rules/text/digest.ts';
import { type Evidence, runOn } from '../../store/history/evidence.ts';
import type { Call } from '../call/call.ts';
import { plansOf } from '../changes/plan-marks.ts';
import { hasNoTestsYet, NO_TESTS_YET } from './no-tests.ts';
import { sharedRun } from './shared-run.ts';

/** An item's checks, and the checkout that they run in. */
export interface CheckJob {
  item: Item;
  checks: Check[];
  workdir: string;
  /** Where checks are attested: the commit that they must have passed on. */
  commit?: string;
  /** None may run here: what CI has attested counts. */
  attested?: boolean;
  /** No earlier pass counts. */
  fresh?: boolean;
}

export type Run = Omit<Evidence, 'n'>;

interface Runner {
  call: Call;
  /** Takes a snapshot, by which the rest of the call judges. */
  look(workdir: string): Promise<Snapshot | undefined>;
}

interface Start {
  before?: Snapshot;
  fingerprint: string | null;
  signal?: AbortSignal;
}

interface Ran {
  run: Run;
  after?: Snapshot;
  /** Another's run, at whose end the files were not those of its start, whatever they are now. */
  wasDisturbed?: boolean;
}

export const placeOf = (snapshot?: Snapshot): Pick<Run, 'commit' | 'branch'> => ({
  commit: (snapshot?.committed && snapshot.head) || null,
  branch: snapshot?.branch ?? null,
});

/** A command that names the item gives an answer for that item alone. */
export const isPerItem = (check: Check): boolean => check.run.includes('TASKORCH_ITEM');

/** An item's fields can change while the files don't, so a pass that rests on them says nothing later. */
const readsFields = (check: Check): boolean => /TASKORCH_ITEM_(TITLE|TYPE|TAGS|ROLE)/.test(check.run);

export const variablesOf = (
  { item, workdir }: { item: Pick<Item, 'id' | 'title' | 'type' | 'tags' | 'role'>; workdir: string },
  check: Check,
): Record<string, string> => ({
  TASKORCH_ITEM_ID: item.id,
  TASKORCH_ITEM_TITLE: item.title,
  TASKORCH_ITEM_TYPE: item.type ?? '',
  TASKORCH_ITEM_TAGS: item.tags.join(','),
  TASKORCH_ITEM_ROLE: item.role,
  TASKORCH_CHECK: check.name,
  TASKORCH_WORKDIR: workdir,
});

/** All that a run's result rests on. A check that is never reused may read its item in ways that its text doesn't show. */
export const identityOf = (job: Parameters<typeof variablesOf>[0], check: Check, fingerprint: string): unknown[] => [
  job.workdir,
  fingerprint,
  [check.run, check.cwd, check.env, check.timeoutSeconds],
  (isPerItem(check) || check.reuse === false) && variablesOf(job, check),
];

export async function fingerprintOf(
  call: Call,
  check: Check,
  { tree, workdir }: Pick<Snapshot, 'tree' | 'workdir'>,
): Promise<string> {
  const inputs = await inputsDigest(check, workdir, await plansOf(call));
  return inputs ? digestOf([tree, inputs]) : tree;
}

/** One run, this call's own or one that it joins, and the files as it left them. */
export async function obtainRun(runner: Runner, job: CheckJob, check: Check, before?: Snapshot): Promise<Ran> {
  const fingerprint = before ? await fingerprintOf(runner.call, check, before) : null;
  const identity = fingerprint ? identityOf(job, check, fingerprint) : undefined;
  let own: Ran | undefined;
  const ran = await sharedRun(
    runner.call,
    check.name,
    identity,
    async (signal) => {
      own = await execute(runner, job, check, { before, fingerprint, signal });
      return { run: own.run, leftTree: own.after?.tree, fresh: job.fresh };
    },
    (left) => !job.fresh || left.fresh === true,
  );
  if (own?.run === ran.run) return own;
  const after = await runner.look(job.workdir);
  const run = { ...ran.run, ...placeOf(before), itemId: job.item.id, name: check.name };
  return { run, after, wasDisturbed: ran.leftTree !== before?.tree };
}

async function execute(
  runner: Runner,
  job: CheckJob,
  check: Check,
  { before, fingerprint, signal }: Start,
): Promise<Ran> {
  const { workdir } = job;
  const result = await runCommand(check, {
    workdir,
    env: variablesOf(job, check),
    logFolder: logFolder(runner.call.workspace.location),
    signal,
  });
  if (signal?.aborted) runner.call.stopIfCancelled();
  if (await hasNoTestsYet(check, result, before)) {
    if (result.log) removeLog(result.log);
    Object.assign(result, { status: 'passed', output: NO_TESTS_YET, log: undefined });
  }
  const { status, exitCode, output, durationMs } = result;
  const hasFailed =
    status === 'passed' &&
    fingerprint &&
    !isPerItem(check) &&
    (await runner.call.read(({ db }) => runOn(db, check, workdir, fingerprint, true)));
  const after = await runner.look(workdir);
  const isSteady = after !== undefined && fingerprint === (await fingerprintOf(runner.call, check, after));
  const run: Run = {
    itemId: job.item.id,
    name: check.name,
    command: check.run,
    cwd: check.cwd,
    status: status === 'cancelled' ? 'failed' : status,
    exitCode: exitCode ?? null,
    durationMs: Math.round(durationMs),
    ...placeOf(before),
    fingerprint,
    snapshot: before?.tree ?? null,
    workdir,
    reusable: Number(status === 'passed' && !readsFields(check) && isSteady),
    reused: 0,
    flaky: Number(Boolean(hasFailed)),
    log: result.log ?? null,
    at: Date.now(),
    output: output.replaceAll('\0', ''),
  };
  return { run, after };
}
