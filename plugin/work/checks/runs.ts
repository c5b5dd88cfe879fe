import { isTrusted } from '../../checks/trust.ts';
import { changeSince } from '../../git/change.ts';
import type { CheckResult } from '../../rules/gates/checks.ts';
import type { FinishFacts } from '../../rules/history/entry.ts';
import type { Snapshot } from '../../rules/model/change.ts';
import type { Check } from '../../rules/model/config.ts';
import { excerptOf, withRemark } from '../../rules/output/excerpt.ts';
import { conflict } from '../../rules/text/fault.ts';
import { some } from '../../rules/text/text.ts';
import { factsOf, insertEvidence, runOn, standingPass } from '../../store/history/evidence.ts';
import type { Call, Tx } from '../call/call.ts';
import { perCall } from '../call/call.ts';
import { record } from '../call/journal.ts';
import { forgetFiles, freshSnapshot, orFailure } from '../changes/sight.ts';
import { baseAt } from '../changes/whereabouts.ts';
import { isAttested } from '../changes/workdir.ts';
import { attestedResults, howToAttest } from './attested.ts';
import { passBeforeTracking } from './before-tracking.ts';
import { askForTrust, untrusted } from './command.ts';
import { logFor } from './logs.ts';
import { type CheckJob, fingerprintOf, isPerItem, obtainRun, placeOf, type Run } from './one-run.ts';

const keyOf = ({ item, workdir }: CheckJob, check: Check): string =>
  JSON.stringify([workdir, check.run, check.cwd, check.env, isPerItem(check) && item.id]);

const CHANGED_TWICE = 2;

async function changedBetween(before: Snapshot, after: Snapshot): Promise<string> {
  const found = await orFailure(() => changeSince({ ...baseAt(before), head: after.head }, after));
  return 'files' in found
    ? some(
        found.files.map(({ path }) => path),
        10,
      )
    : found.failure.message;
}

/** Runs checks for one call, and remembers for that call what came of them. */
class CheckRuns {
  /** No run means that the command is not trusted. */
  readonly #known = new Map<string, { run?: Run; reused?: boolean; failingAtStart?: true }>();
  readonly #lookedUp = new Set<string>();

  constructor(private readonly call: Call) {}

  results(job: CheckJob): Map<string, CheckResult> {
    const results = new Map<string, CheckResult>();
    for (const check of job.checks) {
      const known = this.#known.get(keyOf(job, check));
      if (!known) continue;
      const { run, reused = false, failingAtStart } = known;
      const { name } = check;
      const place = {
        workdir: job.workdir,
        branch: run?.branch ?? undefined,
        log: run && logFor(this.call, run),
        flaky: run?.flaky === 1 || undefined,
        failingAtStart,
      };
      results.set(
        name,
        run
          ? { name, status: run.status, exitCode: run.exitCode ?? undefined, output: run.output, reused, ...place }
          : untrusted(this.call, check),
      );
    }
    return results;
  }

  markFailingAtStart(job: CheckJob, check: Check): void {
    this.#known.set(keyOf(job, check), { ...this.#known.get(keyOf(job, check)), failingAtStart: true });
  }

