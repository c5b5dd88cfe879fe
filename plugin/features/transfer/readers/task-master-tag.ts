import { isRecord } from '../../../rules/model/freeform.ts';
import { invalid } from '../../../rules/text/fault.ts';
import type { ImportPlan, PlannedItem, Standing } from '../source/plan.ts';
import { Fields, textOf } from './json-fields.ts';

const MAX_NESTING = 1000;

interface Task {
  item: PlannedItem;
  id: string;
  parent?: Task;
  needs: string[];
  /** Its own and its siblings' tasks, by the ids written on them. */
  siblings: Map<string, Task>;
}

interface Tag {
  name: string;
  /** The file has other tags, whose ids repeat this one's. */
  isOneOfMany: boolean;
  root: PlannedItem;
  plan: ImportPlan;
}

const nameIn = (tag: Tag, id: string): string => (tag.isOneOfMany ? `Task ${tag.name}:${id}` : `Task ${id}`);

const complexityOf = (value: unknown): number | undefined =>
  /^([1-9]|10)$/.test(textOf(value) ?? '') ? Number(value) : undefined;

function contentOf(fields: Fields, name: string, parent: Task | undefined, warnings: string[]) {
  // The nesting says who the parent is; Task Master often writes "undefined" here.
  for (const field of ['parentId', 'parentTaskId']) {
    fields.take(field, (value) => (['undefined', 'null', parent?.id].includes(String(value)) ? true : undefined));
  }
  const inherited: Standing =
    parent?.item.role === 'terminal' ? { role: 'terminal', cancelled: parent.item.cancelled } : { role: 'queue' };
  const title = fields.text('title') ?? fields.text('name');
  if (!title) warnings.push(`${name} has no title, so it is named after its id.`);
  return {
    title: title ?? name,
    description: fields.prose('description'),
    ...(fields.standing(name, warnings) ?? inherited),
    priority: fields.priority() ?? parent?.item.priority,
    complexity: fields.take('complexity', complexityOf),
    tags: fields.words('tags') ?? fields.words('labels'),
    createdAt: fields.time('createdAt'),
    modifiedAt: fields.time('updatedAt'),
    notes: [...fields.note('details', 'details', 'queue'), ...fields.note('testStrategy', 'test-strategy', 'queue')],
    metadata: fields.rest(),
  };
}

function* tasksIn(entries: unknown[], tag: Tag, parent?: Task, depth = 0): Generator<Task> {
  const { plan } = tag;
  if (depth > MAX_NESTING) throw invalid(`Subtasks go more than ${MAX_NESTING} deep. Flatten them, and import again.`);
  const parentKey = (parent?.item ?? tag.root).key;
  const prefix = parent ? `${parent.id}.` : '';
  const localOf = (id: string) => (id.startsWith(prefix) ? id.slice(prefix.length) : id);
  const records = entries.map((entry) => {
    if (isRecord(entry)) return new Fields(entry);
    return textOf(entry) ? new Fields({ title: entry }) : undefined;
  });
  const written = new Set(records.map((fields) => localOf(textOf(fields?.peek('id')) ?? '')));
  const siblings = new Map<string, Task>();
  const uses = new Map<string, number>();
  let free = 0;
  for (const [at, fields] of records.entries()) {
    if (!fields) {
      const place = parent ? nameIn(tag, parent.id) : `Tag ${tag.name}`;
      plan.warnings.push(`${place}: entry ${at + 1} is no task and was skipped: ${JSON.stringify(entries[at])}`);
      plan.skipped++;
      continue;
    }
    const own = fields.text('id');
    if (own === undefined) for (free++; written.has(String(free)); ) free++;
    const local = own === undefined ? String(free) : localOf(own);
    const id = prefix + local;
    // Without an id it is known by its title, which survives a line being added above it.
    const known = own === undefined ? `"${textOf(fields.peek('title')) ?? local}"` : local;
    const use = (uses.get(known) ?? 0) + 1;
    uses.set(known, use);
    if (use > 1 && own !== undefined) {
      plan.warnings.push(`${nameIn(tag, id)} is used again: each task is kept, and dependencies mean the first.`);
    }
    const subtasks = fields.list('subtasks');
    const needs = fields.words('dependencies') ?? [];
    if (fields.peek('dependencies') !== undefined) {
      plan.warnings.push(`${nameIn(tag, id)} has dependencies that are not ids: they are only in its metadata.`);
    }
    const item: PlannedItem = {
      key: `${parentKey}/${known}${use > 1 ? `#${use}` : ''}`,
      sourceId: id,
      aliases: [`${tag.name}:${id}`],
      parentKey,
      ...contentOf(fields, nameIn(tag, id), parent, plan.warnings),
    };
    const task = { item, id, parent, needs, siblings };
    if (!siblings.has(local.toLowerCase())) siblings.set(local.toLowerCase(), task);
    yield task;
    if (subtasks.length) yield* tasksIn(subtasks, tag, task, depth + 1);
  }
}

/** A sibling if there is one, else the task with that full id. A subtask that names its own number means the task. */
function blockerOf(task: Task, need: string, byId: Map<string, Task>): Task | undefined {
  const id = need.toLowerCase();
  const sibling = task.siblings.get(id);
  if (sibling && sibling !== task) return sibling;
  return byId.get(id) ?? sibling;
}

/** Adds a tag's tasks and their dependencies to the plan, and returns the tasks' items. */
export function planTasks(entries: unknown[], tag: Tag): PlannedItem[] {
  const tasks = [...tasksIn(entries, tag)];
  const byId = new Map(tasks.toReversed().map((task) => [task.id.toLowerCase(), task]));
  for (const task of tasks) {
    tag.plan.items.push(task.item);
    const blockers = new Set<Task>();
    for (const need of task.needs) {
      const blocker = blockerOf(task, need, byId);
      if (blocker) blockers.add(blocker);
      else tag.plan.warnings.push(`${nameIn(tag, task.id)} depends on ${need}, which does not exist: link dropped.`);
    }
    for (const { item } of blockers) tag.plan.links.push({ fromKey: item.key, toKey: task.item.key, type: 'BLOCKS' });
  }
  return tasks.map(({ item }) => item);
}
