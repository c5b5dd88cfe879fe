/** What the fields of a Backlog.md task mean here. */

import type { Priority } from '../../../rules/model/item.ts';
import { timeOf } from '../source/dates.ts';
import type { PlannedItem, Standing } from '../source/plan.ts';
import type { Fields, Page } from './backlog-page.ts';

export type Shelf = 'tasks' | 'completed' | 'drafts' | 'archive';

export interface Task {
  id: string;
  shelf: Shelf;
  item: PlannedItem;
  parent?: string;
  dependencies: string[];
}

const ON_HOLD: Standing = { role: 'blocked', previousRole: 'queue' };
const CANCELLED: Standing = { role: 'terminal', cancelled: true };
const STANDINGS: [RegExp, Standing][] = [
  [/^(todo|open|new|backlog|ready|pending|planned|next|notstarted|)$/, { role: 'queue' }],
  [/^(inprogress|doing|wip|active|started|ongoing)$/, { role: 'work' }],
  [/^(in|code|needs|readyfor|under)?(review|testing|test|qa)$/, { role: 'review' }],
  [/^(blocked|onhold|waiting|deferred|paused|draft|icebox)$/, ON_HOLD],
  [/^(done|completed?|closed|finished|resolved|shipped|released)$/, { role: 'terminal' }],
  [/^(cancell?ed|wontdo|wontfix|rejected|abandoned|dropped|duplicate|obsolete|archived)$/, CANCELLED],
];
const PRIORITIES: [RegExp, Priority][] = [
  [/^(high|highest|critical|urgent|p?[01])$/, 'high'],
  [/^(medium|normal|p?2)$/, 'medium'],
  [/^(low|lowest|p?[34])$/, 'low'],
];

const wordOf = (text: string): string => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '') || text;
const textOf = (value: unknown): string =>
  (value && typeof value === 'object' ? JSON.stringify(value) : String(value ?? '')).trim();

export const listOf = (value: unknown): string[] =>
  (Array.isArray(value) ? value : textOf(value).split(',')).map(textOf).filter(Boolean);

/** A project's own status is judged by its column on the board: first, last or between. */
function standingOf(status: string, board: string[], warn: (text: string) => void): Standing {
  const known = STANDINGS.find(([words]) => words.test(wordOf(status)));
  if (known) return known[1];
  const column = board.map(wordOf).indexOf(wordOf(status));
  const done = board.findIndex((name) => wordOf(name) === 'done');
  const last = done < 0 ? board.length - 1 : done;
  const role = column <= 0 || column > last ? 'queue' : column === last ? 'terminal' : 'work';
  warn(`the status "${status}" was read as ${role}.`);
  return { role };
}

function shelved(standing: Standing, shelf: Shelf): Standing {
  if (shelf === 'tasks' || standing.role === 'terminal') return standing;
  return shelf === 'drafts' ? ON_HOLD : shelf === 'archive' ? CANCELLED : { role: 'terminal' };
}

/** `named` is what the file's name says, for fields that are missing. */
export function taskOf(
  page: Page,
  named: { id: string; title: string; shelf: Shelf },
  board: string[],
  warnings: string[],
): Task {
  const { id: ownId, title, status: ownStatus, labels, dependencies, parent_task_id, ...rest } = page.fields;
  const { shelf } = named;
  const id = textOf(ownId) || named.id;
  const warn = (text: string) => void warnings.push(`${id}: ${text}`);
  const isEmpty = (value: unknown) => ['', '[]'].includes(textOf(value));
  const metadata: Fields = Object.fromEntries(Object.entries(rest).filter(([, value]) => !isEmpty(value)));
  const take = <T>(name: string, read: (value: unknown) => T | undefined): T | undefined => {
    if (metadata[name] === undefined) return undefined;
    const value = read(metadata[name]);
    if (value === undefined) warn(`${name} "${textOf(metadata[name])}" was not understood, and is kept in metadata.`);
    else delete metadata[name];
    return value;
  };
  const status = textOf(ownStatus);
  const standing = shelved(standingOf(status, board, shelf === 'tasks' ? warn : () => {}), shelf);
  if (status) metadata.status = status;
  const ownPriority = textOf(metadata.priority);
  const priority = take('priority', (value) => PRIORITIES.find(([words]) => words.test(wordOf(textOf(value))))?.[1]);
  if (priority && priority !== wordOf(ownPriority)) metadata.priority = ownPriority;
  const createdAt = take('created_date', timeOf);
  const item: PlannedItem = {
    // Ids are used again, and files are renamed and moved. The time of creation stays.
    key: `${id.toLowerCase()}@${createdAt ?? ''}`,
    sourceId: id,
    title: textOf(title) || named.title,
    description: [take('description', textOf), page.description].filter(Boolean).join('\n\n') || undefined,
    ...standing,
    statusLabel: standing.role === 'blocked' ? (shelf === 'drafts' ? 'draft' : status) : undefined,
    priority,
    tags: listOf(labels),
    createdAt,
    modifiedAt: take('updated_date', timeOf) ?? createdAt,
    notes: page.notes,
    metadata: shelf === 'tasks' ? metadata : { folder: shelf, ...metadata },
  };
  const parent = textOf(parent_task_id ?? metadata.parent) || undefined;
  return { id, shelf, item, parent, dependencies: listOf(dependencies) };
}
