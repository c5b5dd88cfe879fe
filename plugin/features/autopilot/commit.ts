import { relative, resolve, sep } from 'node:path';
import { findCheckout } from '../../project/checkout.ts';
import type { Item } from '../../rules/model/item.ts';
import { messageFor, tasksIn } from '../../rules/text/commit-message.ts';
import { conflict, invalid } from '../../rules/text/fault.ts';
import { some } from '../../rules/text/text.ts';
import type { Call } from '../../work/call/call.ts';
import { branchOf, git, idOf, workingTree } from './repository.ts';
import { type Run, saveRun, type Task } from './run.ts';
import { stage } from './stage.ts';
import { editedBetween } from './ticks.ts';
import type { Verdict } from './verify.ts';

export interface CommitArgs {
  message?: string;
  files?: string[];
}

export async function requireBranch({ workdir, branch }: Run): Promise<void> {
  const current = await branchOf(workdir);
  if (current !== branch)
    throw conflict(`The run is on ${branch}, but ${current || 'no branch'} is checked out. Run: git switch ${branch}`);
}

/** Takes note of the task's commit. Git is the record of it, so a crash before this write can't lead to a second. */
export async function adoptCommit(call: Call, run: Run, task: Task): Promise<void> {
  const head = (await idOf(run.workdir, 'HEAD')) ?? '';
  if (head === task.head || task.phase === 'finish') return;
  const log = head && (await git(run.workdir, ['log', '-1', '--no-show-signature', '--format=%H%n%P%n%B', head, '--']));
  const [, parents, ...message] = log.split('\n');
  if (task.phase !== 'commit' || parents !== task.head || !tasksIn(message.join('\n')).includes(task.id)) {
    const undo = task.head ? `git reset --soft ${task.head}` : 'git update-ref -d HEAD';
    throw conflict(
      `${run.branch} has moved since task ${task.id} began, and autopilot makes its commit. To go on with all changes kept, run: ${undo}`,
    );
  }
  Object.assign(task, { phase: 'finish', head });
  run.commits++;
  await call.write((tx) => saveRun(tx, run, 'committed', { commit: head }));
}

/** A commit holds exactly what was tested, so `files` can only confirm it. */
function requireAllNamed(workdir: string, changed: string[], files: string[]): void {
  const top = findCheckout(workdir)?.top ?? workdir;
  const named = files.map((file) => relative(top, resolve(workdir, file)).replaceAll(sep, '/'));
  const left = changed.filter((file) => !named.some((path) => path === '' || `${file}/`.startsWith(`${path}/`)));
  if (left.length) {
    throw invalid(
      `files leaves out ${some(left, 20)}, which the tests passed with. Name them too, or take them out of the checkout and call complete again.`,
    );
  }
}

export async function commit(call: Call, run: Run, task: Task, item: Item, args: CommitArgs): Promise<Verdict> {
  const { workdir } = run;
  const working = await workingTree(workdir);
  const { headTree, committable } = working;
  const edited = await editedBetween(call, workdir, task.green ?? headTree, committable);
  if (edited.length) {
    const reason = `Files changed after GREEN: ${some(edited, 20)}.`;
    task.phase = 'green';
    await call.write((tx) => saveRun(tx, run, 'commit refused', { reason }));
    return { accepted: false, reason };
  }
  if (args.files) requireAllNamed(workdir, await editedBetween(call, workdir, headTree, committable), args.files);
  await stage(workdir, working);
  await requireBranch(run);
  call.stopIfCancelled();
  await git(workdir, ['commit', '--quiet', '--cleanup=whitespace', '--file=-'], messageFor(item, args.message));
  await adoptCommit(call, run, task);
  return { accepted: true };
}
