import { isRecord } from '../../../rules/model/freeform.ts';
import { timeOf } from '../source/dates.ts';
import { entryLines, parseJson } from '../source/json.ts';
import type { ImportPlan, PlannedNote } from '../source/plan.ts';
import { CONFLICT_MARKER, readSource, refuseAt } from '../source/source.ts';
import { holdWhatIsNotReady } from './beads-holds.ts';
import { type Issue, planLinks } from './beads-links.ts';
import { Fields, folded, textOf } from './json-fields.ts';

const PRIORITIES = ['high', 'high', 'medium', 'low', 'low'] as const;

interface Version {
  id: string;
  line: number;
  changedAt: number;
  fields: Fields;
}

function* recordsIn(text: string, path: string, plan: ImportPlan): Generator<[line: number, record: unknown]> {
  // `bd list --json` writes one array.
  if (text.trimStart().startsWith('[')) {
    const records = [parseJson(text, path)].flat();
    const lines = entryLines(text);
    for (const [at, record] of records.entries()) yield [lines[at] ?? 1, record];
    return;
  }
  for (const [at, padded] of text.split('\n').entries()) {
    const [line, content] = [at + 1, padded.trim()];
    if (content.startsWith('<<<<<<<')) plan.warnings.push(`Line ${line} starts a git conflict: both sides were read.`);
    if (content && !CONFLICT_MARKER.test(content)) yield [line, parseJson(content, path, line)];
  }
}

function* versionsIn(text: string, path: string, plan: ImportPlan): Generator<Version> {
  for (const [line, record] of recordsIn(text, path, plan)) {
    const kind = isRecord(record) ? textOf(record._type ?? record._schema) : undefined;
    const fields = new Fields(isRecord(record) ? record : {});
    const id = fields.text('id');
    if (id !== undefined && (fields.peek('title') ?? fields.peek('status')) !== undefined) {
      const times = ['created_at', 'updated_at', 'closed_at', 'deleted_at'].map(
        (name) => timeOf(fields.peek(name)) ?? 0,
      );
      yield { id, line, changedAt: Math.max(...times), fields };
    } else if (kind !== undefined && kind !== 'issue') {
      plan.warnings.push(`Line ${line} is a "${kind}" record and no issue: skipped.`);
      plan.skipped++;
    } else {
      const fix = 'Give each line an "id" and a "title", as `bd export` does.';
      throw refuseAt(path, line, 'this is no Beads issue', fix);
    }
  }
}

/** The newest version of each issue; of two as new, the later in the file. */
function newestOf(versions: Iterable<Version>, warnings: string[]): Map<string, Version> {
  const newest = new Map<string, Version>();
  for (const version of versions) {
    const key = version.id.toLowerCase();
    const rival = newest.get(key);
    const [kept, lost] = rival && rival.changedAt > version.changedAt ? [rival, version] : [version, rival];
    if (lost) warnings.push(`${kept.id} is repeated: the newer line ${kept.line} wins over line ${lost.line}.`);
    newest.set(key, kept);
  }
  return newest;
}

function commentsOf(issue: Fields): PlannedNote[] {
  const notes = new Map<string, PlannedNote>();
  const leftovers: unknown[] = [];
  for (const [at, entry] of issue.list('comments').entries()) {
    const fields = new Fields(isRecord(entry) ? entry : { text: entry });
    const body = fields.prose('text') ?? fields.prose('body');
    if (body === undefined) {
      leftovers.push(entry);
      continue;
    }
    let key = `comment-${(fields.text('id') ?? String(at + 1)).toLowerCase()}`;
    while (notes.has(key)) key += `-${at + 1}`;
    const author = fields.text('author');
    const createdAt = fields.time('created_at');
    notes.set(key, { key, role: 'work', body, author: author ? { id: author } : undefined, createdAt });
    fields.text('issue_id');
    const rest = fields.rest();
    if (rest) leftovers.push({ note: key, ...rest });
  }
  if (leftovers.length) issue.keep('comments', leftovers);
  return [...notes.values()];
}

function issueOf(key: string, { id, fields }: Version, warnings: string[]): Issue {
  // They stay in the metadata too: our links have no author, and fewer kinds.
  const dependencies = [fields.peek('dependencies') ?? []].flat();
  const parent = textOf(fields.peek('parent'));
  if (parent) dependencies.push({ depends_on_id: parent, type: 'parent-child' });
  const level = /^p?([0-4])$/i.exec(textOf(fields.peek('priority')) ?? '')?.[1];
  const standing = fields.standing(id, warnings) ?? { role: 'queue' as const };
  const title = fields.text('title');
  if (!title) warnings.push(`${id} has no title, so it is named after its id.`);
  const item = {
    key,
    sourceId: id,
    title: title ?? id,
    description: fields.prose('description'),
    summary: fields.prose('close_reason'),
    ...standing,
    priority: level ? PRIORITIES[Number(level)] : fields.priority(),
    type: fields.text('issue_type')?.toLowerCase(),
    tags: fields.words('labels'),
    createdAt: fields.time('created_at'),
    modifiedAt: fields.time('updated_at'),
    roleChangedAt: standing.role === 'terminal' ? fields.time('closed_at') : undefined,
    notes: [
      ...fields.note('design', 'design', 'queue'),
      ...fields.note('acceptance_criteria', 'acceptance-criteria', 'queue'),
      ...fields.note('notes', 'notes', 'work'),
      ...commentsOf(fields),
    ],
    metadata: fields.rest(),
  };
  return { item, dependencies };
}

export async function read(path: string): Promise<ImportPlan> {
  const { text, warnings } = readSource(path);
  const plan: ImportPlan = { format: 'beads', items: [], links: [], skipped: 0, warnings };
  const issues: Issue[] = [];
  const deleted: string[] = [];
  for (const [key, version] of newestOf(versionsIn(text, path, plan), warnings)) {
    if (folded(textOf(version.fields.peek('status')) ?? '') === 'tombstone') deleted.push(version.id);
    else issues.push(issueOf(key, version, warnings));
  }
  if (deleted.length) warnings.push(`Skipped as deleted in Beads (tombstones): ${deleted.join(', ')}.`);
  plan.skipped += deleted.length;
  plan.items = issues.map(({ item }) => item);
  planLinks(issues, plan);
  holdWhatIsNotReady(plan.items, warnings);
  return plan;
}
