import { clip } from '../../rules/text/text.ts';
import { itemById } from '../../store/items/items.ts';
import type { Call } from '../../work/call/call.ts';
import type { Wait } from './proceed.ts';
import type { Run } from './run.ts';

const TO_DO = {
  red: 'Write a test that fails until this task is done, and none of the code. Then call complete.',
  green: 'Write the code that makes the tests pass, and leave the tests as they are. Then call complete.',
  commit: 'Call commit.',
  finish: 'The commit is made. Call next to finish the task through its gates.',
  blocked: 'Stop and show a person the failure. To go on, resume or cancel the task with advance_item, then call next.',
  waiting: 'Deal with waitingOn, then call next.',
  between: 'Call next.',
  done: 'Nothing. The branch is ready for a person to review; it has not been pushed.',
  aborted: 'Nothing. The branch and all changes were kept.',
};

/** Where a run stands, and what to do now. */
export function standing(call: Call, run: Run, wait?: Wait): Promise<object> {
  return call.read(async ({ db }) => {
    const { task, branch, commits, status } = run;
    const parent = await itemById(db, run.parentId);
    if (status !== 'running') {
      const open = status === 'done' && parent.role !== 'terminal';
      const next = open ? 'The tasks are done, but the parent is open: get_context says what it needs.' : TO_DO[status];
      return { phase: status, next, branch, commits, parentRole: parent.role };
    }
    const item = task && (await itemById(db, task.id));
    const phase = item?.role === 'blocked' ? 'blocked' : (task?.phase ?? 'between');
    const description = phase === 'red' && item?.description ? clip(item.description, 2000) : undefined;
    return {
      phase,
      task: item && { id: item.id, title: item.title, description },
      attemptsLeft: task?.attempts ? run.maxAttempts - task.attempts : undefined,
      ...wait,
      next: TO_DO[wait && (phase === 'finish' || phase === 'between') ? 'waiting' : phase],
      branch,
      commits,
    };
  });
}
