import { isDeepStrictEqual } from 'node:util';
import { structuredPatch } from 'diff';
import type { TestCheck } from '../../project/test-checks.ts';
import type { LoadedConfig } from '../../rules/model/config.ts';
import { isRecord } from '../../rules/model/freeform.ts';
import { decodeText } from '../../rules/text/decode.ts';
import { Fault, invalid } from '../../rules/text/fault.ts';
import { clip } from '../../rules/text/text.ts';
import { parseConfig } from '../parse.ts';
import { asYaml } from '../text.ts';
import type { Change, Fields } from './change.ts';
import { applySteps, type Step } from './draft.ts';
import { encodeLike } from './encode.ts';
import { settingsOf } from './entry.ts';
import { styleOf } from './render.ts';
import { stepsFor } from './steps.ts';

const MAX_DIFF = 12_000;
/** Each step parses the file again, under the store's lock. */
const MAX_STEP_CHARACTERS = 4_000_000;

export interface Rewrite {
  bytes: Buffer;
  loaded: LoadedConfig;
  /** The entries that were changed, as the loaded config names them. */
  names: string[];
  diff: string;
  warnings: string[];
}

function applyToData(data: object, { path, value }: Step): void {
  let owner = data as Fields;
  for (const [at, key] of path.slice(0, -1).entries()) {
    owner[key] ??= typeof path[at + 1] === 'number' ? [] : Object.create(null);
    owner = owner[key] as Fields;
  }
  const key = path.at(-1) ?? '';
  if (value === undefined && Array.isArray(owner)) owner.splice(Number(key), 1);
  else owner[key] = value;
}

/** Settings in which an empty section, or an empty list of notes, is the same as none. */
function comparable(value: unknown, depth = 0): unknown {
  if (!isRecord(value)) return value;
  const kept = Object.entries(value).filter(
    ([key, part]) => !((depth === 0 || key === 'notes') && typeof part === 'object' && !Object.keys(part ?? {}).length),
  );
  return Object.fromEntries(kept.map(([key, part]) => [key, below(part, depth + 1)]));
}

const below = (part: unknown, depth: number): unknown =>
  Array.isArray(part) ? part.map((one) => comparable(one, depth)) : comparable(part, depth);

function diffOf(before: string, after: string): string {
  const lines = (text: string): string => text.replace(/\r\n?/g, '\n');
  const { hunks } = structuredPatch('', '', lines(before), lines(after), '', '', { context: 2 });
  const text = hunks.flatMap((hunk) => [
    `@@ -${hunk.oldStart},${hunk.oldLines} +${hunk.newStart},${hunk.newLines} @@`,
    ...hunk.lines,
  ]);
  return clip(text.join('\n'), MAX_DIFF);
}

/** The bytes of a valid config after a change. If the result loads, it is known to mean what was asked and no more. */
export function rewrite(original: Buffer, file: string, change: Change, tests?: TestCheck[]): Rewrite {
  const decoded = decodeText(original);
  const settings = settingsOf(asYaml(decoded.text));
  const { steps, names } = stepsFor(settings, change, tests);
  if (steps.length * (original.length + JSON.stringify(steps).length) > MAX_STEP_CHARACTERS) {
    throw invalid('That is too many changes at once for a file of this size. Send them in parts.');
  }
  const style = styleOf(decoded.text, decoded.encoding === 'windows-1252');
  const { text, unshared } = applySteps(decoded.text, steps, style);
  const bytes = encodeLike(text, decoded, original);
  const loaded = parseConfig(bytes, file);
  if (!loaded.error) {
    for (const step of steps) applyToData(settings, step);
    const [meant, got] = [JSON.stringify(settings), asYaml(decodeText(bytes).text)].map((yaml) =>
      comparable(settingsOf(yaml)),
    );
    if (!isDeepStrictEqual(meant, got)) {
      throw new Fault('CONFIG_ERROR', `This change can't be made exactly in the file's layout. Edit ${file} by hand.`);
    }
  }
  const warnings = unshared.map(
    (anchor) => `Uses of the anchor &${anchor} were written out, so that only this entry changes.`,
  );
  if (names.length > 1) warnings.push(`One entry serves ${names.join(', ')}, so the change holds for them all.`);
  return { bytes, loaded, names, diff: diffOf(decoded.text, text), warnings };
}
