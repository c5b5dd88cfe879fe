/** Where the work is done, and what will test it. */

import { ANSWER_NOTE, findingLine } from '../../rules/model/changed-tests.ts';
import type { Check, TestAnswer } from '../../rules/model/config.ts';
import type { Item } from '../../rules/model/item.ts';
import { testFindingsOf } from '../../rules/model/state.ts';
import { inheritanceOf, type Policy, policyFor } from '../../rules/policy/policy.ts';
import type { Tx } from '../../work/call/call.ts';
import { isRemoteCaller } from '../../work/changes/remote.ts';
import { callersCheckout, isAttested, ownFolder } from '../../work/changes/workdir.ts';
import { itemFetch } from './own-parts.ts';
import type { Part } from './part.ts';

export function folderPart({ call }: Tx, item: Item): Part[] {
  if (isAttested(call) || isRemoteCaller(call) || item.role === 'terminal') return [];
  const own = ownFolder(call, item);
  const text = own
    ? `${own.workdir}${own.exists ? '' : ' (it is gone)'}`
    : `${callersCheckout(call)}, or the worktree that you give as workdir on start`;
  return [{ source: 'folder', text, fetch: itemFetch(item.id) }];
}

/** The checks that the item's work must pass later, when an ancestor finishes. Its own are among its gates. */
export function laterChecksPart({ config }: Tx, item: Item, policy: Policy, ancestors: Item[]): Part[] {
  const above = ancestors.flatMap(
    (one, at) => policyFor(config, one, inheritanceOf(config, ancestors.slice(0, at))).checks,
  );
  const later = new Map<string, Check>([...above, ...policy.deferredChecks].map((check) => [check.name, check]));
  for (const { name } of policy.checks) later.delete(name);
  if (later.size === 0 || item.role === 'terminal') return [];
  const lines = [...later.values()].map(
    ({ name, run, cwd }) =>
      `Check ${name} must pass when its parent finishes: ${run}${cwd === '.' ? '' : ` (in ${cwd})`}`,
  );
  const fetch = { tool: 'query_items', args: { operation: 'schema', itemId: ancestors.at(-1)?.id ?? item.id } };
  return [{ source: 'later checks', text: lines.join('\n'), fetch, weight: 2 }];
}

const ANSWERS: Record<TestAnswer, string> = {
  explain: `the builder's reason, in the note ${ANSWER_NOTE}`,
  review: `the note ${ANSWER_NOTE}, by an agent that did not do the work, which names the file and says why the change is right; if it is not, use rework`,
  approve: "a person's approval",
};

export function changedTestsPart(item: Item): Part[] {
  const findings = testFindingsOf(item);
  const groups = Object.entries(ANSWERS).flatMap(([kind, answer]) => {
    const open = findings.filter((finding) => !finding.answer && finding.needs === kind);
    return open.length ? [`The answer to each of these is ${answer}:`, ...open.map(findingLine)] : [];
  });
  const text = [...groups, ...findings.filter(({ answer }) => answer).map(findingLine)].join('\n');
  return [{ source: 'changed tests', text, fetch: { tool: 'get_context', args: { itemId: item.id } }, weight: 3 }];
}
