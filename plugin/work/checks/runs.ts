import { isTrusted } from '../../checks/trust.ts';
import { fingerprint } from '../../git/fingerprint.ts';
import type { CheckResult } from '../../rules/gates/checks.ts';
import type { FinishFacts } from '../../rules/history/entry.ts';
import type { Check } from '../../rules/model/config.ts';
import type { Item } from '../../rules/model/item.ts';
import { conflict } from '../../rules/text/fault.ts';
import { type Evidence, insertEvidence, latestRun } from '../../store/history/evidence.ts';
import type { Call, Tx } from '../call/call.ts';
import { perCall } from '../call/call.ts';
import { record } from '../call/journal.ts';
import { attestedResults, howToAttest, isAttested } from './attested.ts';
import { changedSinceStart } from './changed.ts';
import { askForTrust, execute, untrusted } from './command.ts';

/** An item's checks, and the checkout that they run in. */
export interface CheckJob {
  item: Item;
  checks: Check[];
  workdir: string;
  /** Where checks are attested: the commit that they must have passed on. */
  commit?: string;
}

/** For the history: the files as an item's checks left them, and whether its work had changed any. */
type FilesSeen = Pick<FinishFacts, 'fingerprint' | 'filesChanged' | 'commit'>;
type Run = Omit<Evidence, 'n'>;
type Tree = Awaited<ReturnType<typeof fingerprint>>;

/** A command that names the item gives an answer for that item alone. */
const isPerItem = (check: Check): boolean => check.run.includes('TASKORCH_ITEM');

/** An item's fields can change while the files don't, so a pass that rests on them says nothing later. */
const readsFields = (check: Check): boolean => /TASKORCH_ITEM_(TITLE|TYPE|TAGS|ROLE)/.test(check.run);

const keyOf = ({ item, workdir }: CheckJob, check: Check): string =>
  JSON.stringify([workdir, check.run, check.cwd, isPerItem(check) && item.id]);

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

/** Runs checks for one call, and remembers for that call what came of them. */
class CheckRuns {
  /** No run means that the command is not trusted. */
  readonly #known = new Map<string, { run?: Run; reused?: boolean }>();
  readonly #lookedUp = new Set<string>();
  readonly #seen = new Map<string, FilesSeen>();

  constructor(private readonly call: Call) {}

  results(job: CheckJob): Map<string, CheckResult> {
    const results = new Map<string, CheckResult>();
    for (const check of job.checks) {
      const known = this.#known.get(keyOf(job, check));
      if (!known) continue;
      const { run, reused = false } = known;
      const { name } = check;
      results.set(
        name,
        run
          ? { name, status: run.status, exitCode: run.exitCode ?? undefined, output: run.output, reused }
          : untrusted(this.call, check),
      );
    }
    return results;
  }

  hasLookedUp = (job: CheckJob): boolean => job.checks.every((check) => this.#lookedUp.has(keyOf(job, check)));

  /** After a wait for a person, the files may no longer be the ones that passed. */
  forget(): void {
    this.#known.clear();
    this.#lookedUp.clear();
  }

  #unknown = (job: CheckJob): Check[] => job.checks.filter((check) => !this.#known.has(keyOf(job, check)));

  async #reuse(job: CheckJob, check: Check, tree: Tree): Promise<boolean> {
    const run = tree && (await this.call.read(({ db }) => latestRun(db, check, tree.tree)));
    if (!run?.reusable || (isPerItem(check) && run.itemId !== job.item.id)) return false;
    this.#known.set(keyOf(job, check), { run, reused: true });
    return true;
  }

  /** Takes up the passes that still hold for these files, and runs nothing. */
  async lookUp(job: CheckJob): Promise<void> {
    const tree = await fingerprint(job.workdir);
    for (const check of this.#unknown(job)) {
      if (isTrusted(this.call.workspace.location, check)) await this.#reuse(job, check, tree);
    }
    for (const check of job.checks) this.#lookedUp.add(keyOf(job, check));
  }

  /** Returns the tree as the run left it. */
  async #runOne(job: CheckJob, check: Check, before: Tree): Promise<Tree> {
    const { status, exitCode, output, durationMs } = await execute(this.call, check, {
      workdir: job.workdir,
      env: variablesOf(job, check),
    });
    this.call.stopIfCancelled();
    const after = await fingerprint(job.workdir);
    const run: Run = {
      itemId: job.item.id,
      name: check.name,
      command: check.run,
      cwd: check.cwd,
      status: status === 'cancelled' ? 'failed' : status,
      exitCode: exitCode ?? null,
      durationMs: Math.round(durationMs),
      commit: before?.commit ?? null,
      fingerprint: before?.tree ?? null,
      reusable: Number(
        status === 'passed' && !readsFields(check) && before !== undefined && before.tree === after?.tree,
      ),
      reused: 0,
      at: Date.now(),
      output: output.replaceAll('\0', ''),
    };
    await this.call.write((tx) => keep(tx, run));
    this.#known.set(keyOf(job, check), { run });
    return after;
  }

  /** Finds the result of each check that this call does not know yet: reused, run, or untrusted. */
  async run(job: CheckJob): Promise<void> {
    if (this.#unknown(job).length === 0) return;
    if (isAttested(this.call)) throw conflict(`Checks are attested here, so none is run. ${howToAttest(job.item)}`);
    await askForTrust(this.call, this.#unknown(job));
    const [found, changed] = await Promise.all([fingerprint(job.workdir), changedSinceStart(job.item, job.workdir)]);
    let tree = found;
    for (const check of job.checks) {
      if (this.#known.has(keyOf(job, check))) continue;
      if (!isTrusted(this.call.workspace.location, check)) this.#known.set(keyOf(job, check), {});
      else if (!(await this.#reuse(job, check, tree))) tree = await this.#runOne(job, check, tree);
    }
    this.#seen.set(job.item.id, { fingerprint: tree?.tree, filesChanged: changed });
  }

  filesSeen = (job: CheckJob): FilesSeen | undefined =>
    job.commit ? { commit: job.commit } : this.#seen.get(job.item.id);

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
    attestedBy: run.attestedBy ?? undefined,
    reused: run.reused === 1 || undefined,
    output: run.status === 'passed' ? undefined : run.output.slice(-500).toWellFormed(),
  });
}

/** What is known of a job's checks without running any. */
export const checkResults = async (tx: Tx, job: CheckJob): Promise<Map<string, CheckResult>> =>
  isAttested(tx.call) ? attestedResults(tx, job.item, job.checks, job.commit) : checksOf(tx.call).results(job);
