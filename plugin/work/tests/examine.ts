/** Replays an item's old tests on its new code, and keeps what that and their text show. */

import type { RunResult } from '../../checks/run.ts';
import type { Examination, KeptFinding, TestFinding } from '../../rules/model/changed-tests.ts';
import { isSameFinding, strengthOf } from '../../rules/model/changed-tests.ts';
import type { TestAnswer } from '../../rules/model/config.ts';
import type { Item } from '../../rules/model/item.ts';
import { lapseFinishApproval, markExamined, testFindingsOf } from '../../rules/model/state.ts';
import { excerptOf } from '../../rules/output/excerpt.ts';
import { isTestFile, mayHaveInlineTests } from '../../rules/tests/files.ts';
import type { Overlay, TestReview } from '../../rules/tests/review.ts';
import { withTestsOnly } from '../../rules/tests/review.ts';
import { itemById } from '../../store/items/items.ts';
import { updateItem } from '../../store/items/writes.ts';
import type { Call } from '../call/call.ts';
import { record } from '../call/journal.ts';
import { orFailure } from '../changes/sight.ts';
import type { TestPlan } from './plan.ts';
import { type Subject, takenBack, trial } from './trial.ts';

interface Found {
  findings: TestFinding[];
  remark?: string;
}

const MOST_FINDINGS = 200;

const brokenCopy = ({ output }: RunResult): string =>
  `A scratch copy can't run even the new tests, so nothing was replayed. It ended: ${JSON.stringify(excerptOf(output, 300))}.`;

async function replay(call: Call, subject: Subject, { restored, added, edited, findings }: TestReview): Promise<Found> {
  const passes = async (overlay: Overlay) => (await trial(call, subject, overlay)).status === 'passed';
  if (restored.size === 0 || (await passes(restored))) return { findings };
  // New tests may need helpers that were changed with them.
  if (added.length && (await passes(new Map([...added.map((path) => [path, undefined] as const), ...restored]))))
    return { findings };
  const control = await trial(call, subject, new Map());
  const isSound = control.status === 'passed';
  const finding = isSound
    ? ({ rule: 'old-tests-fail', why: 'the old tests fail on the new code' } as const)
    : ({ rule: 'not-replayed', why: "it changed, and the old tests can't be replayed" } as const);
  return {
    findings: [...findings, ...edited.map((file) => ({ file, ...finding }))],
    remark: isSound ? undefined : brokenCopy(control),
  };
}

/** One check that fails with the change's tests and without its code is enough. */
async function failFirst(call: Call, item: Item, { change, checks }: TestPlan): Promise<Found> {
  let remark: string | undefined;
  for (const { check, guard } of checks) {
    const subject = { item, check, workdir: change.workdir };
    const overlay = await orFailure(() => takenBack(subject, change, (edit) => withTestsOnly(edit, guard)));
    if (!(overlay instanceof Map)) {
      remark = `No test could be seen to fail on the base, as ${typeof overlay === 'string' ? overlay : overlay.failure.message}.`;
    } else if (overlay.size > 0 && (await trial(call, subject, overlay, true)).status !== 'passed') {
      const control = await trial(call, subject, new Map(), true);
      if (control.status === 'passed') return { findings: [] };
      remark = brokenCopy(control);
    }
  }
  const hasTest = checks.some(({ guard }) =>
    change.files.some(({ path, after }) => after && (isTestFile(path, guard) || mayHaveInlineTests(path, guard))),
  );
  const findings: TestFinding[] =
    remark && hasTest ? [] : [{ rule: 'no-failing-test', why: 'the change has no test that fails without it' }];
  return { findings, remark };
}

async function findingsOf(call: Call, item: Item, plan: TestPlan): Promise<Examination> {
  const all: KeptFinding[] = [];
  let remark: string | undefined;
  const take = (found: Found, needs: TestAnswer = 'explain', versions?: Map<string, string | undefined>) => {
    all.push(...found.findings.map((finding) => ({ ...finding, needs, version: versions?.get(finding.file ?? '') })));
    remark ??= found.remark;
  };
  for (const { check, reviews } of plan.checks)
    for (const review of reviews)
      take(
        await replay(call, { item, check, workdir: plan.change.workdir }, review),
        check.changedTests,
        review.versions,
      );
  const [first] = plan.checks;
  if (plan.failFirst && first) take(await failFirst(call, item, plan), first.check.changedTests);
  all.sort((a, b) => strengthOf(b.needs) - strengthOf(a.needs));
  const findings = all.filter((finding, at) => all.findIndex((other) => isSameFinding(finding, other)) === at);
  return { digest: plan.digest, findings: findings.slice(0, MOST_FINDINGS), remark };
}

export async function examine(call: Call, subject: Item, plan: TestPlan): Promise<void> {
  const found = plan.digest ? await findingsOf(call, subject, plan) : undefined;
  await call.write(async (tx) => {
    const item = await itemById(tx.db, subject.id);
    if (item.role === 'terminal') return;
    const known = testFindingsOf(item);
    const wasWaived = (finding: KeptFinding) =>
      known.some((old) => old.answer === 'waive' && finding.file && isSameFinding(old, finding));
    const findings =
      found?.findings.map((finding): KeptFinding => (wasWaived(finding) ? { ...finding, answer: 'waive' } : finding)) ??
      [];
    const isNew = findings.some((finding) => !known.some((old) => isSameFinding(old, finding)));
    // A person who approved ahead of time has not seen these.
    const next = isNew && findings.some(({ needs }) => needs === 'approve') ? lapseFinishApproval(item) : item;
    await updateItem(tx.db, item, markExamined(next, found && { ...found, findings }));
    if (isNew || findings.length !== known.length)
      await record(tx, 'tests', item.id, { findings, remark: found?.remark });
  });
}
