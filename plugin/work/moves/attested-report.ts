/** The two halves of an attestation: what CI is asked to run, and what it reports. */

import { TASKORCH } from '../../project/installation.ts';
import { envDigest } from '../../rules/model/check.ts';
import type { Check } from '../../rules/model/config.ts';
import type { Item } from '../../rules/model/item.ts';
import { isRemote, roundOf } from '../../rules/model/state.ts';
import { conflict } from '../../rules/text/fault.ts';
import { clip, label, some } from '../../rules/text/text.ts';
import type { Evidence } from '../../store/history/evidence.ts';
import type { Tx } from '../call/call.ts';
import { requireSoundConfig } from '../call/call.ts';
import { isAttested } from '../changes/workdir.ts';
import { keep } from '../checks/runs.ts';
import { policyAt } from '../gates/facts.ts';

export interface Assignment {
  item: Pick<Item, 'id' | 'title' | 'type' | 'tags' | 'role'>;
  round: number;
  checks: Check[];
}

export interface ReportedRun extends Pick<Check, 'name' | 'run' | 'cwd'> {
  envDigest?: string;
  status: Evidence['status'];
  exitCode?: number;
  durationMs?: number;
  output?: string;
}

export interface Report {
  commit: string;
  /** The assignment's, so that a slow job can't speak for work that was sent back meanwhile. */
  round: number;
  results: ReportedRun[];
}

export async function assignmentFor(tx: Tx, item: Item): Promise<Assignment> {
  if (!isAttested(tx.call) && !isRemote(item))
    throw conflict(
      `This server runs the checks of ${label(item)} itself, as no agent has worked on it over HTTP. Start it with --attested to take attestations for every item.`,
    );
  requireSoundConfig(tx, 'Attesting');
  if (item.role === 'terminal') throw conflict(`${label(item)} is already terminal. Reopen it to attest it again.`);
  const { id, title, type, tags, role } = item;
  return { item: { id, title, type, tags, role }, round: roundOf(item), checks: (await policyAt(tx, item)).checks };
}

function requireConfigured({ checks }: Assignment, { name, run, cwd, envDigest: ranWith }: ReportedRun): void {
  const check = checks.find((known) => known.name === name);
  if (!check) {
    const known = some(checks.map((other) => other.name)) || 'none';
    throw conflict(`The item has no check "${clip(name, 60)}". It has: ${known}. Run ${TASKORCH} attest again.`);
  }
  if (check.run !== run || check.cwd !== cwd)
    throw conflict(`The config now has another command or folder for check ${name}. Run ${TASKORCH} attest again.`);
  if (envDigest(check) !== ranWith)
    throw conflict(
      `Check ${name} was not run with the config's env. Run ${TASKORCH} attest again, in the server's version.`,
    );
}

/** Stores all of a report, or none of it. */
export async function acceptReport(tx: Tx, item: Item, { commit, round, results }: Report, by: string): Promise<void> {
  const assignment = await assignmentFor(tx, item);
  if (round !== assignment.round)
    throw conflict(`${label(item)} was reworked or reopened while its checks ran. Run ${TASKORCH} attest again.`);
  for (const result of results) {
    requireConfigured(assignment, result);
    const { name, run: command, cwd, status, exitCode = null, durationMs = 0, output = '' } = result;
    const run = { itemId: item.id, name, command, cwd, status, exitCode, durationMs, output, commit, round };
    // It is not reusable, so it never stands in for a local run.
    const fingerprint = result.envDigest ?? null;
    await keep(tx, { ...run, attestedBy: by, fingerprint, reusable: 0, reused: 0, at: tx.db.now });
  }
}
