import validate from 'virtual:config-validator';
import type { ErrorObject } from 'ajv';
import { dotted, type Path, type Report } from './report.ts';
import type { Settings } from './settings.ts';
import { quoted, suggestion } from './spelling.ts';

const TYPES: Record<string, [name: string, fix: string]> = {
  object: ['a mapping', 'Write "key: value" lines, indented under it.'],
  array: ['a list', 'Start each entry with "- ", or write [a, b].'],
  string: ['text', 'Write one value, in quotes if it holds ": " or starts with a bracket.'],
  boolean: ['true or false', 'Write true or false.'],
  integer: ['a whole number', 'Write digits only, with no unit.'],
  number: ['a number', 'Write digits only, with no unit.'],
};

function valueAt(data: unknown, pointer: string): { path: Path; value: unknown } {
  const path: (string | number)[] = [];
  let value = data;
  for (const step of pointer.split('/').slice(1)) {
    const key = step.replaceAll('~1', '/').replaceAll('~0', '~');
    path.push(Array.isArray(value) ? Number(key) : key);
    value = (value as Record<string, unknown>)[key];
  }
  return { path, value };
}

function shown(value: unknown): string {
  if (typeof value === 'string') return quoted(value);
  if (Array.isArray(value)) return 'a list';
  return typeof value === 'object' ? 'a mapping' : String(value);
}

function explain({ keyword, params }: ErrorObject, where: string, value: unknown): [message: string, fix: string] {
  switch (keyword) {
    case 'required': {
      const hint = ['role', 'phase'].includes(params.missingProperty) ? ' queue, work or review' : ' its value';
      return [`${where} has no "${params.missingProperty}".`, `Add "${params.missingProperty}:" with${hint}.`];
    }
    case 'enum': {
      const choices: string[] = params.allowedValues.map(String);
      const near = typeof value === 'string' ? suggestion(value, choices) : '';
      return [`${where} cannot be ${shown(value)}.${near}`, `Use one of: ${choices.join(', ')}.`];
    }
    case 'type': {
      const [name, fix] = TYPES[[params.type].flat()[0]] ?? ['something else', 'See docs/config.md.'];
      return [`${where} must be ${name}, not ${shown(value)}.`, fix];
    }
    case 'pattern':
      return [`${where} is blank.`, 'Give it a value, or remove it.'];
    default:
      return [`${where} cannot be ${shown(value)}.`, `Use a number ${params.comparison} ${params.limit}.`];
  }
}

/** A wrong keyword or switch, or a missing role, leaves the data's shape whole. */
const keepsShape = ({ keyword, params }: ErrorObject): boolean =>
  keyword === 'enum' || params.type === 'boolean' || params.missingProperty === 'role';

/**
 * Reports where the data does not fit the JSON Schema, and says whether it can still be built, so that one reading
 * finds the mistakes between its parts too.
 */
export function isBuildable(data: unknown, report: Report): data is Settings {
  if (validate(data)) return true;
  const errors = validate.errors ?? [];
  for (const error of errors) {
    const { path, value } = valueAt(data, error.instancePath);
    report.error(path, ...explain(error, dotted(path), value));
  }
  return errors.every(keepsShape);
}
