import type { Check } from '../../rules/model/config.ts';
import { ancestorIds, type Item } from '../../rules/model/item.ts';
import { conflict, notFound } from '../../rules/text/fault.ts';
import { label } from '../../rules/text/text.ts';
import { itemById } from '../../store/items/items.ts';
import type { Call } from '../../work/call/call.ts';
import { forgetFiles } from '../../work/changes/sight.ts';
import { adoptCommit, type CommitArgs, commit, requireBranch } from './commit.ts';
import { dropIfOver, proceed } from './proceed.ts';
import { freeTurn, inTurn, type Run, runOf, saveRun } from './run.ts';
import { standing } from './standing.ts';
import { enterBranch, openInOrder, prepare } from './start.ts';
import { type Verdict, verify } from './verify.ts';

const LISTED = 50;
const LONGEST_REPORT = 6000;

/** The run of an item, or of the nearest ancestor that has one, so that a task's id serves as well. */
const runAround = (call: Call, item: Item): Promise<Run> =>
  call.read(async ({ db }) => {
    const runs: Run[] = [];
    for (const id of [item.id, ...ancestorIds(item).toReversed()]) {
      const run = await runOf(db, id);
      if (run) runs.push(run);
    }
    const run = runs.find(({ status }) => status === 'running') ?? runs[0];
    if (run) return run;
    throw notFound(`${label(item)} has no autopilot run. Call start on it, or on the parent of the tasks.`);
  });

/** Goes on as far as it can. Only the reply that ends the run has the report, so that it is paid for once. */
async function goOn(call: Call, run: Run): Promise<object> {
  const stands = await standing(call, run, await proceed(call, run));
  if (run.status !== 'done') return stands;
  const [{ reportOf }, { reportMarkdown }] = [
    await import('../report/report.ts'),
    await import('../report/markdown.ts'),
  ];
  // The run has committed since this call first looked.
  forgetFiles(call);
  return { ...stands, report: reportMarkdown(await reportOf(call, run.parentId), LONGEST_REPORT) };
}

export function start(call: Call, parent: Item, check: Check, maxAttempts: number, dryRun = false): Promise<object> {
  return inTurn(call, parent.id, async () => {
    const run = await prepare(call, parent, check, maxAttempts);
    if (dryRun) {
      const tasks = (await call.read((tx) => openInOrder(tx, parent))).filter(({ children }) => children === 0);
      const listed = tasks.slice(0, LISTED).map(({ id, title }) => ({ id, title }));
      return { dryRun, branch: run.branch, command: check.run, tasks: listed, total: tasks.length };
    }
    await enterBranch(run);
    await call.write((tx) => saveRun(tx, run, 'started', { branch: run.branch, command: check.run }));
    return goOn(call, run);
  });
}

async function act(call: Call, run: Run, operation: string, args: CommitArgs): Promise<Verdict | undefined> {
  await dropIfOver(call, run);
  const { task } = run;
  if (!task) return undefined;
  await adoptCommit(call, run, task);
  if (operation === 'next' || task.phase === 'finish') return undefined;
  const item = await call.read(({ db }) => itemById(db, task.id));
  if (item.role === 'blocked') return { accepted: false, reason: 'The task is blocked.' };
  if (operation === 'complete') return verify(call, run, task);
  if (task.phase !== 'commit') return { accepted: false, reason: `${task.phase.toUpperCase()} is not verified yet.` };
  return commit(call, run, task, item, args);
}

export async function step(call: Call, item: Item, operation: string, args: CommitArgs): Promise<object> {
  return inTurn(call, (await runAround(call, item)).parentId, async () => {
    const run = await runAround(call, item);
    if (run.status !== 'running') {
      if (operation === 'next') return standing(call, run);
      throw conflict(`This run is ${run.status}. Call start for a new one.`);
    }
    await requireBranch(run);
    const verdict = await act(call, run, operation, args);
    return { ...verdict, ...(await goOn(call, run)) };
  });
}

export const status = async (call: Call, item: Item): Promise<object> => standing(call, await runAround(call, item));

/** Needs neither the turn nor the branch, so that it is a way out of any state. */
export async function abort(call: Call, item: Item): Promise<object> {
  const run = await runAround(call, item);
  if (run.status !== 'running') return standing(call, run);
  const ended: Run = { ...run, status: 'aborted', task: undefined };
  await call.write(async (tx) => {
    await saveRun(tx, ended, 'aborted', { branch: run.branch });
    await freeTurn(tx.db, run.parentId);
  });
  return standing(call, ended);
}
