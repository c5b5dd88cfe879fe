import validate from 'virtual:export-validator';
import { isRecord } from '../../../rules/model/freeform.ts';
import { clip } from '../../../rules/text/text.ts';
import { type Field, resolved, type Values } from '../../../store/transfer/export-tables.ts';

const TYPES: Record<string, string> = { string: 'text', number: 'a number', boolean: 'true or false', array: 'a list' };

export const shown = (value: unknown): string => clip(JSON.stringify(value) ?? 'nothing', 60);

const expected = ({ title, type, enum: words }: Field): string =>
  title ?? (words ? `one of ${words.join(', ')}` : (TYPES[String(type)] ?? 'an object'));

/** The first thing that is wrong with a record of a known kind. A null counts as left out. */
export function problemIn(record: Values): { cause: string; fix?: string } | undefined {
  validate(Object.fromEntries(Object.entries(record).filter(([, value]) => value !== null)));
  const error = validate.errors?.find(({ keyword }) => keyword !== 'discriminator');
  if (!error) return undefined;
  const { instancePath, params, parentSchema = {}, data } = error;
  if (params.additionalProperty !== undefined) {
    const cause = `The ${record.record} has an unknown field, ${shown(params.additionalProperty)}.`;
    return { cause, fix: 'Remove it, or update taskorch.' };
  }
  const missing: string | undefined = params.missingProperty;
  const name = clip(`${instancePath}${missing ? `/${missing}` : ''}`.slice(1).replaceAll('/', '.'), 60);
  const wanted = expected(resolved(missing ? parentSchema.properties[missing] : parentSchema));
  return { cause: `The ${record.record}'s ${name} should be ${wanted}, and is ${shown(missing ? undefined : data)}.` };
}

const isRun = (run: unknown): boolean =>
  isRecord(run) &&
  isRecord(run.check) &&
  [run.parentId, run.workdir, run.status ?? ''].every((one) => typeof one === 'string');

/** The values that the gates parse must be ones that they can. They are JSON in text, which a schema can't see into. */
export function isSoundMeta(key: string, value: string): boolean {
  if (key === 'starts') return /^\d+$/.test(value);
  if (key !== 'config-gates' && !key.startsWith('autopilot:')) return true;
  try {
    const found: unknown = JSON.parse(value);
    return key === 'config-gates' ? Array.isArray(found) && found.every(Array.isArray) : found === null || isRun(found);
  } catch {
    return false;
  }
}
