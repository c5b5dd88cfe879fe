/** Finds the task that an id means, where ids differ in case and padding, and are used twice. */
import { groupBy } from '../../../rules/model/lists.ts';
import type { PlannedLink } from '../source/plan.ts';
import type { Task } from './backlog-item.ts';

const plain = (id: string): string => id.toLowerCase().replace(/(?<!\d)0+(?=\d)/g, '');

const prefixOf = (id: string): string => id.toLowerCase().replace(/#?\d[\d.]*$/, '');

function tellApart(namesakes: Task[], warnings: string[]): void {
  const keys = new Map<string, number>();
  const shelves = new Map<string, number>();
  const count = (seen: Map<string, number>, name: string): string => {
    const n = (seen.get(name) ?? 0) + 1;
    seen.set(name, n);
    return n === 1 ? name : `${name}~${n}`;
  };
  // By title, so that moving a file to another folder does not swap two keys.
  for (const { item, shelf, id } of [...namesakes].sort((a, b) => a.item.title.localeCompare(b.item.title, 'en'))) {
    item.key = count(keys, item.key);
    item.aliases = [count(shelves, `${shelf}:${id.toLowerCase()}`)];
  }
  const names = namesakes.map(({ item }) => item.aliases?.[0]).join(', ');
  warnings.push(`The id ${namesakes[0]?.id} is used ${namesakes.length} times. Each came in, as ${names}.`);
}

/** Gives each task its parent, and returns the dependencies. Live tasks come first in `tasks`. */
export function linkTasks(tasks: Task[], prefix: string, warnings: string[]): PlannedLink[] {
  const byId = groupBy(tasks, (task) => plain(task.id));
  for (const namesakes of byId.values()) if (namesakes.length > 1) tellApart(namesakes, warnings);

  // Drafts are numbered apart from tasks, and so is each other prefix. Only a project that changed its prefix, and
  // kept `task-` in its links, has two names for one task.
  const prefixes = new Set(tasks.map(({ id }) => prefixOf(id)).filter((name) => name !== 'draft-'));
  const find = (id: string, from: Task): Task | undefined => {
    const number = /^(?:task-|#)?(\d[\d.]*)$/i.exec(id)?.[1];
    const own = prefixOf(id) ? [] : [prefixOf(from.id)].filter((name) => prefixes.has(name));
    const meant = number ? [`${prefix}-`, ...own, ...(prefixes.size === 1 ? prefixes : [])] : [];
    const names = [id, ...meant.map((name) => name + number)];
    const all = names.map((name) => byId.get(plain(name))).find(Boolean) ?? [];
    const others = all.filter((task) => task !== from);
    const found = others.find((task) => task.shelf === from.shelf) ?? others[0] ?? all[0];
    if (others.length > 1) warnings.push(`${from.id}: ${id} was taken to mean ${found?.item.aliases?.[0]}.`);
    return found;
  };

  return tasks.flatMap((task) => {
    const parent = task.parent ?? /^(.+)\.\d+$/.exec(task.id)?.[1];
    task.item.parentKey = parent && find(parent, task)?.item.key;
    if (parent && !task.item.parentKey) warnings.push(`${task.id}: its parent ${parent} is missing, so it has none.`);
    return task.dependencies.flatMap((id): PlannedLink[] => {
      const blocker = find(id, task);
      if (!blocker) warnings.push(`${task.id}: its dependency on ${id} was left out, as there is no such task.`);
      return blocker ? [{ fromKey: blocker.item.key, toKey: task.item.key, type: 'BLOCKS' }] : [];
    });
  });
}
