/** The checks gate where no command may run: it rests on what CI attested for one commit. */

import { TASKORCH } from '../../project/installation.ts';
import type { CheckResult } from '../../rules/gates/checks.ts';
import { envDigest } from '../../rules/model/check.ts';
import type { Check } from '../../rules/model/config.ts';
import { type Item, phaseOf } from '../../rules/model/item.ts';
import { roundOf, submittedCommit } from '../../rules/model/state.ts';
import { conflict } from '../../rules/text/fault.ts';
import { label } from '../../rules/text/text.ts';
import { attestedRun } from '../../store/history/evidence.ts';
import type { Call, Tx } from '../call/call.ts';
import { mayBeRemote } from '../changes/remote.ts';
import { isAttested } from '../changes/workdir.ts';

const NOT_SHOWN =
  "The server's folder can't be shown to hold your change, so it is not run there. If you did work there, give that folder as workdir, or a commit that it has. ";

const attestCommand = (item: Item): string => `\`${TASKORCH} attest ${item.id} --server URL\``;

export const howToAttest = (item: Item): string =>
  `Push the work, have CI run ${attestCommand(item)} on that commit, then call advance_item with commit: its full hash.`;

/** The commit that a move is judged on. Once an item is in review, that is the one that left work. */
export function commitFor(call: Call, item: Item, named?: string): string | undefined {
  if (!isAttested(call) && !mayBeRemote(call, item)) return undefined;
  const commit = submittedCommit(item);
  if (phaseOf(item) !== 'review' || !commit) return named ?? (item.awaiting === 'finish' ? commit : undefined);
  if (named === undefined || named === commit) return commit;
  throw conflict(
    `${label(item)} went to review at commit ${commit}. Leave commit out to finish on that one, or use the trigger rework to submit another.`,
  );
}

export async function attestedResults(
  { db, call }: Tx,
  item: Item,
  checks: Check[],
  commit?: string,
): Promise<Map<string, CheckResult>> {
  const results = new Map<string, CheckResult>();
  for (const check of checks) {
    const { name } = check;
    const run = commit && (await attestedRun(db, item, check, commit));
    if (run && run.fingerprint === (envDigest(check) ?? null)) {
      results.set(name, { name, status: run.status, exitCode: run.exitCode ?? undefined, output: run.output });
      continue;
    }
    const since = roundOf(item) ? ' since the item was last reworked or reopened' : '';
    const output = commit
      ? `Nothing is attested for commit ${commit}${since}. Have CI run ${attestCommand(item)} on it, then try again.`
      : `No commit is named. ${howToAttest(item)}`;
    const why = isAttested(call) ? '' : NOT_SHOWN;
    results.set(name, { name, status: 'unattested', output: why + output });
  }
  return results;
}
