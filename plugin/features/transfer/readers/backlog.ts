/** A Backlog.md folder, the project that holds it, one of its folders of tasks, or one task. */
import { readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import { Fault, invalid } from '../../../rules/text/fault.ts';
import type { ImportPlan } from '../source/plan.ts';
import { readSource, refuseAt } from '../source/source.ts';
import { listOf, type Shelf, type Task, taskOf } from './backlog-item.ts';
import { linkTasks } from './backlog-links.ts';
import { type Fields, fieldsOf, pageOf } from './backlog-page.ts';

const SHELVES: Shelf[] = ['tasks', 'completed', 'drafts', 'archive'];
const NOT_TASKS = ['docs', 'decisions', 'milestones'];
const TASK_NAME = /^([a-z][\w-]*?-\d+(?:\.\d+)*)(?:\s*-\s*(.*))?$/i;
const inOrder = new Intl.Collator('en', { numeric: true }).compare;

const isFolder = (place: string): boolean => statSync(place, { throwIfNoEntry: false })?.isDirectory() ?? false;

function inside(folder: string, ...names: string[]): string | undefined {
  const found = isFolder(folder) && readdirSync(folder).find((name) => names.includes(name.toLowerCase()));
  return found ? path.join(folder, found) : undefined;
}

function filesIn(folder: string, warnings: string[]): string[] {
  const entries = readdirSync(folder, { withFileTypes: true }).filter(({ name }) => !name.startsWith('.'));
  return entries
    .sort((a, b) => inOrder(a.name.split(' ')[0] ?? '', b.name.split(' ')[0] ?? '') || inOrder(a.name, b.name))
    .flatMap((entry) => {
      const file = path.join(folder, entry.name);
      if (entry.isDirectory() && !NOT_TASKS.includes(entry.name.toLowerCase())) return filesIn(file, warnings);
      if (!entry.isDirectory() && /\.(md|markdown)$/i.test(entry.name)) return [file];
      if (!entry.isDirectory() || readdirSync(file).length > 0) warnings.push(`${file} is no task, and was left out.`);
      return [];
    });
}

function configOf(root: string, warnings: string[]): Fields {
  const file = inside(root, 'config.yml', 'config.yaml') ?? inside(path.dirname(root), 'backlog.config.yml');
  if (!file) return {};
  const source = readSource(file);
  warnings.push(...source.warnings);
  return fieldsOf(file, source.text.split(/\r\n?|\n/));
}

/** The Backlog.md folder, and the files to read with the shelf that each is on. */
function survey(given: string, warnings: string[]): { root: string; files: [string, Shelf][] } {
  const folder = isFolder(given) ? (inside(given, 'backlog', '.backlog') ?? given) : path.dirname(given);
  const own = SHELVES.find((shelf) => shelf === path.basename(path.resolve(folder)).toLowerCase());
  const on = (shelf: Shelf, place?: string) =>
    place && isFolder(place) ? filesIn(place, warnings).map((file): [string, Shelf] => [file, shelf]) : [];
  if (isFolder(given) && own !== 'archive' && inside(folder, ...SHELVES)) {
    for (const name of NOT_TASKS) {
      const other = inside(folder, name);
      if (other && isFolder(other) && filesIn(other, []).length > 0) warnings.push(`${other} was not imported.`);
    }
    return { root: path.resolve(folder), files: SHELVES.flatMap((shelf) => on(shelf, inside(folder, shelf))) };
  }
  const above = path.resolve(folder, '..');
  const shelf = path.basename(above).toLowerCase() === 'archive' ? 'archive' : (own ?? 'tasks');
  return { root: above, files: isFolder(given) ? on(shelf, folder) : [[given, shelf]] };
}

const noFrontMatter = (file: string): Fault =>
  refuseAt(file, 1, 'a Backlog.md task starts with front matter, and this has none', 'Add it and import again.');

/** Undefined for a page that does not claim to be a task, such as a README. */
function taskIn(file: string, shelf: Shelf, board: string[], warnings: string[]): Task | undefined {
  const source = readSource(file);
  const page = pageOf(file, source.text);
  const { name } = path.parse(file);
  const [, id, title] = TASK_NAME.exec(name) ?? [];
  if (id && !page) throw noFrontMatter(file);
  if (!page || !(id || page.fields.id || page.fields.status)) return undefined;
  warnings.push(...source.warnings);
  return taskOf(page, { id: id ?? name, title: title?.replaceAll('-', ' ') ?? name, shelf }, board, warnings);
}

export async function read(given: string): Promise<ImportPlan> {
  const warnings: string[] = [];
  const { root, files } = survey(given, warnings);
  const config = configOf(root, warnings);
  const board = listOf(config.statuses);
  const tasks: Task[] = [];
  const faults: Fault[] = [];
  for (const [file, shelf] of files) {
    try {
      const task = taskIn(file, shelf, board, warnings);
      if (task) tasks.push(task);
      else if (file === given) throw noFrontMatter(file);
      else warnings.push(`${file} is no task, and was left out.`);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      faults.push(error);
      warnings.push(`Skipped ${error.message}`);
    }
  }
  if (tasks.length === 0 && faults[0]) throw faults[0];
  if (tasks.length === 0 && !inside(root, ...SHELVES)) {
    throw invalid(`${given} holds no Backlog.md tasks. Give the folder that has tasks/ in it.`);
  }
  const links = linkTasks(tasks, String(config.task_prefix ?? 'task'), warnings);
  const items = tasks.map((task) => task.item);
  return { format: 'backlog', items, links, skipped: files.length - tasks.length, warnings };
}
