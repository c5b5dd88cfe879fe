import validate from 'virtual:template-validator';
import type { ErrorObject } from 'ajv';
import { dotted } from '../../config/report.ts';
import { didYouMean } from '../../rules/text/nearest.ts';
import { clip } from '../../rules/text/text.ts';

const MAX_PROBLEMS = 20;

function worded({ keyword, params, instancePath, parentSchema }: ErrorObject): string {
  const steps = instancePath.split('/').slice(1);
  const place = dotted(steps.map((step) => (/^\d+$/.test(step) ? Number(step) : step)));
  switch (keyword) {
    case 'required':
      return `${place} needs "${params.missingProperty}".`;
    case 'additionalProperties': {
      const key = clip(params.additionalProperty, 60);
      const known = Object.keys(parentSchema?.properties ?? {});
      return `${place} has the unknown key "${key}".${didYouMean(key, known) || ` It takes ${known.join(', ')}.`}`;
    }
    case 'enum':
      return `${place} must be one of ${params.allowedValues.join(', ')}.`;
    case 'type':
      return `${place} must be of type ${[params.type].flat().join(' or ')}.`;
    case 'minItems':
      return `${place} needs at least one entry.`;
    case 'maxItems':
      return `${place} has over ${params.limit} entries. Split it.`;
    default:
      return `${place} must be one line of 1 to 200 characters, with no space at either end.`;
  }
}

/** Where a value departs from schemas/template.schema.json. */
export function schemaProblems(value: unknown): string[] {
  if (value === undefined) return ['The file is empty. A template needs "tasks".'];
  return validate(value) ? [] : (validate.errors ?? []).slice(0, MAX_PROBLEMS).map(worded);
}
