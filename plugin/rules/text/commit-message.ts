/** The message of a task's commit. Its trailers are the record of which tasks it holds. */
import { clip } from './text.ts';

const TRAILER = 'Task-Id';
const CONVENTIONAL = /^[a-z]+(\([^()\n]+\))?!?: \S/;

interface Task {
  id: string;
  title: string;
  type?: string | null;
  tags: string[];
}

const plain = (text: string): string => text.replace(/[^\P{Cc}\n\t]/gu, '').trim();

/** `tasks` are the ids of the other items whose work the commit holds. */
export function messageFor(item: Task, given = '', tasks: string[] = []): string {
  const written = plain(given) || clip(plain(item.title.replace(/\s+/g, ' ')), 66);
  // Only the trailers below may say whose commit this is, also to a search that reads the whole message.
  const text = written.replace(/(task-id)\s*:/gi, '$1');
  const isFix = [item.type, ...item.tags].some((word) => /^(bug|fix)/.test(word ?? ''));
  const trailers = [...new Set([item.id, ...tasks])].map((id) => `${TRAILER}: ${id}\n`);
  return `${CONVENTIONAL.test(text) ? '' : isFix ? 'fix: ' : 'feat: '}${text}\n\n${trailers.join('')}`;
}

/** The ids that a message's trailers name. */
export const tasksIn = (message: string): string[] =>
  message.split('\n').flatMap((line) => (line.startsWith(`${TRAILER}: `) ? line.slice(TRAILER.length + 2).trim() : []));
