/** Commits name the tasks that they are for in a trailer. */

import type { Checkout } from '../../project/checkout.ts';
import { ask } from '../repository.ts';

export const TASK_TRAILER = 'Task-Id';

/** A squash leaves the trailers of its commits in the middle of its message, and may indent them. */
const NAMED = new RegExp(`^[ \\t]*${TASK_TRAILER}: *(\\S+)`, 'gm');

export interface TaskCommit {
  id: string;
  tree: string;
  subject: string;
  taskIds: string[];
}

/** The commits in `range`, oldest first. */
export async function taskCommits(checkout: Checkout, range: string[]): Promise<TaskCommit[]> {
  const format = ['--no-show-signature', '--no-notes', '--encoding=UTF-8', '-z', '--format=%H%n%T%n%B'];
  const log = await ask(checkout, ['log', ...format, '--reverse', ...range, '--']);
  return log
    .split('\0')
    .filter(Boolean)
    .map((text) => {
      const [id = '', tree = '', subject = ''] = text.split('\n', 3);
      return { id, tree, subject, taskIds: [...text.matchAll(NAMED)].map(([, taskId = '']) => taskId) };
    });
}
