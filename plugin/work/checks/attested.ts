/** The checks gate where no command may run: it rests on what CI attested for one commit. */

import type { CheckResult } from '../../rules/gates/checks.ts';
import type { Check } from '../../rules/model/config.ts';
import { type Item, phaseOf } from '../../rules/model/item.ts';
import { roundOf, submittedCommit } from '../../rules/model/state.ts';
import { conflict } from '../../rules/text/fault.ts';
import { label } from '../../rules/text/text.ts';
import { attestedRun } from '../../store/history/evidence.ts';
import type { Call, Tx } from '../call/call.ts';

export const isAttested = ({ caller }: Pick<Call, 'caller'>): boolean =>
  Boolean(caller.attested) || process.env.TASKORCH_ATTESTED === '1';

const attestCommand = (item: Item): string => `\`taskorch attest ${item.id} --server URL\``;

export const howToAttest = (item: Item): string =>
  `Push the work, have CI run ${attestCommand(item)} on that commit, then call advance_item with commit: its full hash.`;

/** The commit that a move is judged on. Once an item is in review, that is the one that left work. */
export function commitFor(call: Call, item: Item, named?: string): string | undefined {
  if (!isAttested(call)) return undefined;
  const commit = submittedCommit(item);
  if (phaseOf(item) !== 'review' || !commit) return named ?? (item.awaiting === 'finish' ? commit : undefined);
  if (named === undefined || named === commit) return commit;
  throw conflict(
    `${label(item)} went to review at commit ${commit}. Leave commit out to finish on that one, or use the trigger rework to submit another.`,
  );
}

export async function attestedResults(
  { db }: Tx,
  item: Item,
  checks: Check[],
  commit?: string,
): Promise<Map<string, CheckResult>> {
  const results = new Map<string, CheckResult>();
  for (const check of checks) {
    const { name } = check;
    const run = commit && (await attestedRun(db, item, check, commit));
    if (run) {
      results.set(name, { name, status: run.status, exitCode: run.exitCode ?? undefined, output: run.output });
      continue;
    }
    const since = roundOf(item) ? ' since the item was last reworked or reopened' : '';
    const output = commit
      ? `Nothing is attested for commit ${commit}${since}. Have CI run ${attestCommand(item)} on it, then try again.`
      : `No commit is named. ${howToAttest(item)}`;
    results.set(name, { name, status: 'unattested', output });
  }
  return results;
}
