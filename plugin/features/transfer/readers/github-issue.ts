/** What the fields of one GitHub issue mean here. gh prints only those that were asked for. */
import { isRecord } from '../../../rules/model/freeform.ts';
import type { Priority } from '../../../rules/model/item.ts';
import type { JsonObject } from '../source/json.ts';
import type { PlannedItem, PlannedNote, Standing } from '../source/plan.ts';
import { Fields, folded, textOf } from './json-fields.ts';

export interface Address {
  /** `owner/name`, after the host unless that is github.com. */
  repository?: string;
  number?: string;
}

const ISSUE_URL = /^https?:\/\/(?:(?:www\.|api\.)?github\.com\/(?:repos\/)?)?(.+?)\/(?:issues|pull)\/(\d+)/i;
const PRIORITY_LABELS: [RegExp, Priority][] = [
  [/^(prio(rity)?[:/]?(high|highest|critical|urgent|p?[01])|p[01]|(high|top)priority)$/, 'high'],
  [/^(prio(rity)?[:/]?(low|lowest|p?[34])|p[34]|lowpriority)$/, 'low'],
];

/** The fields that each part of an item is made from. */
const MADE_FROM: Record<string, string[]> = {
  title: ['title'],
  description: ['body'],
  status: ['state', 'closed', 'closedAt'],
  tags: ['labels'],
  priority: ['labels'],
  type: ['issueType'],
  parent: ['parent'],
  blockers: ['blockedBy'],
};

const has = (record: JsonObject, name: string): boolean =>
  name in record || Object.keys(record).some((key) => folded(key) === folded(name));

export function addressOf(record: JsonObject): Address {
  const fields = new Fields(record);
  const [, repository, inUrl] = ISSUE_URL.exec(fields.text('html_url') ?? fields.text('url') ?? '') ?? [];
  const number = /^#?0*(\d+)(?:\.0+)?$/.exec(fields.text('number') ?? '')?.[1];
  return { repository: repository?.toLowerCase(), number: number ?? inUrl };
}

/** The entries of a list, or of a connection: `{nodes, totalCount}`. */
export function entriesOf(value: unknown): { entries: unknown[]; total: number } {
  const connection = new Fields(isRecord(value) ? value : {});
  const total = Number(connection.peek('totalCount'));
  const entries = [connection.peek('nodes') ?? (total >= 0 ? [] : value)].flat().filter(Boolean);
  return { entries, total: total || entries.length };
}

const nameIn = (value: unknown, field: string): string | undefined =>
  isRecord(value) ? new Fields(value).text(field) : textOf(value);

const namesIn = (value: unknown, field: string): string[] =>
  entriesOf(value).entries.flatMap((entry) => nameIn(entry, field) ?? []);

function standingOf(fields: Fields): Standing {
  const state = folded(fields.text('state') ?? '');
  const flag = fields.take('closed', (value) => /^(true|yes|1)$/i.test(String(value)));
  const closed = state ? state === 'closed' : (flag ?? fields.peek('closedAt') !== undefined);
  const reason = folded(fields.text('stateReason') ?? '');
  if (!closed) return { role: 'queue' };
  if (reason === 'completed') return { role: 'terminal' };
  if (!reason) return { role: 'terminal', statusLabel: 'closed' };
  return { role: 'terminal', cancelled: true, statusLabel: reason === 'notplanned' ? 'not planned' : reason };
}

function commentsOf(issue: Fields): PlannedNote[] {
  return entriesOf(issue.take('comments', (value) => value))
    .entries.filter(isRecord)
    .flatMap((comment, at): PlannedNote[] => {
      const fields = new Fields(comment);
      const body = fields.prose('body');
      // By its own number, so that deleting a comment does not rewrite those after it.
      const id = /-(\d+)$/.exec(fields.text('url') ?? '')?.[1] ?? fields.text('id') ?? at + 1;
      const login = nameIn(fields.peek('author'), 'login');
      const author = login ? { id: login } : undefined;
      return body ? [{ key: `comment-${id}`, role: 'work', body, author, createdAt: fields.time('createdAt') }] : [];
    });
}

export function itemOf(record: JsonObject, key: string, sourceId: string | undefined): PlannedItem {
  const fields = new Fields(record);
  for (const name of ['number', 'parent', 'subIssues', 'subIssuesSummary', 'blockedBy', 'blocking', 'reactionGroups'])
    fields.take(name, () => true);
  const labels = fields.take('labels', (value) => namesIn(value, 'name')) ?? [];
  const milestone = nameIn(fields.peek('milestone'), 'title')?.replaceAll(',', '');
  const people = fields.take('assignees', (value) => namesIn(value, 'login'));
  if (people?.length) fields.keep('assignees', people);
  const author = fields.take('author', (value) => nameIn(value, 'login'));
  if (author) fields.keep('author', author);
  const standing = standingOf(fields);
  const unsaid = Object.keys(MADE_FROM).filter((part) => !MADE_FROM[part]?.some((name) => has(record, name)));
  return {
    key,
    sourceId,
    title: fields.text('title') ?? `Issue ${sourceId}`,
    description: fields.prose('body')?.replace(/\r\n/g, '\n'),
    ...standing,
    priority: PRIORITY_LABELS.find(([words]) => labels.some((label) => words.test(folded(label))))?.[1],
    type: fields.take('issueType', (value) => nameIn(value, 'name'))?.toLowerCase(),
    tags: milestone ? [...labels, `milestone:${milestone}`] : labels,
    createdAt: fields.time('createdAt'),
    modifiedAt: fields.time('updatedAt'),
    roleChangedAt: fields.time('closedAt'),
    notes: commentsOf(fields),
    metadata: fields.rest(),
    unsaid: has(record, 'stateReason') ? unsaid : [...unsaid, 'outcome'],
  };
}
