import { didYouMean } from '../../rules/text/nearest.ts';
import { clip, some } from '../../rules/text/text.ts';
import { quoted } from './problems.ts';
import type { ValueRule, Variable } from './types.ts';

/** An optional variable that was not given is there, as `undefined`. */
export type Values = Map<string, unknown>;

function mismatch(rule: ValueRule, value: unknown): string | undefined {
  const shown = (): string => clip(JSON.stringify(value), 60);
  if (rule.type && rule.type !== (Array.isArray(value) ? 'array' : typeof value))
    return `must be of type ${rule.type}, not ${shown()}`;
  if (Array.isArray(value)) {
    const each = rule.items ?? { enum: rule.enum };
    const wrong = value.findIndex((entry) => mismatch(each, entry));
    return wrong < 0 ? undefined : `has an entry that ${mismatch(each, value[wrong])}`;
  }
  if (rule.enum && !rule.enum.includes(value))
    return `must be one of ${some(rule.enum.map(String), 20)}, not ${shown()}`;
  return undefined;
}

export function valuesFor(
  declared: Variable[],
  given: Record<string, unknown>,
  tell: (problem: string) => void,
): Values {
  const values: Values = new Map();
  for (const variable of declared) {
    const { name, required, description } = variable;
    const own = Object.hasOwn(given, name) ? (given[name] ?? undefined) : undefined;
    const value = own ?? variable.default;
    const missing = required && (value === undefined || (typeof value === 'string' && !value.trim()));
    const wrong = value !== undefined && mismatch(variable, value);
    if (values.has(name)) tell(`The variable ${quoted(name)} is declared twice. Keep one.`);
    if (missing) tell(`The variable ${quoted(name)} is required${description ? ` (${clip(description, 120)})` : ''}.`);
    else if (wrong) tell(`The ${own === undefined ? 'default of' : 'variable'} ${quoted(name)} ${wrong}.`);
    // A stand-in keeps the paths apart, so that one missing value is not reported as many faults.
    values.set(name, missing ? `\${${name}}` : value);
  }
  for (const name of Object.keys(given).filter((name) => !values.has(name))) {
    const hint = didYouMean(name, values.keys()) || ` It takes ${some([...values.keys()], 20) || 'none'}.`;
    tell(`There is no variable ${quoted(name)}.${hint}`);
  }
  return values;
}
