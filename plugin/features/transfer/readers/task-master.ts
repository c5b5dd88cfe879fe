import { isRecord } from '../../../rules/model/freeform.ts';
import type { Role } from '../../../rules/model/item.ts';
import { type JsonObject, parseJson } from '../source/json.ts';
import type { ImportPlan, PlannedItem } from '../source/plan.ts';
import { readSource, refuseAt } from '../source/source.ts';
import { Fields } from './json-fields.ts';
import { planTasks } from './task-master-tag.ts';

/** Task Master moves a legacy file's tasks to this tag, so both layouts give the same items. */
const DEFAULT_TAG = 'master';

/** As a number, the tenth subtask's id 31.10 would be read as the first's. */
const quoteFloatIds = (text: string): string =>
  text.replace(/"(?:id|dependencies)"\s*:\s*(?:\[[\d\s.,"]*\]|[\d.]+)/gi, (field) =>
    field.replace(/"[^"]*"|[\d.]+/g, (token) => (/^\d+\.[1-9]\d*0$/.test(token) ? `"${token}"` : token)),
  );

const hasTasks = (value: unknown): value is JsonObject =>
  isRecord(value) && Array.isArray(new Fields(value).peek('tasks'));

function tagsOf(file: unknown): Map<string, JsonObject> {
  const entries = Object.entries(isRecord(file) ? file : {});
  const tags = new Map(entries.flatMap(([name, value]) => (hasTasks(value) ? [[name, value] as const] : [])));
  const outside = Object.fromEntries(entries.filter(([name]) => !tags.has(name)));
  if (hasTasks(outside)) return tags.set(tags.has(DEFAULT_TAG) ? '(untagged)' : DEFAULT_TAG, outside);
  const [first] = tags;
  if (first && entries.length > tags.size) tags.set(first[0], { ...first[1], file: outside });
  return tags;
}

function roleAbove(items: PlannedItem[]): Role {
  if (items.every(({ role }) => role === 'queue' || role === 'blocked')) return 'queue';
  return items.every(({ role }) => role === 'terminal') ? 'terminal' : 'work';
}

export async function read(path: string): Promise<ImportPlan> {
  const { text, warnings } = readSource(path);
  const tags = tagsOf(parseJson(quoteFloatIds(text), path));
  if (!tags.size) {
    throw refuseAt(path, 1, 'there is no "tasks" list, at the top or in a tag', "Give Task Master's tasks.json.");
  }
  const plan: ImportPlan = { format: 'task-master', items: [], links: [], skipped: 0, warnings };
  for (const [name, content] of tags) {
    const fields = new Fields(content);
    const entries = fields.list('tasks');
    const about = fields.peek('metadata');
    const root: PlannedItem = {
      key: encodeURIComponent(name.replace(/\p{Surrogate}/gu, '?')),
      title: fields.text('project') ?? fields.text('projectName') ?? name,
      description: isRecord(about) ? new Fields(about).prose('description') : undefined,
      role: 'queue',
      metadata: fields.rest(),
    };
    plan.items.push(root);
    root.role = roleAbove(planTasks(entries, { name, isOneOfMany: tags.size > 1, root, plan }));
  }
  return plan;
}
