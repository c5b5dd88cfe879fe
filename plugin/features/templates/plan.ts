import { PRIORITIES } from '../../rules/model/item.ts';
import { Fault, notFound } from '../../rules/text/fault.ts';
import { LIMITS } from '../../rules/text/limits.ts';
import type { Fields } from '../../work/items/fields.ts';
import { ROOT, type TreePlan } from '../../work/items/tree.ts';
import { expand, unknownTemplate } from './expand.ts';
import { libraryAt } from './library.ts';
import { outlineOf } from './outline.ts';
import { Problems, quoted } from './problems.ts';
import type { Task } from './types.ts';

type Titled = Fields & { title: string };

interface TemplateUse {
  id: string;
  variables: Record<string, unknown>;
  /** The tree goes under an item that exists, so no task becomes the root. */
  attached: boolean;
  /** Holds an item's fields to the same rules as those that a caller types. */
  checked(fields: object, place: string): Titled;
}

interface TemplatePlan extends Pick<TreePlan, 'children' | 'deps' | 'notes'> {
  root: Titled;
}

const isComplexity = (value: unknown): boolean => Number.isInteger(value) && Number(value) >= 1 && Number(value) <= 10;

/** Atlas keeps in `metadata` what are fields here. A value that its field can't hold stays where it was. */
function fieldsOf({ title, description, type, itemType, traits, requiresVerification, metadata }: Task): object {
  const { templateRef: _, ...rest } = metadata ?? {};
  const take = (key: string, fits: (value: unknown) => boolean): unknown => {
    const value = rest[key];
    if (value === undefined || !fits(value)) return undefined;
    delete rest[key];
    return value;
  };
  const tags = take('tags', (value) => [value].flat(2).every((tag) => typeof tag !== 'object'));
  const priority = take('priority', (value) => PRIORITIES.some((known) => known === String(value).toLowerCase()));
  const complexity = take('complexity', isComplexity);
  if (type === 'MILESTONE') rest.milestone ??= true;
  const fields = {
    title,
    description,
    type: itemType,
    traits,
    requiresVerification,
    tags: tags === undefined ? undefined : [tags].flat(2).map(String),
    priority: priority && String(priority).toLowerCase(),
    complexity,
    metadata: Object.keys(rest).length ? JSON.parse(JSON.stringify(rest)) : undefined,
  };
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
}

/** The tree that a template describes. Every problem with it is thrown at once. */
export function planFromTemplate(home: string, { id, variables, attached, checked }: TemplateUse): TemplatePlan {
  const library = libraryAt(home);
  if (!library.has(id)) {
    const broken = [...library.values()].find(({ template }) => !template);
    const hint = broken ? ` It may be in ${broken.file}, which can't be used: ${broken.problems[0]}` : '';
    throw notFound(unknownTemplate(library, id) + hint);
  }
  const problems = new Problems(id);
  const tasks = expand(library, id, variables, problems);
  const { parents, links } = outlineOf(tasks, problems);
  const tops = tasks.filter(({ path }) => parents.get(path) === undefined);
  const rootPath = !attached && tops.length === 1 ? tops[0]?.path : undefined;
  const refOf = (path?: string): string => (!path || path === rootPath ? ROOT : path === ROOT ? `/${path}` : path);
  const fieldsFor = (task: Task): Titled => {
    try {
      return checked(fieldsOf(task), quoted(task.path));
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      problems.add(error.message);
      return { title: task.title };
    }
  };

  const { name, description } = library.get(id)?.template ?? {};
  const plan: TemplatePlan = {
    root: rootPath || attached ? { title: id } : fieldsFor({ path: id, title: name ?? id, description }),
    children: [],
    deps: links.map(({ from, to }) => ({ from: refOf(from), to: refOf(to) })),
    notes: [],
  };
  for (const task of tasks) {
    const ref = refOf(task.path);
    if (ref === ROOT) plan.root = fieldsFor(task);
    else plan.children.push({ ...fieldsFor(task), ref, parentRef: refOf(parents.get(task.path)) });
    const keys = new Set<string>();
    for (const note of task.notes ?? []) {
      const key = note.key.trim();
      if (!key || key.length > LIMITS.name || keys.has(key))
        problems.add(`Each note of ${quoted(task.path)} needs its own key, of 1 to ${LIMITS.name} characters.`);
      keys.add(key);
      if (plan.notes.push({ ...note, key, itemRef: ref }) > 5 * LIMITS.entries)
        problems.stop(`It has over ${5 * LIMITS.entries} notes. Make the tree in parts.`);
    }
  }
  if (problems.any) throw problems.refusal();
  return plan;
}
