/** The slow part of judging a move: its checks, and then its tests. */

import type { RunResult } from '../../checks/run.ts';
import type { CheckResult } from '../../rules/gates/checks.ts';
import { commandOf } from '../../rules/model/check.ts';
import type { Check } from '../../rules/model/config.ts';
import { shareAFailure } from '../../rules/tests/failure.ts';
import { digestOf } from '../../rules/text/digest.ts';
import { runOn } from '../../store/history/evidence.ts';
import type { Call } from '../call/call.ts';
import { changeAt } from '../changes/change.ts';
import { orFailure } from '../changes/sight.ts';
import type { Whereabouts } from '../changes/whereabouts.ts';
import type { CheckJob } from '../checks/one-run.ts';
import { fingerprintOf } from '../checks/one-run.ts';
import { checksOf } from '../checks/runs.ts';
import { examine } from './examine.ts';
import type { TestPlan } from './plan.ts';
import { takenBack, trial } from './trial.ts';

/** Whether a check that has failed did so before the item's work too. Undefined where that can't be told. */
async function failsAtStart(
  call: Call,
  job: CheckJob,
  check: Check,
  where: Whereabouts,
  output: string,
): Promise<boolean | undefined> {
  const { item, workdir } = job;
  const { base, change } = await call.read((tx) => changeAt(tx, item, where));
  if (!change) return undefined;
  if (change.files.length === 0) return true;
  const fingerprint = await fingerprintOf(call, check, { tree: base.tree, workdir });
  const isExact = base.head === change.head && item.children === 0;
  const earlier = isExact ? await call.read(({ db }) => runOn(db, check, workdir, fingerprint)) : undefined;
  if (earlier) return earlier.status !== 'passed';
  // Only a check that names its tests is known to be safe to run in a copy.
  if (!check.tests) return undefined;
  const key = digestOf([workdir, commandOf(check), base, change.head]);
  if (!onBase.has(key)) {
    const overlay = await orFailure(() => takenBack({ item, check, workdir }, change));
    if (!(overlay instanceof Map)) return undefined;
    onBase.set(key, await trial(call, { item, check, workdir }, overlay, true));
    for (const old of [...onBase.keys()].slice(0, -REMEMBERED)) onBase.delete(old);
  }
  const then = onBase.get(key);
  // A copy may fail for reasons of its own.
  return then?.status === 'failed' && shareAFailure(output, then.output);
}

const REMEMBERED = 50;
/** An agent tries again and again, and the base stays the same. */
const onBase = new Map<string, RunResult>();

export async function runChecksOf(call: Call, job: CheckJob, where?: Whereabouts): Promise<void> {
  const runs = checksOf(call);
  await runs.run(job);
  for (const check of job.checks) {
    const result = runs.results(job).get(check.name);
    if (
      where &&
      result?.status === 'failed' &&
      result.exitCode !== 0 &&
      (await failsAtStart(call, job, check, where, result.output))
    )
      runs.markFailingAtStart(job, check);
  }
}

/** Takes the next step for a move whose decision is `run-checks`. The move must then be judged again. */
export function verifyMove(
  call: Call,
  {
    job,
    where,
    testPlan,
    checks,
  }: { job: CheckJob; where?: Whereabouts; testPlan?: TestPlan; checks: Map<string, CheckResult> },
): Promise<void> {
  return testPlan && job.checks.every(({ name }) => checks.has(name))
    ? examine(call, job.item, testPlan)
    : runChecksOf(call, job, where);
}
