import { isRecord, keysOf, parseArguments } from '../../rules/model/freeform.ts';
import type { Freeform } from '../../rules/model/item.ts';
import { Fault, invalid } from '../../rules/text/fault.ts';
import { LIMITS } from '../../rules/text/limits.ts';
import { didYouMean } from '../../rules/text/nearest.ts';
import { characters, clip } from '../../rules/text/text.ts';

/**
 * One definition of an argument gives its type, the short schema that a model reads, and a parser that forgives what
 * is unambiguous. Limits are left out of the schema: an error states them to the few who meet one. Some hosts check a
 * call against the schema, so it lists the type of every documented form.
 */
export interface Arg<T> {
  schema: Record<string, unknown>;
  parse(value: unknown, path: string): T;
  /** A null is a value here. Elsewhere it means that the argument was not given. */
  takesNull?: boolean;
  isUnlisted?: boolean;
}

export type Parsed<A> = A extends Arg<infer T> ? T : never;

function shown(value: unknown): string {
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'a list' : 'an object';
  return clip(JSON.stringify(value) ?? 'nothing', 60);
}

const wrong = (path: string, wanted: string, value: unknown): Fault =>
  invalid(`${path} must be ${wanted}, not ${shown(value)}.`);

function unpacked(value: unknown): unknown {
  if (typeof value !== 'string' || !/^\s*[[{]/.test(value)) return value;
  try {
    return parseArguments(value);
  } catch {
    return value;
  }
}

export const described = <T>(description: string, arg: Arg<T>): Arg<T> => ({
  ...arg,
  schema: { ...arg.schema, description },
});

/** Taken, but left out of the schema, which every conversation pays for: only callers written for v3 send it. */
export const unlisted = <T>(arg: Arg<T>): Arg<T> => ({ ...arg, isUnlisted: true });

/** For a field that a null, or an empty string, clears. */
export const clearable = <T, Empty = null>(arg: Arg<T>, empty: Empty): Arg<T | Empty> => ({
  schema: { ...arg.schema, type: [arg.schema.type, 'null'].flat() },
  takesNull: true,
  parse: (value, path) => (value === null || value === '' ? empty : arg.parse(value, path)),
});

export const text = (most: number): Arg<string> => ({
  schema: { type: 'string' },
  parse(value, path) {
    const given = typeof value === 'number' ? String(value) : value;
    if (typeof given !== 'string') throw wrong(path, 'text', value);
    if (given.length > most && characters(given) > most)
      throw invalid(`${path} has ${characters(given)} characters; the limit is ${most}. Shorten it.`);
    if (given.includes('\0')) throw invalid(`${path} holds a NUL character, which can't be stored. Take it out.`);
    return given.toWellFormed();
  },
});

export const longText: Arg<string> = {
  schema: { type: 'string' },
  parse(value, path) {
    if (typeof value === 'string' && Buffer.byteLength(value) > LIMITS.body)
      throw invalid(`${path} is over the limit of 256 KiB. Split it.`);
    return text(LIMITS.body).parse(value, path);
  },
};

export const filledText = (most: number): Arg<string> => ({
  schema: { type: 'string' },
  parse(value, path) {
    const given = text(most).parse(value, path);
    if (!/[^\s\p{Cf}]/u.test(given)) throw invalid(`${path} must not be blank.`);
    return given;
  },
});

/** An id, a key or another short name. */
export const name: Arg<string> = {
  schema: { type: 'string' },
  parse: (value, path) => filledText(LIMITS.name).parse(value, path).trim(),
};

/** A whole hash: a server with no repository can't resolve a branch or a prefix. */
export const commitArg: Arg<string> = {
  schema: name.schema,
  parse(value, path) {
    const given = name.parse(value, path).toLowerCase();
    if (/^([0-9a-f]{40}|[0-9a-f]{64})$/.test(given)) return given;
    throw invalid(`${path} must be a full commit hash, as \`git rev-parse HEAD\` prints it.`);
  },
};

export const integer = (least: number, most = Number.MAX_SAFE_INTEGER): Arg<number> => ({
  schema: { type: 'integer' },
  parse(value, path) {
    const given = typeof value === 'string' && value.trim() ? Number(value) : value;
    if (typeof given === 'number' && Number.isInteger(given) && given >= least && given <= most) return given;
    throw wrong(path, `a whole number from ${least}${most === Number.MAX_SAFE_INTEGER ? ' up' : ` to ${most}`}`, value);
  },
});

/** A page size. Asking for more than a page holds gives a full page. */
export const pageSize = (most: number = LIMITS.page): Arg<number> => ({
  schema: { type: 'integer' },
  parse: (value, path) => Math.min(most, integer(1).parse(value, path)),
});

export const flag: Arg<boolean> = {
  schema: { type: 'boolean' },
  parse(value, path) {
    const given = typeof value === 'string' ? value.trim().toLowerCase() : value;
    if (given === true || given === 'true') return true;
    if (given === false || given === 'false') return false;
    throw wrong(path, 'true or false', value);
  },
};

const bare = (word: string): string => word.toLowerCase().replace(/[\s_-]/g, '');

export const oneOf = <const T extends string>(values: readonly T[]): Arg<T> => ({
  schema: { type: 'string', enum: values },
  parse(value, path) {
    const found =
      typeof value === 'string' ? values.find((known) => known === value || bare(known) === bare(value)) : undefined;
    if (found !== undefined) return found;
    const hint = typeof value === 'string' ? didYouMean(value, values) : '';
    throw invalid(`${path} must be one of ${values.join(', ')}, not ${shown(value)}.${hint}`);
  },
});

/** An ISO 8601 time, as milliseconds. Without a zone it is UTC. */
export const time: Arg<number> = {
  schema: { type: 'string' },
  parse(value, path) {
    const given = typeof value === 'string' ? value.trim().replace(' ', 'T') : '';
    const parsed = /^\d{4}-\d\d-\d\d/.test(given)
      ? Date.parse(/T[\d:.]+$/.test(given) ? `${given}Z` : given)
      : Number.NaN;
    // Date.parse reads 30 February as a day in March.
    const realDay = new Date(given.slice(0, 10)).getUTCDate() === Number(given.slice(8, 10));
    if (Number.isNaN(parsed) || !realDay) throw wrong(path, 'an ISO 8601 time such as 2026-01-31T09:00:00Z', value);
    return parsed;
  },
};

export const list = <T>(of: Arg<T>, most: number = LIMITS.entries): Arg<T[]> => ({
  schema: { type: 'array', items: of.schema },
  parse(value, path) {
    const given = unpacked(value);
    if (typeof given === 'string' && /^\s*\[/.test(given))
      throw invalid(`${path} looks like a JSON list but does not parse. Send a list.`);
    const values: unknown[] = Array.isArray(given) ? given : [given];
    if (!Array.isArray(given) && !isRecord(given) && of.schema.type !== 'string') throw wrong(path, 'a list', value);
    if (values.length > most)
      throw invalid(`${path} has ${values.length} entries; the limit is ${most} a call. Send them in parts.`);
    return values.map((entry, at) => of.parse(entry, `${path}[${at}]`));
  },
});

/** A list in which a bad entry fails alone: it is parsed to its `Fault`. */
export const batch = <T>(of: Arg<T>): Arg<(T | Fault)[]> =>
  list({
    schema: of.schema,
    parse(value, path) {
      try {
        return of.parse(value, path);
      } catch (error) {
        if (error instanceof Fault) return error;
        throw error;
      }
    },
  });

/** Tags and their like: a list, or one string with commas. */
export const names: Arg<string[]> = {
  schema: { type: ['string', 'array'], items: name.schema },
  parse(value, path) {
    const parts = list(text(LIMITS.name * LIMITS.tags)).parse(unpacked(value), path);
    const filled = parts.flatMap((part) => part.split(',')).filter((part) => part.trim());
    return [...new Set(list(name, LIMITS.tags).parse(filled, path))];
  },
};

const NESTING = 32;

function checkNesting(value: unknown, path: string, depth = 0): void {
  if (depth > NESTING) throw invalid(`${path} is nested over ${NESTING} levels deep. Flatten it.`);
  if (typeof value === 'object' && value !== null)
    for (const part of Object.values(value)) checkNesting(part, path, depth + 1);
}

export const record: Arg<Record<string, unknown>> = {
  schema: { type: 'object' },
  parse(value, path) {
    const given = unpacked(value);
    if (!isRecord(given)) throw wrong(path, 'an object', value);
    checkNesting(given, path);
    return given;
  },
};

export const freeform: Arg<Freeform> = {
  schema: { type: ['object', 'string'] },
  parse(value, path) {
    if (typeof value !== 'string') return record.parse(value, path);
    checkNesting(unpacked(value), path);
    return text(LIMITS.metadata).parse(value, path);
  },
};

/** Keys to look for in metadata. Given as text, they keep their long integers. */
export const wantedKeys: Arg<Record<string, unknown>> = {
  schema: record.schema,
  parse(value, path) {
    const given = record.parse(value, path);
    return (typeof value === 'string' && keysOf(value)) || given;
  },
};

export type Props = Record<string, Arg<unknown>>;

export type Shaped<P extends Props, Required extends keyof P = never> = { [K in Required]: Parsed<P[K]> } & {
  [K in Exclude<keyof P, Required>]?: Parsed<P[K]>;
};

/** An object with these properties and no others. `aliases` maps other names to them. */
export function shape<P extends Props, Required extends keyof P & string = never>(
  props: P,
  required: Required[] = [],
  aliases: Record<string, keyof P & string> = {},
): Arg<Shaped<P, Required>> {
  const known = new Map<string, string>([
    ...('itemId' in props ? [['id', 'itemId'] as const] : []),
    ...Object.entries(aliases),
    ...Object.keys(props).map((key) => [key, key] as const),
  ]);
  const properties = Object.fromEntries(
    Object.entries(props).flatMap(([key, arg]) => (arg.isUnlisted ? [] : [[key, arg.schema]])),
  );
  return {
    schema: { type: 'object', properties, ...(required.length ? { required } : {}) },
    parse(value, path) {
      const given = unpacked(value);
      if (!isRecord(given)) throw wrong(path || 'The arguments', 'an object', value);
      const within = (key: string): string => (path ? `${path}.${key}` : key);
      const parsed: Record<string, unknown> = {};
      for (const [typed, part] of Object.entries(given)) {
        const key = known.get(typed);
        const arg = key === undefined ? undefined : props[key];
        if (key === undefined || !arg) {
          const valid = Object.keys(properties);
          throw invalid(
            `Unknown argument "${within(clip(typed, 60))}".${didYouMean(typed, valid)} Valid: ${valid.join(', ')}.`,
          );
        }
        if (part === undefined || (part === null && !arg.takesNull)) continue;
        const result = arg.parse(part, within(typed));
        if (key in parsed && parsed[key] !== result)
          throw invalid(`${within(key)} is given twice, under two names. Keep one.`);
        parsed[key] = result;
      }
      for (const key of required) if (parsed[key] === undefined) throw invalid(`${within(key)} is required.`);
      return parsed as Shaped<P, Required>;
    },
  };
}

/** Parsed in full, but listed as a bare object: its description, or another tool's schema, names the keys. */
export const brief = <T>(arg: Arg<T>): Arg<T> => ({ ...arg, schema: { type: 'object' } });

export function needed<T>(value: T | undefined, what: string): T {
  if (value === undefined || (Array.isArray(value) && value.length === 0)) throw invalid(`${what} is required.`);
  return value;
}
