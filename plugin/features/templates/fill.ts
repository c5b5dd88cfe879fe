import { isRecord } from '../../rules/model/freeform.ts';
import { didYouMean } from '../../rules/text/nearest.ts';
import type { Task } from './types.ts';
import type { Values } from './variables.ts';

const REFERENCE = /\$?\$\{([^${}]{1,200})\}/g;
const WHOLE = /^\$\{([^${}]{1,200})\}$/;

interface Filling {
  values: Values;
  tell(problem: string): void;
  /** Is told the size of each piece before it is used, and throws once there is too much. */
  spend(characters: number): void;
}

function asText(value: unknown): string {
  if (Array.isArray(value)) return value.map(asText).join(', ');
  return isRecord(value) ? JSON.stringify(value) : String(value ?? '');
}

function lookUp(name: string, { values, tell, spend }: Filling): unknown {
  if (!values.has(name)) {
    const hint = didYouMean(name, values.keys()) || ` Declare it, or write $\${${name}} to keep it as text.`;
    tell(`\${${name}} is not one of the variables.${hint}`);
    // From here on it stands for itself, and is not reported again.
    values.set(name, `\${${name}}`);
  }
  spend(JSON.stringify(values.get(name))?.length ?? 0);
  return values.get(name);
}

/** One pass, so that nothing in a value is read as a reference. */
function fillText(text: string, filling: Filling): string {
  filling.spend(text.length + 1);
  return text.replace(REFERENCE, (whole, name: string) =>
    whole.startsWith('$$') ? whole.slice(1) : asText(lookUp(name, filling)),
  );
}

function fillValue(value: unknown, filling: Filling): unknown {
  filling.spend(1);
  if (typeof value === 'string') {
    const name = WHOLE.exec(value)?.[1];
    return name === undefined ? fillText(value, filling) : lookUp(name, filling);
  }
  if (Array.isArray(value))
    return value.map((entry) => fillValue(entry, filling)).filter((entry) => entry !== undefined);
  if (!isRecord(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, entry]) => [fillText(key, filling), fillValue(entry, filling)]),
  );
}

/** Fields that are text stay text. In a list of names, an array variable gives one entry for each of its own. */
export function fillTask(task: Task, filling: Filling): Task {
  const text = (value?: string) => value && fillText(value, filling);
  const names = (list: string[] = []) =>
    list
      .flatMap((entry) => fillValue(entry, filling))
      .map(asText)
      .filter(Boolean);
  const { templateRef, ...metadata } = task.metadata ?? {};
  return {
    ...task,
    path: fillText(task.path, filling),
    title: fillText(task.title, filling),
    description: text(task.description),
    itemType: text(task.itemType) || undefined,
    dependencies: names(task.dependencies),
    traits: names(task.traits),
    notes: task.notes?.map(({ key, role, body }) => ({ key: fillText(key, filling), role, body: text(body) })),
    metadata: {
      ...(fillValue(metadata, filling) as object),
      templateRef: templateRef && {
        template: fillText(templateRef.template, filling),
        variables: fillValue(templateRef.variables ?? {}, filling) as Record<string, unknown>,
      },
    },
  };
}
