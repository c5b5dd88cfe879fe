import { inputsDigest } from '../../checks/inputs.ts';
import { logFolder, removeLog } from '../../checks/log.ts';
import { isTrusted } from '../../checks/trust.ts';
import { changeSince } from '../../git/change.ts';
import type { CheckResult } from '../../rules/gates/checks.ts';
import type { FinishFacts } from '../../rules/history/entry.ts';
import type { Snapshot } from '../../rules/model/change.ts';
import type { Check } from '../../rules/model/config.ts';
import type { Item } from '../../rules/model/item.ts';
import { excerptOf, withRemark } from '../../rules/output/excerpt.ts';
import { digestOf } from '../../rules/text/digest.ts';
import { conflict } from '../../rules/text/fault.ts';
import { some } from '../../rules/text/text.ts';
import { type Evidence, insertEvidence, runOn, standingPass } from '../../store/history/evidence.ts';
import type { Call, Tx } from '../call/call.ts';
import { perCall } from '../call/call.ts';
import { record } from '../call/journal.ts';
import { forgetFiles, freshSnapshot, orFailure } from '../changes/sight.ts';
import { baseAt } from '../changes/whereabouts.ts';
import { isAttested } from '../changes/workdir.ts';
import { attestedResults, howToAttest } from './attested.ts';
import { askForTrust, execute, untrusted } from './command.ts';
import { logFor } from './logs.ts';
import { hasNoTestsYet, NO_TESTS_YET } from './no-tests.ts';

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

type Run = Omit<Evidence, 'n'>;

/** A command that names the item gives an answer for that item alone. */
const isPerItem = (check: Check): boolean => check.run.includes('TASKORCH_ITEM');

/** An item's fields can change while the files don't, so a pass that rests on them says nothing later. */
const readsFields = (check: Check): boolean => /TASKORCH_ITEM_(TITLE|TYPE|TAGS|ROLE)/.test(check.run);

const keyOf = ({ item, workdir }: CheckJob, check: Check): string =>
  JSON.stringify([workdir, check.run, check.cwd, check.env, isPerItem(check) && item.id]);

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

const CHANGED_TWICE = 2;

export async function fingerprintOf(
  check: Check,
  { tree, workdir }: Pick<Snapshot, 'tree' | 'workdir'>,
): Promise<string> {
  const inputs = await inputsDigest(check, workdir);
  return inputs ? digestOf([tree, inputs]) : tree;
}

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
    const fingerprint = await fingerprintOf(check, snapshot);
    const run = await this.call.read(({ db }) => standingPass(db, check, job.workdir, fingerprint));
    if (!run || (isPerItem(check) && run.itemId !== job.item.id)) return false;
    const now = { commit: (snapshot.committed && snapshot.head) || null, branch: snapshot.branch ?? null };
    this.#known.set(keyOf(job, check), { run: { ...run, ...now }, reused: true });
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

  /** One run, and the files as it left them. */
  async #execute(job: CheckJob, check: Check, before?: Snapshot): Promise<{ run: Run; after?: Snapshot }> {
    const { workdir } = job;
    const fingerprint = before ? await fingerprintOf(check, before) : null;
    const result = await execute(this.call, check, {
      workdir,
      env: variablesOf(job, check),
      logFolder: logFolder(this.call.workspace.location),
    });
    this.call.stopIfCancelled();
    if (await hasNoTestsYet(check, result, before)) {
      if (result.log) removeLog(result.log);
      Object.assign(result, { status: 'passed', output: NO_TESTS_YET, log: undefined });
    }
    const { status, exitCode, output, durationMs } = result;
    const hasFailed =
      status === 'passed' &&
      fingerprint &&
      !isPerItem(check) &&
      (await this.call.read(({ db }) => runOn(db, check, workdir, fingerprint, true)));
    const after = await this.#look(workdir);
    const isSteady = after !== undefined && fingerprint === (await fingerprintOf(check, after));
    const run: Run = {
      itemId: job.item.id,
      name: check.name,
      command: check.run,
      cwd: check.cwd,
      status: status === 'cancelled' ? 'failed' : status,
      exitCode: exitCode ?? null,
      durationMs: Math.round(durationMs),
      commit: (before?.committed && before.head) || null,
      fingerprint,
      snapshot: before?.tree ?? null,
      workdir,
      branch: before?.branch ?? null,
      reusable: Number(status === 'passed' && !readsFields(check) && isSteady),
      reused: 0,
      flaky: Number(Boolean(hasFailed)),
      log: result.log ?? null,
      at: Date.now(),
      output: output.replaceAll('\0', ''),
    };
    return { run, after };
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
    let snapshot = await this.#look(job.workdir);
    for (let [check] = this.#unknown(job); check; [check] = this.#unknown(job)) {
      if (!isTrusted(this.call.workspace.location, check)) this.#known.set(keyOf(job, check), {});
      if (this.#known.has(keyOf(job, check)) || (await this.#reuse(job, check, snapshot))) continue;
      const before = snapshot;
      const { run, after } = await this.#execute(job, check, before);
      snapshot = after;
      const tried = tries.get(check) ?? { failed: 0, unsteady: 0 };
      const again = run.status !== 'passed' && tried.failed++ < (check.retries ?? 0);
      if (run.status === 'passed' && before && after && before.tree !== after.tree) {
        if (++tried.unsteady < CHANGED_TWICE) continue;
        const remark = `Files changed during each of two runs: ${await changedBetween(before, after)}. If the check writes them, have git ignore them. Then try again.`;
        Object.assign(run, { status: 'failed', output: withRemark(run.output, remark) });
      }
      await this.call.write((tx) => keep(tx, run));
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
    name: run.name,
    command: run.command,
    status: run.status,
    exitCode: run.exitCode ?? undefined,
    durationMs: run.durationMs,
    commit: run.commit ?? undefined,
    fingerprint: run.fingerprint ?? undefined,
    snapshot: run.snapshot ?? undefined,
    workdir: run.workdir ?? undefined,
    branch: run.branch ?? undefined,
    attestedBy: run.attestedBy ?? undefined,
    reused: run.reused === 1 || undefined,
    flaky: run.flaky === 1 || undefined,
    output: run.status === 'passed' ? undefined : excerptOf(run.output, 500),
  });
}

/** What is known of a job's checks without running any. */
export const checkResults = async (tx: Tx, job: CheckJob): Promise<Map<string, CheckResult>> =>
  job.attested ? attestedResults(tx, job.item, job.checks, job.commit) : checksOf(tx.call).results(job);
