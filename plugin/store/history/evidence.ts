import type { Details } from '../../rules/history/entry.ts';
import type { Check } from '../../rules/model/config.ts';
import type { Item } from '../../rules/model/item.ts';
import { roundOf } from '../../rules/model/state.ts';
import { ANY_OF, type Db, one } from '../sql/db.ts';

/** One run of a check. */
export interface Evidence {
  n: number;
  itemId: string;
  name: string;
  command: string;
  cwd: string;
  status: 'passed' | 'failed' | 'timeout';
  exitCode: number | null;
  durationMs: number;
  /** Only where the files were exactly that commit's. */
  commit: string | null;
  /** Of all that the result rests on: the snapshot, and the check's `inputs` and `env`. */
  fingerprint: string | null;
  /** The git tree of the files that it ran on. */
  snapshot?: string | null;
  workdir?: string | null;
  branch?: string | null;
  /** 1 for a pass on files that the command has also failed on. */
  flaky?: number;
  /** The file with all of a failed run's output. */
  log?: string | null;
  /** 1 for a pass during which no file changed. */
  reusable: number;
  /** 1 for a copy of another item's run. */
  reused: number;
  /** The item's round, for an attested run. An export leaves it out, so an imported run opens no gate. */
  round?: number | null;
  /** The name of the token that posted it. */
  attestedBy?: string | null;
  at: number;
  output: string;
}

/** What the history and a reply both say of a run. */
export const factsOf = (run: Omit<Evidence, 'n'>): Details['check'] => ({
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
});

const EVIDENCE = `SELECT n, item_id AS "itemId", name, command, cwd, status, exit_code AS "exitCode",
  duration_ms AS "durationMs", commit_id AS "commit", fingerprint, reusable, reused, round,
  attested_by AS "attestedBy", snapshot, workdir, branch, flaky, log, at, output FROM evidence`;

export async function insertEvidence(db: Db, run: Omit<Evidence, 'n'>): Promise<void> {
  await db.run(
    `INSERT INTO evidence (item_id, name, command, cwd, status, exit_code, duration_ms, commit_id, fingerprint,
       reusable, reused, round, attested_by, snapshot, workdir, branch, flaky, log, at, output)
     VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
    run.itemId,
    run.name,
    run.command,
    run.cwd,
    run.status,
    run.exitCode,
    run.durationMs,
    run.commit,
    run.fingerprint,
    run.reusable,
    run.reused,
    run.round ?? null,
    run.attestedBy ?? null,
    run.snapshot ?? null,
    run.workdir ?? null,
    run.branch ?? null,
    run.flaky ?? 0,
    run.log ?? null,
    run.at,
    run.output,
  );
}

/** A pass of this command on these files in this folder, unless the command has failed there since. */
export async function standingPass(
  db: Db,
  check: Check,
  workdir: string,
  fingerprint: string,
): Promise<Evidence | undefined> {
  const [same, params] = ['command = ? AND cwd = ? AND workdir = ?', [check.run, check.cwd, workdir]];
  const latest = `${EVIDENCE} WHERE fingerprint = ? AND ${same} AND reused = 0 ORDER BY n DESC LIMIT 1`;
  const run = await one<Evidence>(db, latest, fingerprint, ...params);
  const failure = `SELECT 1 FROM evidence WHERE status <> 'passed' AND n > ? AND ${same} LIMIT 1`;
  return run?.reusable && !(await one(db, failure, run.n, ...params)) ? run : undefined;
}

/** The latest run of this command on these files in this folder; with `failing`, the latest that did not pass. */
export const runOn = (
  db: Db,
  check: Check,
  workdir: string,
  fingerprint: string,
  failing = false,
): Promise<Evidence | undefined> =>
  one(
    db,
    `${EVIDENCE} WHERE fingerprint = ? AND command = ? AND cwd = ? AND workdir = ? ${failing ? "AND status <> 'passed'" : ''} ORDER BY n DESC LIMIT 1`,
    fingerprint,
    check.run,
    check.cwd,
    workdir,
  );

/** Among the latest runs, the last of this command in this folder. */
export const lastRunIn = (db: Db, check: Check, workdir: string): Promise<Evidence | undefined> =>
  one(
    db,
    `${EVIDENCE} WHERE n > (SELECT max(n) - 200 FROM evidence) AND command = ? AND cwd = ? AND workdir = ? AND reused = 0 ORDER BY n DESC LIMIT 1`,
    check.run,
    check.cwd,
    workdir,
  );

const ATTESTED = `${EVIDENCE} WHERE item_id = ? AND round = ? AND attested_by IS NOT NULL`;

/** The latest attested run of this command on this commit, in the item's present round. */
export const attestedRun = (db: Db, item: Item, check: Check, commit: string): Promise<Evidence | undefined> =>
  one(
    db,
    `${ATTESTED} AND commit_id = ? AND name = ? AND command = ? AND cwd = ? ORDER BY n DESC LIMIT 1`,
    item.id,
    roundOf(item),
    commit,
    check.name,
    check.run,
    check.cwd,
  );

export const lastAttestedCommit = async (db: Db, item: Item): Promise<string | undefined> =>
  (await one<Evidence>(db, `${ATTESTED} ORDER BY n DESC LIMIT 1`, item.id, roundOf(item)))?.commit ?? undefined;

/** Whether a fingerprint is worth taking: the command has passed among the latest runs. */
export const passedLately = async (db: Db, check: Check): Promise<boolean> =>
  Boolean(
    await one(
      db,
      `SELECT 1 FROM (SELECT command, reusable FROM evidence ORDER BY n DESC LIMIT 200) latest
       WHERE command = ? AND reusable = 1 LIMIT 1`,
      check.run,
    ),
  );

/** The latest run of each of an item's checks. */
export const evidenceOf = (db: Db, itemId: string): Promise<Evidence[]> =>
  db.all(`${EVIDENCE} WHERE n IN (SELECT max(n) FROM evidence WHERE item_id = ? GROUP BY name) ORDER BY n`, itemId);

/** What the checks of these items have printed, and those that ran last in the project. */
export async function outputsOf(db: Db, itemIds: string[]): Promise<string[]> {
  const rows = await db.all<{ output: string }>(
    `SELECT output FROM evidence WHERE item_id IN ${ANY_OF}
     UNION SELECT output FROM evidence WHERE n > (SELECT max(n) - 200 FROM evidence)`,
    JSON.stringify(itemIds),
  );
  return rows.map(({ output }) => output);
}