  hasLookedUp = (job: CheckJob): boolean => job.checks.every((check) => this.#lookedUp.has(keyOf(job, check)));

  /** After a wait for a person, the files may no longer be the ones that passed. */
  forget(): void {
    this.#known.clear();
    this.#lookedUp.clear();
    forgetFiles(this.call);
  }

  #unknown = (job: CheckJob): Check[] => job.checks.filter((check) => !this.#known.has(keyOf(job, check)));

  /** Looks at a folder's files, and lets go of the passes that were for others. */
  async #look(workdir: string): Promise<Snapshot | undefined> {
    const snapshot = await freshSnapshot(this.call, workdir);
    for (const [key, { run }] of this.#known)
      if (run?.status === 'passed' && run.workdir === workdir && run.snapshot !== (snapshot?.tree ?? null))
        this.#known.delete(key);
    return snapshot;
  }

  async #reuse(job: CheckJob, check: Check, snapshot: Snapshot | undefined): Promise<boolean> {
    if (!snapshot || job.fresh || check.reuse === false) return false;
    const fingerprint = await fingerprintOf(this.call, check, snapshot);
    const run =
      (await this.call.read(({ db }) => standingPass(db, check, job.workdir, fingerprint))) ??
      (await passBeforeTracking(this.call, check, snapshot));
    if (!run || (isPerItem(check) && run.itemId !== job.item.id)) return false;
    this.#known.set(keyOf(job, check), {
      run: { ...run, ...placeOf(snapshot), snapshot: snapshot.tree },
      reused: true,
    });
    return true;
  }

  /** Takes up the passes that still hold for these files, and runs nothing. */
  async lookUp(job: CheckJob): Promise<void> {
    const snapshot = await this.#look(job.workdir);
    for (const check of this.#unknown(job)) {
      if (isTrusted(this.call.workspace.location, check)) await this.#reuse(job, check, snapshot);
    }
    for (const check of job.checks) this.#lookedUp.add(keyOf(job, check));
  }

  /**
   * Finds the result of each check that this call does not know yet: reused, run, or untrusted. All the passes that it
   * leaves are for the same files. A pass during which they changed is run again, once.
   */
  async run(job: CheckJob): Promise<void> {
    if (this.#unknown(job).length === 0) return;
    if (job.attested || isAttested(this.call))
      throw conflict(`Checks are attested here, so none is run. ${howToAttest(job.item)}`);
    await askForTrust(this.call, this.#unknown(job));
    const tries = new Map(job.checks.map((check) => [check, { failed: 0, unsteady: 0 }]));
    const runner = { call: this.call, look: (workdir: string) => this.#look(workdir) };
    let snapshot = await this.#look(job.workdir);
    for (let [check] = this.#unknown(job); check; [check] = this.#unknown(job)) {
      if (!isTrusted(this.call.workspace.location, check)) this.#known.set(keyOf(job, check), {});
      if (this.#known.has(keyOf(job, check)) || (await this.#reuse(job, check, snapshot))) continue;
      const before = snapshot;
      const { run, after, wasDisturbed } = await obtainRun(runner, job, check, before);
      snapshot = after;
      const tried = tries.get(check) ?? { failed: 0, unsteady: 0 };
      const again = run.status !== 'passed' && tried.failed++ < (check.retries ?? 0);
      if (run.status === 'passed' && before && after && (wasDisturbed || before.tree !== after.tree)) {
        if (++tried.unsteady < CHANGED_TWICE) continue;
        const remark = `Files changed during each of two runs: ${await changedBetween(before, after)}. If the check writes them, have git ignore them. Then try again.`;
        Object.assign(run, { status: 'failed', output: withRemark(run.output, remark) });
      }
      await this.call.write((tx) => keepOnce(tx, check, run));
      if (!again) this.#known.set(keyOf(job, check), { run });
    }
  }

  /** For the history: what an item's checks passed on. */
  passedOn(job: CheckJob): Pick<FinishFacts, 'fingerprint' | 'commit'> {
    const [first] = job.checks;
    const run = first && this.#known.get(keyOf(job, first))?.run;
    return { fingerprint: run?.snapshot ?? undefined, commit: job.commit };
  }

  /** Gives an item its own record of the passes that it takes over from other items. */
  async attach(tx: Tx, job: CheckJob): Promise<void> {
    for (const check of job.checks) {
      const run = this.#known.get(keyOf(job, check))?.run;
      if (run?.status !== 'passed' || (run.itemId === job.item.id && run.name === check.name)) continue;
      await keep(tx, { ...run, itemId: job.item.id, name: check.name, reused: 1 });
    }
  }
}

export const checksOf = perCall((call) => new CheckRuns(call));

export async function keep(tx: Tx, run: Run): Promise<void> {
  await insertEvidence(tx.db, run);
  await record(tx, 'check', run.itemId, {
    ...factsOf(run),
    output: run.status === 'passed' ? undefined : excerptOf(run.output, 500),
  });
}

/** Each call that shared a run comes to store it. It is one run in the history, and a copy for any other item. */
async function keepOnce(tx: Tx, check: Check, run: Run): Promise<void> {
  const last = run.workdir && run.fingerprint ? await runOn(tx.db, check, run.workdir, run.fingerprint) : undefined;
  if (last?.at !== run.at || last.status !== run.status) return keep(tx, run);
  if (last.itemId !== run.itemId || last.name !== run.name) await keep(tx, { ...run, reused: 1 });
}

/** What is known of a job's checks without running any. */
export const checkResults = async (tx: Tx, job: CheckJob): Promise<Map<string, CheckResult>> =>
  job.attested ? attestedResults(tx, job.item, job.checks, job.commit) : checksOf(tx.call).results(job);
