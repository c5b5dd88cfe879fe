import { LIMITS } from '../../rules/text/limits.ts';
import { didYouMean } from '../../rules/text/nearest.ts';
import { some } from '../../rules/text/text.ts';
import { fillTask } from './fill.ts';
import type { Library } from './library.ts';
import { type Problems, quoted } from './problems.ts';
import type { Task } from './types.ts';
import { valuesFor } from './variables.ts';

const MAX_CHARACTERS = 4_000_000;
const MAX_PATH = 2000;
const MAX_INCLUDES = 20;

export const unknownTemplate = (library: Library, id: string): string =>
  `There is no template ${quoted(id)}.${didYouMean(id, library.keys())} There are: ${some([...library.keys()], 20)}.`;

const tidy = (path: string): string =>
  path
    .split('/')
    .map((step) => step.trim())
    .filter(Boolean)
    .join('/');

/** The tasks of a template and of all that it includes, with variables filled in and paths in full. */
export function expand(library: Library, top: string, variables: Record<string, unknown>, problems: Problems): Task[] {
  const tasks: Task[] = [];
  let left = MAX_CHARACTERS;
  const spend = (characters: number): void => {
    left -= characters;
    if (left < 0) problems.stop(`It comes to over ${MAX_CHARACTERS} characters. Use shorter values, or split it.`);
  };

  function include(id: string, given: Record<string, unknown>, prefix: string, through: string[]): void {
    const tell = (problem: string): void => problems.add(through.length ? `In ${quoted(id)}: ${problem}` : problem);
    const line = [...through, id];
    const entry = library.get(id);
    if (through.includes(id)) problems.stop(`Includes make a cycle: ${line.join(' -> ')}. Remove a templateRef.`);
    if (through.length > MAX_INCLUDES) problems.stop(`Includes are nested over ${MAX_INCLUDES} deep. Flatten them.`);
    if (!entry) problems.add(unknownTemplate(library, id));
    for (const problem of entry?.problems ?? []) problems.add(`${entry?.file ?? id}: ${problem}`);
    if (!entry?.template) return;

    const inFull = (path: string): string => {
      if (prefix.length + path.length > MAX_PATH)
        problems.stop(`The path ${quoted(prefix + path)} is over ${MAX_PATH} characters. Shorten it.`);
      spend(prefix.length);
      return prefix + tidy(path);
    };
    spend(JSON.stringify(entry.template.variables ?? []).length);
    const values = valuesFor(entry.template.variables ?? [], given, tell);
    for (const written of entry.template.tasks) {
      const task = fillTask(written, { values, tell, spend });
      if (!tidy(task.path)) {
        tell(`The path of ${quoted(task.title)} is empty. Give it one.`);
        continue;
      }
      const path = inFull(task.path);
      if (tasks.push({ ...task, path, dependencies: task.dependencies?.map(inFull) }) > LIMITS.entries)
        problems.stop(`It makes over ${LIMITS.entries} items. Make the tree in parts.`);
      const ref = task.metadata?.templateRef;
      if (ref) include(ref.template, ref.variables ?? {}, `${path}/`, line);
    }
  }

  include(top, variables, '', []);
  return tasks;
}
