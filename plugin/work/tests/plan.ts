/** What must be looked at before an item's tests count. It runs nothing. */

import type { TestFacts } from '../../rules/gates/changed-tests.ts';
import type { FileChange } from '../../rules/model/change.ts';
import { type Change, differingPaths } from '../../rules/model/change.ts';
import { ANSWER_NOTE } from '../../rules/model/changed-tests.ts';
import { commandOf } from '../../rules/model/check.ts';
import type { Check } from '../../rules/model/config.ts';
import type { Item } from '../../rules/model/item.ts';
import { unlessEmpty } from '../../rules/model/lists.ts';
import { examinationOf, testFindingsOf } from '../../rules/model/state.ts';
import type { NoteFacts } from '../../rules/policy/notes.ts';
import type { Policy } from '../../rules/policy/policy.ts';
import type { Guard } from '../../rules/tests/files.ts';
import type { TestReview } from '../../rules/tests/review.ts';
import { mayHoldTests } from '../../rules/tests/review.ts';
import { digestOf } from '../../rules/text/digest.ts';
import { changesOf } from '../../store/history/changes.ts';
import type { Tx } from '../call/call.ts';
import { changeAt } from '../changes/change.ts';
import { askGit, orFailure } from '../changes/sight.ts';
import type { Whereabouts } from '../changes/whereabouts.ts';
import { baselinesOf } from './baselines.ts';
import { guardAt, reviewFiles } from './reading.ts';

export interface CheckPlan {
  check: Check;
  guard: Guard;
  /** `versions` are the present ones of its files. */
  reviews: (TestReview & { versions: Map<string, string | undefined> })[];
}

export interface TestPlan {
  /** Undefined where there is nothing to look at. */
  digest?: string;
  change: Change;
  checks: CheckPlan[];
  failFirst: boolean;
}

async function reviewOf({ workdir, tree }: Change, files: FileChange[], guard: Guard): Promise<CheckPlan['reviews']> {
  const review = await reviewFiles(workdir, tree, files, guard);
  return review.findings.length + review.restored.size
    ? [{ ...review, versions: new Map(files.map(({ path, after }) => [path, after])) }]
    : [];
}

async function planFor(
  tx: Tx,
  item: Item,
  policy: Policy,
  guarded: Check[],
  where: Whereabouts,
): Promise<TestPlan | undefined> {
  const { base, change } = await changeAt(tx, item, where);
  if (!change) return undefined;
  const checks: CheckPlan[] = [];
  const looked: unknown[] = [];
  for (const check of guarded) {
    const guard = await askGit(tx, ['guard', change.workdir, change.tree, check], () =>
      guardAt(change.workdir, change.tree, check),
    );
    const concerns = (path: string): boolean => mayHoldTests(path, guard);
    const reviews = new Map<string, CheckPlan['reviews'][number]>();
    for (const files of await baselinesOf(tx, {
      item,
      base,
      change,
      needs: check.changedTests ?? 'explain',
      concerns,
    })) {
      const found = files.length
        ? await askGit(tx, ['tests', guard, change.tree, files], () => reviewOf(change, files, guard))
        : [];
      for (const review of found) reviews.set(digestOf([review.findings, [...review.restored]]), review);
    }
    checks.push({ check, guard, reviews: [...reviews.values()] });
    looked.push([commandOf(check), check.changedTests, [...reviews.keys()]]);
  }
  const failFirst = Boolean(policy.schema?.failFirst);
  const isDue = failFirst || checks.some(({ reviews }) => reviews.length);
  return { change, checks, failFirst, digest: isDue ? digestOf([change.tree, failFirst, looked]) : undefined };
}

/** `checks` are those that the item must pass. A view asks git only while a finding is open. */
export async function testFacts(
  tx: Tx,
  { item, policy, notes }: NoteFacts,
  checks: Check[],
  where: Whereabouts,
  isMove: boolean,
): Promise<{ tests?: TestFacts; testPlan?: TestPlan }> {
  const guarded = checks.filter(({ tests }) => tests);
  const isOpen = testFindingsOf(item).some(({ answer }) => !answer);
  if (where.astray || !(isOpen || (isMove && guarded.length))) return {};
  const planned = await orFailure(() => planFor(tx, item, policy, guarded, where));
  const testPlan = planned && 'failure' in planned ? undefined : planned;
  const isStale = testPlan && testPlan.digest !== examinationOf(item)?.digest;
  const note = isOpen ? notes.find(({ key }) => key === ANSWER_NOTE) : undefined;
  const judged = note && (await changesOf(tx.db, item.id)).find(({ purpose }) => purpose === `note:${note.id}`)?.change;
  const changedSinceNote = judged && testPlan ? differingPaths(judged.files, testPlan.change.files) : [];
  const pending = isStale ? (unlessEmpty(guarded.map(({ name }) => name)) ?? [ANSWER_NOTE]) : [];
  return { testPlan, tests: { pending, changedSinceNote } };
}
