/** Commits name the tasks that they are for in a trailer. */

import { ask } from '../../git/repository.ts';
import type { Checkout } from '../../project/checkout.ts';
import { tasksIn } from '../../rules/text/commit-message.ts';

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
      return { id, tree, subject, taskIds: tasksIn(text) };
    });
}
