/** RED and GREEN: the tests are run here, and nobody's word is taken for them. */

import { keepObjects } from '../../git/snapshot.ts';
import type { CheckResult } from '../../rules/gates/checks.ts';
import { excerptOf } from '../../rules/output/excerpt.ts';
import { couldNotRun } from '../../rules/tests/failure.ts';
import { isTestFile } from '../../rules/tests/files.ts';
import { conflict } from '../../rules/text/fault.ts';
import { clip, some } from '../../rules/text/text.ts';
import { itemById } from '../../store/items/items.ts';
import type { Call } from '../../work/call/call.ts';
import { requireSoundConfig } from '../../work/call/call.ts';
import { checksOf } from '../../work/checks/runs.ts';
import { move } from '../../work/moves/move.ts';
import { guardAt } from '../../work/tests/reading.ts';
import type { Subject } from '../../work/tests/trial.ts';
import { addedTests, sinceRed } from './red-tests.ts';
import { hasTree, snapshot, workingTree } from './repository.ts';
import { type Run, saveRun, type Task } from './run.ts';
import { editedBetween } from './ticks.ts';

export interface Verdict {
  accepted: boolean;
  reason?: string;
  lines?: string[];
  output?: string;
}

const MOST_LINES = 20;
const RED_OUTPUT = 1000;

function subjectOf(call: Call, { workdir, check: pinned }: Run, itemId: string): Promise<Subject> {
  return call.read(async (tx) => {
    requireSoundConfig(tx, 'Checks');
    const check = tx.config.checks.get(pinned.name);
    if (check?.run !== pinned.run || check.cwd !== pinned.cwd)
      throw conflict(`Check ${pinned.name} was \`${pinned.run}\` when the run began. Put that back, or abort.`);
    return { item: await itemById(tx.db, itemId), check, workdir };
  });
}

/** Runs the tests on the files that `tree` holds. A run that says nothing about those files is an error. */
export async function runTests(call: Call, run: Run, itemId: string, tree: string): Promise<CheckResult> {
  const { workdir, check: pinned } = run;
  const { item, check } = await subjectOf(call, run, itemId);
  const job = { item, checks: [check], workdir };
  await checksOf(call).run(job);
  const result = checksOf(call).results(job).get(pinned.name);
  if (!result || result.status === 'untrusted') throw conflict(`Check ${pinned.name} is untrusted. ${result?.output}`);
  const changed = await editedBetween(call, workdir, tree, await snapshot(workdir));
  if (changed.length) {
    throw conflict(
      `Files changed while the tests ran: ${some(changed, 20)}. If the tests write them, have git ignore them. Then try again.`,
    );
  }
  return result;
}

const isRed = ({ status, exitCode = 0, output }: CheckResult): boolean =>
  status === 'failed' && !couldNotRun(exitCode, output);

async function judgeRed(call: Call, run: Run, task: Task, tree: string): Promise<Verdict> {
  const guard = await guardAt(run.workdir, tree, (await subjectOf(call, run, task.id)).check);
  if ((await addedTests(run.workdir, task.base, tree, guard)).size === 0)
    return { accepted: false, reason: 'No test line has been added since the task began. Write a failing test.' };
  const result = await runTests(call, run, task.id, tree);
  if (isRed(result)) return { accepted: true, output: excerptOf(result.output, RED_OUTPUT) };
  if (result.status === 'passed')
    return { accepted: false, reason: 'The tests pass. RED needs a test that fails until the code is written.' };
  const how = result.status === 'timeout' ? 'timed out' : 'could not be run';
  return { accepted: false, reason: `The tests ${how}, which is not a failing test.`, output: result.output };
}

async function judgeGreen(call: Call, run: Run, task: Task, tree: string): Promise<Verdict & { red?: string }> {
  const { workdir } = run;
  const { red = '', base } = task;
  if (!(await hasTree(workdir, red))) throw conflict("The record of RED's files is gone. Abort, and start again.");
  const subject = await subjectOf(call, run, task.id);
  const guard = await guardAt(workdir, tree, subject.check);
  const added = await addedTests(workdir, base, red, guard);
  const { switchedOff, settings, lost } = await sinceRed(call, subject, guard, { red, tree, added });
  if (switchedOff.length)
    return { accepted: false, lines: switchedOff, reason: 'Tests have been switched off since RED. Undo that.' };
  const lines = [...lost, ...settings];
  if (lines.length) {
    const reason = lost.length
      ? 'Test lines that RED added are gone, commented out or without effect. Put them back.'
      : "The runner's settings have changed since RED. Undo that, or take the code back and see the tests fail with them.";
    // A test that was wrong can be corrected, but only by seeing it fail again.
    const again = await judgeRed(call, run, task, tree);
    return again.accepted
      ? {
          ...again,
          accepted: false,
          red: tree,
          lines,
          reason: 'The tests were changed and fail: this is the new RED.',
        }
      : { accepted: false, lines, reason };
  }
  const result = await runTests(call, run, task.id, tree);
  if (result.status !== 'passed')
    return {
      accepted: false,
      reason: `The tests ${isRed(result) ? 'fail' : 'did not finish'}.`,
      output: result.output,
    };
  // RED may have been flaky, or have broken the code on purpose.
  const isRedsTest = (file: string): boolean => added.has(file) && isTestFile(file, guard);
  if (tree === red || (await editedBetween(call, workdir, base, tree)).every(isRedsTest))
    return {
      accepted: false,
      reason: 'The tests pass with no change to the code, so RED did not fail for want of it.',
    };
  return { accepted: true };
}

/** Judges the task's phase on the files as they are, and stores what came of it. */
export async function verify(call: Call, run: Run, task: Task): Promise<Verdict> {
  const phase = task.phase === 'red' ? 'red' : 'green';
  const { committable: tree, headTree } = await workingTree(run.workdir);
  const judged: Verdict & { red?: string } = await (phase === 'red' ? judgeRed : judgeGreen)(call, run, task, tree);
  const { red = task.red, ...verdict } = { ...judged, lines: judged.lines?.slice(0, MOST_LINES) };
  if (verdict.accepted || judged.red) await keepObjects(run.workdir, tree);
  const attempts = verdict.accepted ? 0 : task.attempts + 1;
  const spent = attempts >= run.maxAttempts;
  Object.assign(task, { phase, red, attempts: spent ? 0 : attempts });
  if (verdict.accepted) {
    const committed = tree === headTree;
    Object.assign(task, { [phase]: tree, phase: phase === 'red' ? 'green' : committed ? 'finish' : 'commit' });
  }
  await call.write(async (tx) => {
    const { reason, lines, output = '' } = verdict;
    await saveRun(tx, run, `${phase} ${verdict.accepted ? 'verified' : 'refused'}`, { reason, lines });
    if (!spent) return;
    const cause = `Autopilot stopped in ${phase.toUpperCase()} at attempt ${attempts}. ${reason}`;
    const summary = `${cause}\n${clip(lines?.join('\n') ?? '', 400)}${excerptOf(output, RED_OUTPUT)}`.trim();
    await move(tx, await itemById(tx.db, task.id), { trigger: 'block', summary });
  });
  return verdict;
}
