/** Keeps a task on the host's own list open for as long as the item that it names is. */
import { inProject } from './conversation/project.ts';
import { type Hook, textOf } from './frame/host.ts';

const MOST_IDS = 200;

const idsIn = (text: unknown): string[] =>
  [...new Set((textOf(text) ?? '').toLowerCase().match(/\b[0-9a-f]{8}\b/g))].slice(0, MOST_IDS);

export const run: Hook = async (payload) => {
  if (payload.hook_event_name !== 'TaskCompleted') throw new Error('This hook belongs on TaskCompleted.');
  // The host also sends this, with a mode, whenever a teammate ends a turn with a task in progress. That completes
  // nothing, and a block there would wake the teammate for ever. `teammate-idle` judges that moment.
  if (payload.teammate_name && payload.permission_mode) return undefined;
  const ids = { subject: idsIn(payload.task_subject), description: idsIn(payload.task_description) };
  if (ids.subject.length + ids.description.length === 0) return undefined;
  return inProject(payload, 'task-completed', async (call) => {
    const { holdTask } = await import('./stop/host-task.ts');
    return call.read((tx) => holdTask(tx, ids));
  });
};
